import { model } from 'backcast';
import { expect } from 'chai';
import { z } from 'zod';
import { check } from 'backcast/contracts';
import { apiOf, integer, list, object, text } from '../support/models.js';
import { one, oneOf, PLACES, tagged } from './check-edits.js';
import { judgeEdits } from './check-places.js';
import { between, build, judge, messages, paste } from './check-support.js';

describe('check, of schemas', () => {
  judgeEdits(3);

  it('names the model, every version, the field and the sides, and prints one step', () => {
    const versions = ['1', '2'];
    const { breaks, steps } = between(
      build({ Thing: one(text, 'mail') }, 'both', [], versions),
      build({ Thing: one(text, 'email') }, 'both', [], versions),
    );
    expect(messages(breaks)).to.eql([
      'Thing, versions 1, 2: mail was removed, or renamed to email (responses and requests).',
    ]);
    expect(steps).to.eql([
      { model: 'Thing', version: '2', isNew: true, code: ".version('2', (v) => v.rename('email', 'mail'))" },
    ]);
  });

  it('mends the newest broken version, which older steps then build on', () => {
    const older = (declared: any) => declared.version('1', (v: any) => v.rename('a', 'first'));
    const { lock } = check(apiOf([older(model('Thing', one(text)))]));
    const edited = model('Thing', one(integer));
    const { breaks, steps } = check(apiOf([older(edited)]), lock);
    expect(breaks.map(({ field, versions }) => [field, ...versions])).to.eql([
      ['first', '1'],
      ['a', '2', '3'],
    ]);
    const Thing = older(paste(edited, steps[0]));
    const api = apiOf([Thing]);
    expect(check(api, lock).ok).to.equal(true);
    expect(api.convert(Thing, { id: 1, a: 7 }, '1')).to.eql({ id: 1, first: '7' });
    expect(api.upgrade(Thing, { id: 1, first: '7' }, '1')).to.eql({ id: 1, a: 7 });
  });

  it('says when the verbs belong in a step that is there', () => {
    const Thing = model('Thing', one(text));
    const { steps } = between(
      apiOf([Thing.version('1', (v: any) => v.rename('a', 'b'))]),
      apiOf([Thing.version('1', (v: any) => v.describe('Nothing.'))]),
    );
    expect(steps).to.eql([
      { model: 'Thing', version: '1', isNew: false, code: ".version('1', (v) => v.rename('a', 'b'))" },
    ]);
  });

  it('pairs several renames by the likeness of their names', () => {
    const { steps } = judge(
      { Thing: object({ first_name: text, last_name: text }) },
      { Thing: object({ lastName: text, firstName: text }) },
      'both',
    );
    expect(steps[0].code)
      .to.include("rename('firstName', 'first_name')")
      .and.include("rename('lastName', 'last_name')");
  });

  it('does not miss an enum value that its own bounds never allowed', () => {
    const gender = (maxLength: number) => ({ Thing: one({ ...oneOf('M', 'FEMALE'), maxLength }) });
    expect(judge(gender(1), gender(1), 'both').breaks).to.eql([]);
    expect(
      messages(check(build(gender(1), 'request'), check(build(gender(6), 'request')).lock).breaks),
    ).to.eql(['Thing, version 1: a can no longer be "FEMALE" (requests).']);
  });

  it('maps a respelled enum value back', () => {
    const { mended } = judge({ Thing: one(oneOf('on', 'off')) }, { Thing: one(oneOf('on', 'idle')) }, 'both');
    expect(mended.convert({ $ref: 'Thing' }, { id: 1, a: 'idle' }, '1').a).to.equal('off');
    expect(mended.upgrade({ $ref: 'Thing' }, { id: 1, a: 'off' }, '1').a).to.equal('idle');
  });

  it('moves fields back, out of a new object or into a former one', () => {
    const fields = { city: text, 'zip?': text };
    const [flat, nested] = [object({ id: integer, ...fields }), one(object(fields))];
    const [loose, grouped] = [
      { id: 1, city: 'Oslo', zip: '1' },
      { id: 1, a: { city: 'Oslo', zip: '1' } },
    ];
    for (const [before, after, older, newer] of [
      [flat, nested, loose, grouped],
      [nested, flat, grouped, loose],
    ]) {
      const { breaks, mended } = judge({ Thing: list(before) }, { Thing: list(after) }, 'both');
      expect(breaks.map(({ kind }) => kind)).to.eql(['renamed', 'renamed']);
      expect(mended.convert({ $ref: 'Thing' }, [newer], '1')).to.eql([older]);
      expect(mended.upgrade({ $ref: 'Thing' }, [older], '1')).to.eql([newer]);
    }
  });

  it('prints converters that serve an old client as they stand', () => {
    const nullable = (schema: object) => ({ ...schema, nullable: true });
    // The schema before and after; a value of today and how it is sent; a client's value and how it is read.
    for (const [before, after, newest, sent, posted, read] of [
      [integer, text, '7', 7, 7, '7'],
      [text, nullable(text), null, '', 'x', 'x'],
      [nullable(text), text, 'x', 'x', null, ''],
      [text, { ...text, maxLength: 2 }, 'ab', 'ab', 'abc', 'ab'],
      [integer, { ...integer, minimum: 1, maximum: 5 }, 1, 1, 9, 5],
      [nullable(text), { ...text, maxLength: 2 }, 'ab', 'ab', null, ''],
      [oneOf(1, 2, 3), oneOf(1, 4), 4, 2, 3, 1],
      [object({ b: integer }), object({}), {}, { b: 0 }, { b: 1 }, {}],
      [object({ 'b?': integer }), object({ b: integer }), { b: 1 }, { b: 1 }, {}, { b: 0 }],
    ]) {
      const { mended, steps } = judge({ Thing: one(before) }, { Thing: one(after) }, 'both');
      expect(mended.convert({ $ref: 'Thing' }, { id: 1, a: newest }, '1').a, steps[0].code).to.eql(sent);
      expect(mended.upgrade({ $ref: 'Thing' }, { id: 1, a: posted }, '1').a, steps[0].code).to.eql(read);
    }
  });

  it('prints converters that reach into unions, maps, tuples and recursive definitions', () => {
    const tree = (inner: any) => ({
      $defs: { node: object({ ...inner.properties, 'kids?': list({ $ref: '#/$defs/node' }) }) },
      ...object({ root: { $ref: '#/$defs/node' } }),
    });
    // A place for a schema, and a value that holds another at that place.
    const places: [(schema: any) => object, (value: any) => unknown][] = [
      [
        (schema) => ({ oneOf: [tagged('x', schema.properties), tagged('y', { a: { type: 'boolean' } })] }),
        (value) => ({ kind: 'x', ...value }),
      ],
      [
        (schema) => ({ oneOf: [tagged('x', schema.properties), tagged('y', { a: { type: 'boolean' } })] }),
        () => ({ kind: 'y', a: true }),
      ],
      [(schema) => list({ anyOf: [text, { ...schema, nullable: true }] }), (value) => ['text', null, value]],
      [
        (schema) => object({ in: { type: 'object', additionalProperties: list(schema) } }),
        (value) => ({ in: { some: [value] } }),
      ],
      [
        (schema) => ({ type: 'array', prefixItems: [text, schema], items: false }),
        (value) => ['text', value],
      ],
      [tree, (value) => ({ root: { ...value, kids: [{ ...value, kids: [value] }] } })],
    ];
    for (const [place, holding] of places) {
      for (const [after, newest] of [
        [one(integer, 'b'), { id: 1, b: 7 }],
        [one(text), { id: 1, a: '7' }],
        [one(object({ a: integer }), 'b'), { id: 1, b: { a: 7 } }],
      ]) {
        const { mended, steps } = judge({ Thing: place(one(integer)) }, { Thing: place(after) }, 'both');
        const [older, newer] = [{ id: 1, a: 7 }, newest].map(holding);
        expect(mended.convert({ $ref: 'Thing' }, newer, '1'), steps[0].code).to.eql(older);
        const read = mended.upgrade({ $ref: 'Thing' }, older, '1');
        expect(JSON.parse(JSON.stringify(read)), steps[0].code).to.eql(newer);
      }
    }
  });

  it('mends every use of a shared definition', () => {
    const place = (address: unknown) => ({
      Thing: object(
        Object.fromEntries([...'abcdefghijkl'].map((name) => [name, { $ref: '#/$defs/address' }])),
        {
          $defs: { address },
        },
      ),
    });
    expect(judge(place(one(text)), place(one(integer)), 'both').breaks).to.have.length(12);
  });

  it('tells a change to a base model once, and mends what is derived from it', () => {
    const place = (Base: unknown) => ({
      Derived: { allOf: [{ $ref: 'Base' }, object({ more: text })] },
      Base,
    });
    const { steps } = judge(place(one(text)), place(one(text, 'b')), 'both');
    expect(steps.map((step) => step.model)).to.eql(['Base']);
  });

  it('blames the field, not the model, when it comes to hold another model', () => {
    const place = ($ref: string) => ({
      Thing: one({ $ref }),
      Cat: one(text, 'purr'),
      Dog: one(integer, 'bark'),
    });
    const { breaks } = judge(place('Cat'), place('Dog'), 'response');
    expect(messages(breaks)).to.eql(['Thing, version 1: a.purr was removed (responses).']);
  });

  it('reports a model that joins a union of responses', () => {
    const place = (...names: string[]) => ({
      Thing: one({ anyOf: names.map(($ref) => ({ $ref })) }),
      Cat: tagged('cat'),
      Dog: tagged('dog'),
    });
    expect(messages(judge(place('Cat'), place('Cat', 'Dog'), 'response').breaks)).to.eql([
      'Thing, version 1: a may now be Dog (responses).',
    ]);
  });

  it('keeps names that look like code as text in a step', () => {
    for (const name of ["it's", 'a.b', 'a[]', '"\\', '${x}`', '*/', '\n', '__proto__', 'constructor', '']) {
      const schema = (field?: unknown) => ({
        type: 'object',
        properties: Object.fromEntries([['id', integer], ...(field ? [[name, field]] : [])]),
      });
      for (const place of [PLACES['at the top'][0], PLACES['in an object'][0]]) {
        expect(judge(place(schema(text)), place(schema()), 'both').ok, name).to.equal(false);
        expect(judge(place(schema(text)), place(schema(integer)), 'both').ok, name).to.equal(false);
      }
    }
  });

  it('is silent, and keeps the lock, when only words and order change', () => {
    const before = object({
      a: oneOf('x', 'y'),
      b: { anyOf: [text, one(text)] },
      c: { type: ['string', 'null'] },
    });
    const after = object(
      {
        c: { type: ['null', 'string'], title: 'C' },
        b: { anyOf: [one(text), text] },
        a: { ...oneOf('y', 'x'), deprecated: true },
      },
      { description: 'A thing.', 'x-owner': 'billing' },
    );
    const [first, second] = [
      build({ Thing: before, Other: text }, 'none'),
      build({ Other: text, Thing: after }, 'none'),
    ];
    expect(between(first, second)).to.deep.include({ ok: true, notices: [] });
    expect(check(second).lock).to.equal(check(first).lock);
  });

  it('passes an addition with a notice', () => {
    const { ok, notices } = judge(
      { Thing: object({}) },
      { Thing: object({ 'a?': text }), Other: text },
      'response',
    );
    expect([ok, ...messages(notices)]).to.eql([
      true,
      'Thing, version 1: a was added (responses).',
      'Other, version 1: the model was added.',
    ]);
  });

  it('passes a model that is renamed, extracted or inlined', () => {
    const inline = { Thing: one(one(text)) };
    const named = (name: string) => ({ Thing: one({ $ref: name }), [name]: one(text) });
    for (const [before, after] of [
      [inline, named('A')],
      [named('A'), inline],
      [named('A'), named('B')],
    ])
      expect(messages(judge(before, after, 'both').breaks)).to.eql([]);
  });

  it('fails when a model on no route is gone', () => {
    const { breaks } = between(
      build({ Thing: text, Event: one(text) }, 'none'),
      build({ Thing: text }, 'none'),
    );
    expect(messages(breaks)).to.eql(['Event, version 1: the model was removed.']);
  });

  it('passes a move from JSON Schema to Zod, and judges each side by its own Zod schema', () => {
    const zod = (a: z.ZodType) => ({ Thing: z.object({ id: z.int(), a }) });
    expect(judge({ Thing: one(text) }, zod(z.string()), 'both').ok).to.equal(true);
    const [before, after] = [zod(z.string().default('x')), zod(z.string())];
    expect(judge(before, after, 'response').ok).to.equal(true);
    expect(messages(judge(before, after, 'request').breaks)).to.eql([
      'Thing, version 1: a is now required (requests).',
    ]);
    expect(judge(zod(z.string()), zod(z.string().optional()), 'both').ok).to.equal(false);
  });
});
