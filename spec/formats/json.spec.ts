import { execFileSync } from 'node:child_process';
import { json, model } from 'backcast';
import { expect } from 'chai';
import fc from 'fast-check';
import { defaultWriter, favoursBytes } from '../../src/formats/json/default-writer.js';
import { apiOf, integer, list, object, refusal, text, thing } from '../support/models.js';

for (const writer of ['bytes', 'JSON.stringify', 'fast-json-stringify'] as const) {
  describe(`the wire, with the writer ${writer}`, () => {
    const writing = (schema: unknown, options = {}, step?: (v: any) => any) => {
      const { api, Thing } = thing(schema, step, [], { formats: [json({ writer })], ...options });
      return (value: unknown) => api.stringify(Thing, value, '1');
    };
    const day = new Date('2020-02-29T23:30:00.050Z');
    class Row {
      #id = 7;
      get id() {
        return this.#id;
      }
    }

    const sent: [string, unknown, unknown, string][] = [
      ['drops undeclared fields', object({ a: text }), { a: 'x', hash: 'h' }, '{"a":"x"}'],
      [
        'keeps an object without properties whole',
        { type: 'object' },
        { a: { b: [day, 1n] } },
        '{"a":{"b":["2020-02-29T23:30:00.050Z",1]}}',
      ],
      [
        'never sends a writeOnly field',
        object({ a: text, p: { ...text, writeOnly: true } }, { additionalProperties: true }),
        { a: 'x', p: 's' },
        '{"a":"x"}',
      ],
      [
        'leaves out undefined, and fills in no default',
        object({ 'a?': { ...text, default: 'd' }, 'b?': text }),
        { a: undefined },
        '{}',
      ],
      [
        'writes dates by format',
        object({ a: text, b: { ...text, format: 'date' }, c: { ...text, format: 'time' } }),
        { a: day, b: day, c: day },
        '{"a":"2020-02-29T23:30:00.050Z","b":"2020-02-29","c":"23:30:00.050Z"}',
      ],
      [
        'writes the digits of a bigint',
        object({ a: integer, b: { type: 'number' }, c: {} }),
        { a: 2n ** 64n, b: -(2n ** 53n) - 1n, c: [2n ** 53n + 1n] },
        '{"a":18446744073709551616,"b":-9007199254740993,"c":[9007199254740993]}',
      ],
      [
        'reads getters and toJSON',
        object({ a: object({ id: integer }), b: text, c: object({ id: integer }) }),
        { a: new Row(), b: new URL('http://localhost/'), c: { toJSON: () => ({ id: 1, x: 2 }) } },
        '{"a":{"id":7},"b":"http://localhost/","c":{"id":1}}',
      ],
      [
        'does all that in a union',
        list({
          anyOf: [object({ 'x?': text }), object({ id: integer }), { ...text, format: 'date' }, integer],
        }),
        [new Row(), day, 2n ** 64n],
        '[{"id":7},"2020-02-29",18446744073709551616]',
      ],
      [
        'picks the branch that drops fewest, then the first',
        list({ anyOf: [object({ a: text }), object({ a: text, b: text }), object({ a: text, c: text })] }),
        [
          { a: '', b: '', c: '' },
          { a: '', c: '' },
        ],
        '[{"a":"","b":""},{"a":"","c":""}]',
      ],
      [
        'picks a branch by its tag, or by its fields if the tag is left out',
        list({
          anyOf: [
            object({ 'is?': { const: 'a' }, 'a?': text }),
            object({ 'is?': { enum: ['b', 'c'] }, 'b?': text }),
          ],
        }),
        [{ is: 'a', b: '' }, { is: 'c', a: '' }, { b: '' }],
        '[{"is":"a"},{"is":"c"},{"b":""}]',
      ],
      [
        "takes nothing from Object's prototype",
        object({ 'constructor?': text, 'toString?': text }),
        {},
        '{}',
      ],
    ];
    for (const [title, schema, value, expected] of sent)
      it(title, () => expect(writing(schema)(value)).to.equal(expected));

    const wrong: [string, unknown, unknown, string][] = [
      ['null for a string', text, null, 'must be string, not null'],
      ['a fraction for an integer', integer, 1.9, 'not a fraction'],
      ['text for a boolean', { type: 'boolean' }, 'SECRET', 'must be boolean, not string'],
      ['an object for a string', text, { SECRET: 1 }, 'not object'],
      ['a list for an object', object({}), ['SECRET'], 'not array'],
      ['NaN', { type: 'number' }, NaN, 'NaN or infinite'],
      ['Infinity where anything goes', {}, { deep: Infinity }, '/v/0/deep'],
      ['an invalid Date', text, new Date(NaN), 'invalid Date'],
      ['a Map', { type: 'object' }, new Map([['SECRET', 1]]), 'not a Map'],
      ['a hole in a list', text, undefined, 'is missing'],
      ['a missing required field', object({ a: text }), {}, '/v/0/a is missing'],
      ['another value for a constant', { const: 'cat' }, 'SECRET', 'constant'],
      [
        'what fits no branch',
        { anyOf: [object({ a: text }), object({ b: text })] },
        { c: 'SECRET' },
        'fits no branch',
      ],
      [
        'a known tag beside an unknown constant',
        { anyOf: [object({ is: { const: 'a' }, size: { enum: [1, 2] } }), object({ is: { const: 'b' } })] },
        { is: 'a', size: 3 },
        'fits no branch',
      ],
    ];
    for (const [title, schema, value, part] of wrong) {
      it(`refuses ${title}, and says where but not what`, () => {
        const { message } = refusal(
          () => writing(object({ v: list(schema) }))({ v: [value] }),
          'InvalidResponse',
          'Thing, version 1: /v/0',
          part,
        );
        expect(message).not.to.include('SECRET');
      });
    }

    it('points into both versions, and names the nested model', () => {
      const Inner = model('Inner', object({ a: text })).version('1', (v: any) => v.rename('a', 'b'));
      const { api, Thing } = thing(list(Inner), undefined, [Inner], { formats: [json({ writer })] });
      refusal(
        () => api.stringify(Thing, [{ a: '' }, { a: 1 }], '1'),
        'InvalidResponse',
        '/1/b (in Inner, from /1/a)',
      );
    });

    it('refuses a value that contains itself', () => {
      const loop: any = {};
      loop.next = loop;
      refusal(() => writing(object({ 'next?': { $ref: '#' } }))(loop), 'InvalidResponse', 'contains itself');
    });

    it("adds Ajv's check with validateResponses", () => {
      const schema = object({ a: { ...integer, minimum: 1 }, 'b?': integer });
      expect(writing(schema)({ a: 0 })).to.equal('{"a":0}');
      expect(writing(schema, { validateResponses: true })({ a: 1, b: 2n ** 64n })).to.equal(
        '{"a":1,"b":18446744073709551616}',
      );
      refusal(
        () => writing(schema, { validateResponses: true })({ a: 0 }),
        'InvalidResponse',
        '/a must be >= 1',
      );
    });

    it('lets a converter serialize', () => {
      const inner = writing(object({ n: integer }));
      const outer = writing(object({ a: text, n: integer, z: text }), {}, (v) =>
        v.retype('n', text, { down: (n) => inner({ n }) }),
      );
      expect(outer({ a: 'before', n: 1, z: 'after' })).to.equal(
        '{"a":"before","n":"{\\"n\\":1}","z":"after"}',
      );
    });

    it('hands out bytes that are all their buffer holds, and that no later call changes', () => {
      const { api, Thing } = thing(text, undefined, [], { formats: [json({ writer })] });
      const values = [1, 100, 5000, 2_000_000, 3].map((length, index) => String(index).repeat(length));
      const kept = values.map((value) => api.serialize(Thing, value, '1'));
      expect(kept.map((bytes) => Buffer.from(bytes.buffer).toString())).to.eql(
        values.map((value) => `"${value}"`),
      );
      structuredClone(kept[0], { transfer: [kept[0].buffer] });
      expect(api.stringify(Thing, 'x', '1')).to.equal('"x"');
    });

    it('writes every string, number and date as JSON.stringify does', () => {
      const write = writing(list(object({ s: text, n: { type: 'number' }, d: text })));
      const unit = fc.oneof(
        { weight: 12, arbitrary: fc.constantFrom(...'ab/ :') },
        fc.constantFrom(...'"\\\n\0\x1f\x7fé€😀\ufffd', '\ud800', '\udc00'),
      );
      const s = fc.oneof(
        fc.string({ unit, maxLength: 300, size: 'max' }),
        fc.string({ unit, maxLength: 45, size: 'max' }),
        fc.string({ unit: fc.constantFrom(...'"\\\n\t !#é€a'), maxLength: 900, size: 'max' }),
        fc
          .tuple(fc.nat(600), unit, fc.nat(9))
          .map(([before, odd, after]) => 'x'.repeat(before) + odd + 'y'.repeat(after)),
      );
      const n = fc.oneof(
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.maxSafeInteger(),
        fc.integer(),
        fc.integer().map((cents) => cents / 100),
        fc.nat(2000).map((each) => each / 1000),
      );
      const d = fc.oneof(
        fc.date({ noInvalidDate: true }),
        fc.date({ min: new Date('0900-01-01'), max: new Date('+010100-01-01'), noInvalidDate: true }),
      );
      fc.assert(
        fc.property(
          fc.array(fc.record({ s, n, d }), { maxLength: 150, size: 'max' }),
          (rows) => write(rows) === JSON.stringify(rows),
        ),
        { seed: 1, numRuns: 30 },
      );
    });

    it('writes long keys and long runs of small values across the end of its buffer', () => {
      const key = 'é'.repeat(700);
      const rows = Array.from({ length: 3000 }, (_, index) => ({
        [key]: index % 2 === 0,
        e: [[], []],
        n: null,
      }));
      expect(
        writing(list(object({ [key]: { type: 'boolean' }, e: list(list(text)), n: { type: 'null' } })))(rows),
      ).to.equal(JSON.stringify(rows));
    });
  });
}

