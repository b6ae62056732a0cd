import { readdirSync } from 'node:fs';
import { Ajv } from 'ajv';
import { BackcastError, createApi, model } from 'backcast';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { differences, getAt } from '../support/oracle/plain.js';
import { callFetch } from '../support/serve.js';
import { readShared, sharedPath } from '../support/shared.js';

const DRAFTS = {
  draft7: {
    dialect: 'http://json-schema.org/draft-07/schema#',
    schemas: 257,
    refused: { $ref: 13, if: 1 },
    instances: { valid: 534, invalid: 362 },
    misformatted: 0,
  },
  'draft2020-12': {
    dialect: 'https://json-schema.org/draft/2020-12/schema',
    schemas: 383,
    refused: {
      unevaluatedProperties: 30,
      unevaluatedItems: 28,
      $ref: 21,
      $dynamicRef: 16,
      minContains: 9,
      maxContains: 5,
      if: 2,
      $schema: 2,
    },
    instances: { valid: 616, invalid: 388 },
    misformatted: 15,
  },
};

/** Fields that their object's `properties` and `patternProperties` leave out. */
const UNDECLARED = [
  'additional properties are allowed: quux',
  'both anyOf valid (complex): foo',
  'property absent: bar',
  'property absent: baz',
  'non recognized members are ignored: answer 1',
  'regexes are case sensitive: a_x_3',
  'Non-letter property name does not match pattern: 123',
  "doesn't invalidate other properties: quux",
];

function load(folder: string, dialect: string) {
  const groups = readdirSync(sharedPath(folder)).flatMap((file) => readShared(`${folder}/${file}`));
  const refused: Record<string, number> = {};
  const cases = groups.flatMap(({ description, schema, tests }) => {
    try {
      const Subject = model('Subject', typeof schema === 'object' ? { $schema: dialect, ...schema } : schema);
      const api: any = createApi({ vendor: 'acme', versions: ['1'], models: [Subject] });
      const handle = handler(api.route({ accepts: Subject }), () => undefined);
      return tests.map((test: any) => ({ ...test, group: description, Subject, api, handle }));
    } catch (error) {
      const keyword = /(?:the keyword |: (?=\$))([$\w]+)/.exec((error as Error).message)?.[1];
      if (!(error instanceof BackcastError) || error.code !== 'InvalidSchema' || !keyword) throw error;
      refused[keyword] = (refused[keyword] ?? 0) + 1;
      return [];
    }
  });
  return {
    groups,
    refused,
    valid: cases.filter(({ valid }) => valid),
    invalid: cases.filter(({ valid }) => !valid),
  };
}

const post = ({ handle, data }: any) =>
  callFetch(handle, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(data),
  });

for (const [draft, expected] of Object.entries(DRAFTS)) {
  describe(`the JSON Schema Test Suite, ${draft}`, () => {
    const { groups, refused, valid, invalid } = load(
      `data/json-schema-test-suite/tests/${draft}`,
      expected.dialect,
    );

    it('loads each schema, or refuses it at start-up by keyword', () => {
      expect(groups).to.have.length(expected.schemas);
      expect(refused).to.eql(expected.refused);
      expect({ valid: valid.length, invalid: invalid.length }).to.eql(expected.instances);
    });

    it('sends each valid instance valid, and unchanged but for undeclared fields', () => {
      const ajv = new Ajv({ strict: false, validateFormats: false, ownProperties: true });
      const dropped = valid.flatMap(({ api, Subject, data, group, description }) => {
        const sent = JSON.parse(api.stringify(Subject, data, '1'));
        expect(ajv.validate(api.schema(Subject, '1'), sent), `${group}: ${description}`).to.equal(true);
        return differences(sent, data).map((path) => {
          expect(getAt(sent, path), `${group}: ${description}`).to.equal(undefined);
          return `${description}: ${path.join('.')}`;
        });
      });
      expect(dropped).to.eql(
        UNDECLARED.filter((each) => draft !== 'draft7' || !each.startsWith('Non-letter')),
      );
    });

    it('answers each invalid instance with 422', async () => {
      for (const test of invalid) {
        const { status, json } = await post(test);
        expect([status, json?.code], `${test.group}: ${test.description}`).to.eql([422, 'InvalidBody']);
      }
    });

    it('takes each valid instance, unless it breaks its format or no number can hold it', async () => {
      const details: string[] = [];
      for (const test of valid) {
        const { status, json } = await post(test);
        if (status !== 204)
          details.push(
            /must match format|too large/.exec(
              json.errors[0].detail.replace(/must be (?:.*, as in |a UUID)/, 'must match format'),
            )?.[0] ?? json.detail,
          );
      }
      expect(details).to.eql([
        'too large',
        'too large',
        ...Array(expected.misformatted).fill('must match format'),
      ]);
    });
  });
}
