import { Ajv } from 'ajv';
import { BackcastError, json } from 'backcast';
import { expect } from 'chai';
import { DOMAIN } from '../support/oracle/interpreter.js';
import { deepFreeze, expectSame, setAt } from '../support/oracle/plain.js';
import { forAllScenarios, type Scenario } from '../support/oracle/scenario.js';

const WRITERS = ['bytes', 'JSON.stringify', 'fast-json-stringify'] as const;

/** Parses JSON, keeping the digits of long integers as text. */
const parseExactly = (text: string) =>
  JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|[-+.\de]+/g, (token) =>
      /^-?\d{16,}$/.test(token) ? `"${token}n"` : token,
    ),
  );
const throughJson = (value: unknown) =>
  parseExactly(JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `${part}n` : part)));

function validation(ajv: Ajv, schema: object) {
  // Ajv overlooks a property of that name.
  const respell = (value: unknown) => JSON.parse(JSON.stringify(value).replaceAll('"__proto__"', '"proto"'));
  const isValid = ajv.compile(respell(schema));
  return (value: unknown) => expect(isValid(respell(value)), ajv.errorsText(isValid.errors)).to.equal(true);
}

/** Frozen, so that a write to one throws. */
const valuesOf = (scenario: Scenario) =>
  [1, 2, 3].map(() => deepFreeze(scenario.values('live').value(scenario.shape)));

describe('random schemas, chains and values, going down', () => {
  it('converts a frozen value to what the interpreter gives', () => {
    forAllScenarios('read', 100, (scenario) => {
      const { oracle, shape, schema, version, label } = scenario;
      const api = scenario.api();
      for (const value of valuesOf(scenario))
        expectSame(
          api.convert(schema, scenario.note('value', value), label),
          oracle.down(shape, value, version),
        );
    });
  });

  for (const writer of WRITERS) {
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
    forAllScenarios('read', 30, (scenario) => {
      const { schema, label } = scenario;
      const api = scenario.api({ validateResponses: true });
      const expectValid = validation(ajv, api.schema(schema, label));
      for (const value of valuesOf(scenario))
        expectValid(JSON.parse(api.stringify(schema, scenario.note('value', value), label)));
    });
  });

  it('refuses a damaged value alike in every writer, or else writes only the declared types', () => {
    const ajv = new Ajv({ strict: false, validateFormats: false, ownProperties: true });
    // These are checked only under validateResponses.
    for (const keyword of ['enum', 'pattern', 'minItems', 'oneOf']) ajv.removeKeyword(keyword);
    forAllScenarios('read', 20, (scenario) => {
      const { oracle, shape, schema, label, dice } = scenario;
      const apis = WRITERS.map((writer) => scenario.api({ formats: [json({ writer })] }));
      const sound = scenario.values('wire').value(shape);
      const expectValid = validation(ajv, apis[0].schema(schema, label));
      for (const { path } of dice.shuffle(oracle.places(shape, sound, DOMAIN)).slice(0, 8)) {
        const damage = dice.pick([
          undefined,
          null,
          'text',
          1.5,
          NaN,
          Infinity,
          true,
          {},
          [],
          [null],
          new Date(NaN),
          1n,
          () => 1,
        ]);
        const value = scenario.note('value', setAt(sound, scenario.note('damaged', path), damage));
        const [first, ...others] = apis.map((api) => {
          try {
            return { written: JSON.parse(api.stringify(schema, value, label)) };
          } catch (error) {
            if (error instanceof BackcastError) return { refusal: error.message };
            throw error;
          }
        });
        for (const other of others) expectSame(other, first);
        if (!first!.refusal) expectValid(first!.written);
      }
    });
  });
});