describe('outside HTTP', () => {
  const Person = model('Person', object({ name: text })).version('1', (v: any) => v.rename('name', 'title'));
  const api = apiOf([Person]);

  for (const [target, contentType, expected] of [
    ['v1', 'application/vnd.acme.v1+json', '{"title":"Ada"}'],
    ['2.0', 'application/vnd.acme.v2+json', '{"name":"Ada"}'],
    ['APPLICATION/VND.ACME.V1', 'application/vnd.acme.v1+json', '{"title":"Ada"}'],
    ['application/json;v=3', 'application/json; v=3', '{"name":"Ada"}'],
    ['application/json', 'application/json', '{"title":"Ada"}'],
  ]) {
    it(`takes the target ${target}`, () =>
      expect([api.contentType(target), api.stringify(Person, { name: 'Ada' }, target)]).to.eql([
        contentType,
        expected,
      ]));
  }

  it('refuses a target that it cannot serve', () => {
    refusal(() => api.convert(Person, {}, '9'), 'UnsupportedApiVersion', '1, 2, 3');
    refusal(() => api.convert(Person, {}, undefined), 'UnsupportedApiVersion');
    refusal(() => api.convert(Person, {}, 'text/csv'), 'UnsupportedMediaType');
  });

  it('gives a schema that the caller may change', () => {
    api.schema(Person, '1').properties.title.type = 'changed';
    expect(api.schema(Person, '1')).to.eql({
      $schema: 'http://json-schema.org/draft-07/schema#',
      ...object({ title: text }),
    });
  });

  it('writes the same on a host with another time zone and no Buffer', () => {
    const program = `import { createApi } from './src/index.ts';
      const schema = { type: 'array', items: { type: 'string', format: 'date' } };
      console.log(createApi({ vendor: 'a', versions: ['1'], models: [] }).stringify(schema, [new Date(0), 'é'.repeat(99)], '1'), typeof Buffer);`;
    // Static imports are all compiled before any runs, so tsx is done with Buffer by the time it goes.
    const preload = `import 'ajv'; import 'fast-json-stringify'; import 'data:text/javascript,delete globalThis.Buffer';`;
    const printed = execFileSync(
      process.execPath,
      ['--import', 'tsx', '--input-type=module', '-e', preload + program],
      { env: { ...process.env, TZ: 'America/Los_Angeles' } },
    );
    expect(String(printed)).to.equal(`["1970-01-01","${'é'.repeat(99)}"] undefined\n`);
  });
});

describe('the default writer', () => {
  for (const [runtime, writer] of [
    [{ node: '24.1.0' }, 'bytes'],
    [{ node: '26.0.0' }, 'by sample'],
    [{ node: '24.1.0', bun: '1.5.0' }, 'JSON.stringify'],
    [{ node: '24.1.0', deno: '2.9.0' }, 'JSON.stringify'],
    [{}, 'JSON.stringify'],
  ] as const)
    it(`is ${writer} on ${JSON.stringify(runtime)}`, () => expect(defaultWriter(runtime)).to.equal(writer));

  it('is ours for a map with numbers for keys, and not for long fractions', () =>
    expect([{ 1999: 'a' }, [Math.PI]].map(favoursBytes)).to.eql([true, false]));

  it('tells a sample of coordinates from one of text', () => {
    const samples = [[{ name: 'Oslo', at: [10.75, 59.91] }], [{ body: 'x'.repeat(200), score: 0.5 }]];
    expect(samples.map(favoursBytes)).to.eql([true, false]);
  });
});
