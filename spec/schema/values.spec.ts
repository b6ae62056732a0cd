import { Type } from '@sinclair/typebox';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { listOf } from 'backcast';
import { ndjson } from 'backcast/ndjson';
import { expect } from 'chai';
import * as valibot from 'valibot';
import { z } from 'zod';
import { apiOf, integer, object, refusal, text, thing, untyped, writeOnly } from '../support/models.js';

describe('what a database gives', () => {
  it('is digits for a bigint under a string, and base64 for bytes', () => {
    const { down } = thing(
      object({ id: text, hash: { ...text, format: 'byte' }, key: { ...text, contentEncoding: 'base64' } }),
    );
    expect(down({ id: 2n ** 64n, hash: Buffer.from('ok'), key: Uint8Array.of(255) })).to.eql({
      id: '18446744073709551616',
      hash: 'b2s=',
      key: '/w==',
    });
  });

  it('stays a number although BigInt was given a toJSON', () => {
    Object.assign(BigInt.prototype, { toJSON: () => 'text' });
    try {
      for (const options of [{}, { validateResponses: true }, { formats: [ndjson()] }]) {
        const { api, Thing } = thing(object({ id: integer }), undefined, [], options);
        expect(api.stringify(Thing, { id: 2n ** 62n }, '1').trim()).to.equal('{"id":4611686018427387904}');
      }
    } finally {
      delete (BigInt.prototype as any).toJSON;
    }
  });

  it('reaches a converter as the instance that it is, and comes back as one', () => {
    const { down, up } = thing(z.object({ key: z.instanceof(Buffer) }), (v) =>
      v.retype('key', text, { down: (key) => key.toString('hex'), up: (hex) => Buffer.from(hex, 'hex') }),
    );
    expect(down({ key: Buffer.of(1, 255) })).to.eql({ key: '01ff' });
    expect(up({ key: '01ff' })).to.eql({ key: Buffer.of(1, 255) });
  });

  it('is an error if it is a promise, an Error or a Map', () => {
    const { api, Thing, down } = thing(object({ 'label?': text }));
    refusal(() => api.convert(listOf(Thing), [Promise.resolve({})], '1'), 'InvalidResponse', 'awaited');
    refusal(() => down(new RangeError('no row')), 'InvalidResponse', 'thrown');
    refusal(() => down(new Map([['label', 'a']])), 'InvalidResponse', 'Map');
  });
});

describe('a union', () => {
  it('gives a value the steps of the branch that its discriminator names', () => {
    const fields = () => object({ kind: text, number: text });
    const Card = untyped('Card', fields()).version('1', (v) => v.rename('number', 'pan'));
    const { down } = thing(
      { oneOf: [{ $ref: 'Account' }, { $ref: 'Card' }], discriminator: { propertyName: 'kind' } },
      undefined,
      [untyped('Account', fields()), Card],
    );
    expect(down({ kind: 'Card', number: '4' })).to.eql({ kind: 'Card', pan: '4' });
    expect(down({ kind: 'Account', number: '4' })).to.eql({ kind: 'Account', number: '4' });
  });

  it('does not let a catch-all branch send the secrets of another', () => {
    const { down } = thing({ anyOf: [{ type: 'object' }, object({ id: integer, pin: writeOnly(text) })] });
    expect(down({ id: 1, pin: '0000', revision: 2 })).to.eql({ id: 1 });
  });

  it('keeps a secret that a map requires by name', () => {
    const pins = { type: 'object', required: ['card'], additionalProperties: writeOnly(text) };
    expect(thing({ anyOf: [pins, { type: 'boolean' }] }).down({ card: '0000' })).to.eql({});
  });

  it('takes a body in the branch that it is valid in', () => {
    const { up } = thing({ anyOf: [object({ iban: { ...text, minLength: 15 } }), object({ card: text })] });
    expect(up({ iban: 'short', card: '4' })).to.eql({ card: '4' });
  });
});

describe('a reference', () => {
  for (const [$id, $ref] of [
    ['City', 'City#'],
    ['place', 'place'],
    ['https://example.com/city', 'https://example.com/city#'],
  ])
    it(`finds a model by its $id as ${$ref}`, () => {
      const City = untyped('City', object({ name: text }, { $id })).version('1', (v) =>
        v.rename('name', 'n'),
      );
      expect(thing(object({ to: { $ref } }), undefined, [City]).down({ to: { name: 'Graz' } })).to.eql({
        to: { n: 'Graz' },
      });
    });

  it("is not what convert makes of its model's own schema", () => {
    const own = object({ total: integer });
    const { down, schema } = thing(own, (v) => v.convert(own, { down: ({ total }) => ({ total: -total }) }));
    expect(down({ total: 1 })).to.eql({ total: -1 });
    expect(JSON.stringify(schema())).to.include('"total"');
  });
});

