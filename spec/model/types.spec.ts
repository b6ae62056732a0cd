import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { typeErrors } from '../support/type-errors.js';

const fixture = (name: string) => `spec/model/types/${name}.ts`;

/** Fifty steps on thirty fields: renames, with a function of the whole value or of one field every few steps. */
function longChain(): string {
  const names = Array.from({ length: 30 }, (_, index) => `f${index}`);
  const schema = JSON.stringify({
    type: 'object',
    properties: Object.fromEntries(names.map((name) => [name, { type: 'string' }])),
    required: names,
  });
  const steps = Array.from({ length: 50 }, (_, step) => {
    const [newer, older] = [names[step % 30], (names[step % 30] = `g${step}`)];
    const verbs = [
      `rename('${newer}', '${older}')`,
      `replace(['${newer}'], { ${older}: { type: 'string' } }, { down: (value) => ({ ${older}: value.${newer}.trim() }) })`,
      `had('${older}', { type: 'string' }, (value) => value.${newer}).without('${newer}')`,
      `lookUp('${older}', { type: 'string' }, { key: (value) => value.${newer}, load: (keys) => keys }).without('${newer}')`,
      `without('${newer}').restore('${newer}').defaulted('${newer}', '').rename('${newer}', '${older}')`,
    ];
    return `.version('${50 - step}', (v) => v.${verbs[step % verbs.length]})`;
  });
  return `import { createApi, model, type VersionOf } from 'backcast';
    import { same } from '../spec/model/types/same.js';
    const Wide = model('Wide', ${schema})${steps.join('\n')};
    const api = createApi({ vendor: 'acme', versions: ${JSON.stringify(Array.from({ length: 51 }, (_, index) => String(index + 1)))}, models: [Wide] });
    same<VersionOf<typeof api, typeof Wide, '1'>, { ${names.map((name) => `${name}: string`).join('; ')} }>();
    same<VersionOf<typeof api, typeof Wide, '51'>['f0'], string>();
    // @ts-expect-error The first step renamed it.
    Wide.version('0', (v) => v.without('f0'));`;
}

describe('types', () => {
  let errors: string[];
  const errorsIn = (file: string) => errors.filter((error) => error.includes(file));

  before(function () {
    this.timeout(300_000);
    const folder = mkdtempSync('types-');
    try {
      writeFileSync(`${folder}/long-chain.ts`, longChain());
      errors = typeErrors([
        ...['json-schema', 'libraries', 'by-version', 'new-steps', 'rows', 'mistakes'].map(fixture),
        `${folder}/long-chain.ts`,
      ]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('follow the chain of a JSON Schema model, nested ones included', () =>
    expect(errorsIn('json-schema.ts')).to.eql([]));
  it('follow the chain of Zod, Valibot and ArkType models', () =>
    expect(errorsIn('libraries.ts')).to.eql([]));
  it('follow always, restore, lookUp, paths and derived models', () =>
    expect(errorsIn('new-steps.ts')).to.eql([]));
  it('take a null in an optional field only with omitNulls', () => expect(errorsIn('rows.ts')).to.eql([]));
  it('reach each handler of byVersion', () => expect(errorsIn('by-version.ts')).to.eql([]));
  it('follow fifty steps on thirty fields', () => expect(errorsIn('long-chain.ts')).to.eql([]));

  const lines = readFileSync(fixture('mistakes'), 'utf8').split('\n');
  const mistakes = lines
    .map((line, index) => ({ parts: line.split('; // '), at: `mistakes.ts:${index + 1}:` }))
    .filter(({ parts }) => parts.length === 2);
  for (const { parts, at } of mistakes) {
    it(`refuse ${parts[0]}`, () => expect(errorsIn(at).join('\n')).to.include(parts[1]));
  }
  it('refuse nothing else there', () =>
    expect(errorsIn('mistakes.ts').filter((error) => !mistakes.some(({ at }) => error.includes(at)))).to.eql(
      [],
    ));
});
