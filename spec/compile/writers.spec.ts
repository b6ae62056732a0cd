import { json } from 'backcast';
import { expect } from 'chai';
import fc from 'fast-check';
import { apiOf, integer, list, object, refusal, text } from '../support/models.js';

for (const writer of ['bytes', 'JSON.stringify', 'fast-json-stringify'] as const) {
  describe(`the ${writer} writer`, () => {
    const api = apiOf([], { formats: [json({ writer })] });
    const write = (schema: object, value: unknown) => api.stringify(schema, value, '1');

    it('writes any number as JSON.stringify does', () => {
      const numbers = list({ type: 'number' });
      const decimal = fc
        .tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(12))
        .map(([digits, cut, places]) => Number(`${String(digits).slice(0, cut + 2)}e-${places}`));
      const nearBillions = fc
        .tuple(fc.nat(9e6), fc.integer({ min: -2, max: 2 }))
        .map(([high, by]) => high * 1e9 + by);
      const any = fc.oneof(
        decimal,
        nearBillions,
        fc.maxSafeInteger(),
        fc.double({ noNaN: true, noDefaultInfinity: true }),
      );
      const edges = [
        -0,
        1e-6,
        1e-7,
        999_999.999_999_999,
        1e6 + 0.5,
        1e9 - 0.5,
        2 ** 31,
        -(2 ** 31),
        2 ** 53,
        1e21,
      ];
      fc.assert(
        fc.property(
          fc.array(any, { minLength: 50 }),
          (values) => void expect(write(numbers, values)).to.equal(JSON.stringify(values)),
        ),
        { seed: 1, numRuns: 200, examples: [[edges]] },
      );
    });

    it('writes any free-form value as JSON.stringify does', () => {
      const holder = object({ metadata: {} });
      fc.assert(
        fc.property(
          fc.jsonValue(),
          (metadata) => void expect(write(holder, { metadata })).to.equal(JSON.stringify({ metadata })),
        ),
        { seed: 1, numRuns: 200 },
      );
    });

    it('checks a free-form value that is not JSON yet', () => {
      const holder = object({ metadata: {} });
      expect(
        write(holder, { metadata: { a: [1, { at: new Date(0), n: 2n ** 60n, no: undefined }] } }),
      ).to.equal('{"metadata":{"a":[1,{"at":"1970-01-01T00:00:00.000Z","n":1152921504606846976}]}}');
      refusal(() => write(holder, { metadata: { a: [NaN] } }), 'InvalidResponse', '/metadata/a/0');
    });

    it("filters and orders a map's values, which it otherwise takes as they are", () => {
      const map = { type: 'object', additionalProperties: object({ a: text, 'b?': list(integer) }) };
      for (const value of [
        { a: 'x', b: [1] },
        { b: [1], a: 'x' },
        { a: 'x', b: [1], secret: 's' },
        { a: 'x', b: [1n] },
      ])
        expect(write(map, { key: value })).to.equal('{"key":{"a":"x","b":[1]}}');
      refusal(() => write(map, { key: { a: 'x', b: [1.5] } }), 'InvalidResponse', '/key/b/0');
    });

    it('names the place of a fault in an object that has a function of its own', () => {
      const names = Array.from({ length: 20 }, (_, index) => `f${index}`);
      const wide = object(Object.fromEntries(names.map((name) => [name, text])));
      const value = Object.fromEntries(names.map((name) => [name, name]));
      const schema = object({ rows: list(wide) });
      expect(write(schema, { rows: [{ ...value, secret: 's' }] })).to.equal(
        JSON.stringify({ rows: [value] }),
      );
      refusal(() => write(schema, { rows: [value, { ...value, f7: 7 }] }), 'InvalidResponse', '/rows/1/f7');
    });
  });
}