describe("a library's schema", () => {
  const at = new Date('2024-05-06T07:08:09Z');

  it("may have TypeBox's dates and bigints", () => {
    const { down } = thing(Type.Object({ at: Type.Date(), count: Type.BigInt() }));
    expect(down({ at, count: 3n })).to.eql({ at: at.toJSON(), count: 3 });
  });

  it('encodes what its codec decoded, and publishes the wire side', () => {
    const minutes = z.codec(z.string(), z.number(), { decode: parseFloat, encode: (count) => `${count}m` });
    const { up, down, schema } = thing(z.object({ wait: minutes, waits: z.array(minutes).optional() }));
    expect(up({ wait: '5m', waits: ['1m'] })).to.eql({ wait: 5, waits: [1] });
    expect(down({ wait: 5, waits: [1] })).to.eql({ wait: '5m', waits: ['1m'] });
    expect(schema().properties.wait.type).to.equal('string');
  });

  it('keeps the marked fields inside a codec through an update', () => {
    const wire = z.object({
      issuer: z.string().meta({ readOnly: true }),
      pin: z.string().meta({ writeOnly: true }),
      label: z.string(),
    });
    const card = z.codec(wire, z.string(), {
      decode: (all) => JSON.stringify(all),
      encode: (all) => JSON.parse(all),
    });
    const stored = { issuer: 'bank', pin: '0000', label: 'old' };
    const { up } = thing(z.object({ card }));
    const updated = up({ card: { issuer: 'me', label: 'new' } }, { card: JSON.stringify(stored) });
    expect(JSON.parse(updated.card)).to.eql({ ...stored, label: 'new' });
  });

  it('holds an update to a rule that blames an unchanged field', () => {
    const range = z
      .object({ min: z.int(), max: z.int() })
      .refine(({ min, max }) => min <= max, { path: ['max'] });
    refusal(() => thing(range).up({ min: 7, max: 3 }, { min: 1, max: 3 }), 'InvalidBody', '/max');
  });

  const formats = { uuid: z.uuid(), email: z.email(), url: z.url(), ulid: z.ulid(), time: z.iso.datetime() };
  for (const [name, format] of Object.entries(formats))
    it(`runs its transform beside a readOnly ${name}`, () => {
      const schema = z.object({ own: format.meta({ readOnly: true }), code: z.string() });
      const { up } = thing(schema.transform((row) => ({ ...row, code: row.code.toUpperCase() })));
      expect(up({ code: 'osl' })).to.eql({ code: 'OSL' });
    });

  it('is the judge of its own formats', () => {
    const value = { site: 'https://example.com/münchen', every: 'PT0.5S' };
    expect(thing(z.object({ site: z.url(), every: z.iso.duration() })).up(value)).to.eql(value);
  });

  it('keeps the steps of a model that may be undefined', () => {
    const city = z.object({ name: z.string() });
    const City = untyped('City', city).version('1', (v) => v.rename('name', 'n'));
    const { down } = thing(z.object({ to: z.union([city, z.undefined()]) }), undefined, [City]);
    expect([down({ to: { name: 'Graz', rank: 2 } }), down({})]).to.eql([{ to: { n: 'Graz' } }, {}]);
  });

  // Each has a body, the handler's value for it, and what goes back if that differs from the body.
  const everyday: Record<string, [schema: any, sent: unknown, taken: unknown, back?: unknown]> = {
    'a coerced date': [z.coerce.date(), at.toJSON(), at],
    'a date with a default': [z.date().default(at), undefined, at, at.toJSON()],
    'a date with bounds': [z.date().min(new Date(0)), at.toJSON(), at],
    'a bigint with a default': [z.bigint().default(5n), undefined, 5n, 5],
    'a bigint with bounds': [z.bigint().positive(), 5, 5n],
    'an int64': [z.int64(), 5, 5n],
    'a boolean as text': [z.stringbool(), 'true', true],
    'any JSON': [z.json(), { a: [1] }, { a: [1] }],
    'a template': [z.templateLiteral([z.int(), 'px']), '4px', '4px'],
    'a list made of text': [z.string().transform((all) => all.split(',')), 'a,b', ['a', 'b'], ['a', 'b']],
    'a preprocessed number': [z.preprocess(Number, z.number()), 4, 4],
    'a coerced number': [z.coerce.number(), 4, 4],
    'an empty text for none': [z.email().or(z.literal('')), '', ''],
    'a map with number keys': [z.record(z.number(), z.string()), { 1: 'a' }, { 1: 'a' }],
    'a trimmed email': [z.string().trim().toLowerCase().pipe(z.email()), ' A@b.no', 'a@b.no', 'a@b.no'],
    'a catch that reads its input': [z.string().catch(({ value }) => String(value)), 'a', 'a'],
  };
  for (const [name, [field, sent, taken, back = sent]] of Object.entries(everyday))
    it(`takes and sends Zod's ${name.replace(/^an? /, '')}`, () => {
      const { up, down } = thing(z.object({ field }), undefined, [], { strict: true });
      expect(up(sent === undefined ? {} : { field: sent })).to.eql({ field: taken });
      expect(down({ field: taken })).to.eql({ field: back });
    });

  const { pipe, string, transform } = valibot;
  const inValibot = (field) => toStandardJsonSchema(valibot.object({ field }));
  const others: typeof everyday = {
    "Valibot's date": [inValibot(pipe(valibot.date(), valibot.minValue(new Date(0)))), at.toJSON(), at],
    "Valibot's date with a default": [
      inValibot(valibot.optional(valibot.date(), at)),
      undefined,
      at,
      at.toJSON(),
    ],
    "Valibot's bigint with a default": [inValibot(valibot.optional(valibot.bigint(), 5n)), undefined, 5n, 5],
    "Valibot's number made of text": [
      inValibot(pipe(string(), transform(Number), valibot.number())),
      '4',
      4,
      4,
    ],
    "Valibot's toNumber": [inValibot(pipe(string(), valibot.minLength(1), valibot.toNumber())), '4', 4, 4],
    "Valibot's toDate": [inValibot(pipe(string(), valibot.toDate())), at.toJSON(), at],
    "Valibot's parsed date": [
      inValibot(
        pipe(
          string(),
          transform((day) => new Date(day)),
        ),
      ),
      at.toJSON(),
      at,
    ],
    "Valibot's trimmed email": [
      inValibot(pipe(string(), valibot.trim(), valibot.email())),
      ' a@b.no',
      'a@b.no',
      'a@b.no',
    ],
    "ArkType's date": [type({ field: 'Date' }), at.toJSON(), at],
    "ArkType's parsed date": [type({ field: 'string.date.iso.parse' }), at.toJSON(), at],
    "ArkType's parsed number": [type({ field: 'string.numeric.parse' }), '4', 4, 4],
    "ArkType's bigint with a default": [type({ field: 'bigint = 5n' }), undefined, 5n, 5],
  };
  for (const [name, [schema, sent, taken, back = sent]] of Object.entries(others))
    it(`takes and sends ${name}`, () => {
      const { up, down } = thing(schema, undefined, [], { strict: true });
      expect(up(sent === undefined ? {} : { field: sent })).to.eql({ field: taken });
      expect(down({ field: taken })).to.eql({ field: back });
    });
});

