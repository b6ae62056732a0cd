import { Ajv } from 'ajv';
import { json } from 'backcast';
import { expect } from 'chai';
import { deepFreeze, expectSame } from '../support/oracle/plain.js';
import { forAllScenarios, type Scenario } from '../support/oracle/scenario.js';

/** Parses JSON, keeping the digits of long integers as text. */
const parseExactly = (text: string) =>
  JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|[-+.\de]+/g, (token) =>
      /^-?\d{16,}$/.test(token) ? `"${token}n"` : token,
    ),
  );
const throughJson = (value: unknown) =>
  parseExactly(JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `${part}n` : part)));

/** Frozen, so that a write to one throws. */
const valuesOf = (scenario: Scenario) =>
  [1, 2, 3].map(() => deepFreeze(scenario.values('live').value(scenario.shape)));

describe('random schemas, chains and values, going down', () => {
  it('converts a frozen value to what the interpreter gives', () => {
    forAllScenarios('read', 150, (scenario) => {
      const { oracle, shape, schema, version, label } = scenario;
      const api = scenario.api();
      for (const value of valuesOf(scenario))
        expectSame(
          api.convert(schema, scenario.note('value', value), label),
          oracle.down(shape, value, version),
        );
    });
  });

  for (const writer of ['bytes', 'JSON.stringify', 'fast-json-stringify'] as const) {
    it(`writes what the interpreter gives, with the ${writer} writer`, () => {
      forAllScenarios('read', 60, (scenario) => {
        const { oracle, shape, schema, version, label } = scenario;
        const api = scenario.api({ formats: [json({ writer })] });
        for (const value of valuesOf(scenario)) {
          const text = api.stringify(schema, scenario.note('value', value), label);
          expectSame(parseExactly(text), throughJson(oracle.down(shape, value, version)));
          expectSame(Buffer.from(api.serialize(schema, value, label)).toString(), text);
        }
      });
    });
  }

  it("writes what is valid against the version's schema, also in the eyes of validateResponses", () => {
    const ajv = new Ajv({ strict: false, validateFormats: false, ownProperties: true });
    forAllScenarios('read', 40, (scenario) => {
      const { schema, label } = scenario;
      const api = scenario.api({ validateResponses: true });
      const isValid = ajv.compile(api.schema(schema, label));
      for (const value of valuesOf(scenario)) {
        const written = JSON.parse(api.stringify(schema, scenario.note('value', value), label));
        expect(isValid(written), ajv.errorsText(isValid.errors)).to.equal(true);
      }
    });
  });
});
