import { Type } from '@sinclair/typebox';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { reply } from 'backcast';
import { expect } from 'chai';
import * as valibot from 'valibot';
import { z } from 'zod';
import { apiOf, integer, list, object, refusal, text, thing, untyped, writeOnly } from '../support/models.js';

const strict = (schema: unknown, step?: (v: any) => any) => thing(schema, step, [], { strict: true });

describe('a readOnly field that a new value lacks', () => {
  const user = z.object({ name: z.string(), role: z.enum(['admin', 'user']).meta({ readOnly: true }) });
  const withFlag = (row: any) => ({ ...row, isAdmin: row.role === 'admin' });

  it('stays absent in a frozen result', () => {
    expect(thing(z.array(user.readonly())).up([{ name: 'a' }])).to.eql([{ name: 'a' }]);
  });

  it('is absent to a transform of its object', () => {
    const role = valibot.pipe(valibot.picklist(['admin', 'user']), valibot.metadata({ readOnly: true }));
    const schemas = [
      z.object({ all: z.array(user.transform(withFlag)) }),
      toStandardJsonSchema(
        valibot.object({
          all: valibot.array(
            valibot.pipe(valibot.object({ name: valibot.string(), role }), valibot.transform(withFlag)),
          ),
        }),
      ),
    ];
    for (const schema of schemas)
      expect(thing(schema).up({ all: [{ name: 'a' }] })).to.eql({ all: [{ name: 'a', isAdmin: false }] });
  });

  it('leaves out a check that reads it, which then holds in an update', () => {
    const { up } = thing(
      z
        .object({ count: z.int(), max: z.int().meta({ readOnly: true }) })
        .refine(({ count, max }) => count <= max),
    );
    expect(up({ count: 5 })).to.eql({ count: 5 });
    refusal(() => up({ count: 5 }, { count: 1, max: 3 }), 'InvalidBody');
  });
});

describe('filtering', () => {
  it('drops a key that no pattern matches', () => {
    const { up, down } = thing(
      Type.Record(Type.String(), Type.Object({ pin: Type.String({ writeOnly: true }) })),
    );
    expect(down({ a: { pin: '1' }, 'b\n': { pin: '2' } })).to.eql({ a: {} });
    expect(up({ 'b\n': { role: 'admin' } })).to.eql({});
  });

  it("keeps all of ArkType's object", () => {
    const { up, down } = thing(type({ meta: 'object' }));
    for (const convert of [up, down]) expect(convert({ meta: { a: 1 } })).to.eql({ meta: { a: 1 } });
  });

  it('refuses a list of rows under a schema with properties and no type', () => {
    refusal(() => thing({ properties: { name: text } }).down([{ name: 'a', hash: 'h' }]), 'InvalidResponse');
  });

  it('refuses a reply inside a value', () => {
    refusal(
      () => thing(object({ data: object({ 'name?': text }) })).down({ data: reply({ name: 'a' }) }),
      'InvalidResponse',
      'a reply',
    );
  });

  it('refuses a list as the stored row', () => {
    refusal(
      () => thing(object({ name: text })).up({ name: 'b' }, [{ name: 'a' }]),
      'InvalidResponse',
      'the row itself',
    );
  });

  it('warns of a base schema that is used for the models that extend it', () => {
    const Pet = untyped(
      'Pet',
      object({ kind: text }, { discriminator: { propertyName: 'kind', mapping: { cat: 'Cat' } } }),
    );
    const Cat = untyped('Cat', { allOf: [Pet, object({ lives: integer })] });
    const api = apiOf([Pet, Cat], { strict: true });
    expect(api.convert(Cat, { kind: 'cat', lives: 9 }, '1')).to.eql({ kind: 'cat', lives: 9 });
    for (const returns of [Pet, list(Pet)])
      refusal(() => apiOf([Pet, Cat], { strict: true }).route({ returns }), 'InvalidSchema', 'no oneOf');
  });

  it('warns of marks inside JSON text', () => {
    const user = z.object({ role: z.string().meta({ readOnly: true }) });
    const parse = (json: string) => JSON.parse(json);
    for (const packed of [
      z.string().transform(parse).pipe(user),
      z.codec(z.string(), user, { decode: parse, encode: JSON.stringify }),
    ])
      refusal(() => strict(z.object({ packed })), 'InvalidSchema', 'parsed out of text');
  });

  it('sends no converted half of a partial', () => {
    const User = untyped('User', object({ first: text, last: text })).version('1', (v) =>
      v.replace(
        ['first', 'last'],
        { name: text },
        { down: ({ first, last }) => ({ name: `${first} ${last}` }) },
      ),
    );
    const [api, Part] = [apiOf([User]), User.partial('Part')];
    expect([{}, { first: 'A', last: 'B' }].map((part) => api.convert(Part, part, '1'))).to.eql([
      {},
      { name: 'A B' },
    ]);
    refusal(() => api.convert(Part, { first: 'A' }, '1'), 'ConverterFailed');
  });

  it('warns of a mark under if', () => {
    const conditional = { if: { required: ['pin'] }, then: { properties: { pin: { writeOnly: true } } } };
    refusal(() => strict(object({ pin: text }, conditional)), 'InvalidSchema', 'no effect');
  });
});