describe('under strict', () => {
  const start = (...models) => apiOf(models, { strict: true });
  const stepped = (schema) => untyped('User', schema).version('1', (v) => v.rename('name', 'fullName'));
  const [id, name] = [z.uuid(), z.string().min(1)];
  const user = z.object({ id, name, email: z.email() });

  it("refuses a route's model with a step that the listed one lacks", () => {
    const User = untyped('User', user);
    const returns = User.version('2', (v) => v.without('email'));
    refusal(() => start(User).route({ returns }), 'InvalidStep', 'never runs');
  });

  for (const [method, copy] of Object.entries({
    omit: user.omit({ id: true }),
    pick: user.pick({ id: true, name: true }),
  }))
    it(`refuses Zod's ${method} of a model with steps`, () => {
      refusal(() => start(stepped(user)).route({ accepts: copy }), 'InvalidSchema', 'User.pick()');
    });

  it('refuses a mark that no end of its pipe shows', () => {
    const hidden = type('string.trim').pipe(type('string').configure({ writeOnly: true }), (pin) => pin);
    refusal(() => start(untyped('Card', type({ pin: hidden }))), 'InvalidSchema', 'middle of a pipe');
  });

  it('takes an empty step to say that a model with the same fields is no copy', () => {
    const Tag = untyped('Tag', z.object({ id, name }));
    refusal(() => start(stepped(user), Tag), 'InvalidSchema', '.always((v) => v)');
    const Own = Tag.always((v) => v);
    expect(start(stepped(user), Own).convert(Own, { id: 'a', name: 'b' }, '1')).to.eql({
      id: 'a',
      name: 'b',
    });
  });

  const alike = {
    'Zod, with fields of their own': [user, z.object({ id: z.uuid(), name: z.string().min(1) })],
    'JSON Schema': [object({ id: text, name: text, email: text }), object({ id: text, name: text })],
    ArkType: [
      type({ id: 'string', name: 'string', email: 'string' }),
      type({ id: 'string', name: 'string' }),
    ],
    TypeBox: [
      Type.Object({ id: Type.String(), name: Type.String(), email: Type.String() }),
      Type.Object({ id: Type.String(), name: Type.String() }),
    ],
  };
  for (const [title, [whole, tag]] of Object.entries(alike))
    it(`starts with models that only look alike in ${title}`, () => {
      const Tag = untyped('Tag', tag);
      expect(start(stepped(whole), Tag).convert(Tag, { id: 'a', name: 'b' }, '1')).to.eql({
        id: 'a',
        name: 'b',
      });
    });
});