describe('a secret that a convert moves', () => {
  const schema = object({ name: text, pin: writeOnly(text) });

  it('keeps its mark inside an envelope', () => {
    const { down } = strict(schema, (v) =>
      v.convert(object({ data: object({ name: text, pin: text }) }), { down: (data) => ({ data }) }),
    );
    expect(down({ name: 'a', pin: '1' })).to.eql({ data: { name: 'a' } });
  });

  it('is warned of if the older schema has unmarked room for it', () => {
    const converting = (older) => () => strict(schema, (v) => v.convert(older, { down: (value) => value }));
    for (const older of [object({ name: text, code: text }), { type: 'object' }])
      refusal(converting(older), 'InvalidStep', "'pin'");
    for (const older of [object({ name: text, code: writeOnly(text) }), object({ title: text })])
      expect(converting(older)).to.not.throw();
  });
});

describe('a 422', () => {
  const detailsOf = (schema: unknown, body: unknown) =>
    refusal(() => thing(schema).up(body), 'InvalidBody').errors!.map(({ detail }) => detail);

  it("names the format that a library's pattern stands for", () => {
    expect(detailsOf(z.email(), 'ada')[0]).to.include('an email address');
    expect(detailsOf(z.iso.datetime(), '2025-03-04T09:30:00')[0]).to.include('has no time zone');
    expect(detailsOf(z.iso.datetime(), '2025-03-04T09:30:00+01:00')[0]).to.include('must be in UTC');
  });

  it('is not given for what Zod trims first', () => {
    expect(thing(z.string().trim().toLowerCase().email()).up(' A@b.no ')).to.equal('a@b.no');
  });

  it('lists a union of constants once', () => {
    expect(detailsOf(Type.Union([Type.Literal('a'), Type.Literal('b')]), 'c')).to.eql([
      'must be one of "a", "b"',
    ]);
  });

  it('does not quote the value that Valibot quotes', () => {
    const schema = toStandardJsonSchema(
      valibot.pipe(
        valibot.string(),
        valibot.check(() => false),
      ),
    );
    expect(detailsOf(schema, 'hunter2')).to.eql(['is refused: Invalid input']);
  });

  it('repeats a very long key only once', () => {
    const schema = z.record(z.string(), z.array(z.int().refine(() => false)));
    expect(detailsOf(schema, { ['k'.repeat(60_000)]: [1, 2, 3] })).to.have.length(1);
  });
});

describe("an alias's placeholder", () => {
  it('replaces no stored field', () => {
    const { up } = thing(object({ labels: list(object({ id: integer, name: text })) }), (v) =>
      v.had('ids', list(integer), ({ labels }) => labels.map(({ id }) => id), {
        up: (ids) => ({ labels: ids.map((id) => ({ id, name: '' })) }),
      }),
    );
    const labels = [
      { id: 1, name: 'a' },
      { id: 2, name: 'b' },
    ];
    expect(up({ labels, ids: [2, 3] }, { labels }).labels).to.eql([labels[1], { id: 3, name: '' }]);
  });
});
