import { createApi, model } from 'backcast';
import { expect } from 'chai';
import { check, clientTypes } from 'backcast/contracts';
import { build, messages } from '../contracts/check-support.js';
import { declarationErrors } from '../contracts/client-types-support.js';
import { definitions } from '../support/github.js';
import { readShared } from '../support/shared.js';

const [older, newer] = ['2019-03', '2020-03'].map(
  (month) => readShared(`data/stripe/${month}/spec3.json`).components.schemas,
);

/** The JSON types that a schema of Stripe's allows, read straight from the file. */
function typesOf(schema: any, schemas: any): string[] {
  if (schema.$ref) return typesOf(schemas[schema.$ref.split('/').at(-1)], schemas);
  if (schema.anyOf)
    return [...new Set<string>(schema.anyOf.flatMap((branch: any) => typesOf(branch, schemas)))].sort();
  return [schema.type];
}

/** `kind model field` for each field that is gone, has another type or may now be null. */
function walk(name: string, before: any, after: any, path = '', schemas = newer): string[] {
  if (path && typesOf(before, older).join() !== typesOf(after, schemas).join())
    return [`retyped ${name} ${path}`];
  const own = path && after.nullable && !before.nullable ? [`nullable ${name} ${path}`] : [];
  if (before.items && after.items)
    return [...own, ...walk(name, before.items, after.items, `${path}[]`, schemas)];
  if (!before.properties || !after.properties) return own;
  return own.concat(
    Object.keys(before.properties).flatMap((field) => {
      const at = path ? `${path}.${field}` : field;
      return field in after.properties
        ? walk(name, before.properties[field], after.properties[field], at, schemas)
        : `removed ${name} ${at}`;
    }),
  );
}

function compare(lock: string, schemas: any) {
  const { breaks, ...rest } = check(build(schemas, 'none'), lock);
  const reported = breaks.map(
    ({ kind, model, field }) => `${kind.replace('renamed', 'removed')} ${model} ${field}`,
  );
  const walked = Object.keys(older).flatMap((name) =>
    name in schemas ? walk(name, older[name], schemas[name], '', schemas) : [],
  );
  return { ...rest, breaks, reported, walked };
}

describe("check, of Stripe's schemas", () => {
  let lock: string;
  before(() => ({ lock } = check(build(older, 'none'))));

  it('reports every field that 2020 removed, retyped or made nullable, and every schema that it dropped', () => {
    const start = performance.now();
    const { breaks, notices, reported, walked } = compare(lock, newer);
    console.log(
      `\n  ${breaks.length} breaks, ${walked.length} walked, in ${Math.round(performance.now() - start)} ms; lock ${lock.length} bytes`,
    );
    expect(walked).to.include('removed invoice billing');
    expect(reported).to.include.members(walked);
    const dropped = [...breaks, ...notices].filter(({ message }) =>
      /the model (was removed|is now named)/.test(message),
    );
    expect(dropped.map((change) => change.model)).to.have.members(
      Object.keys(older).filter((name) => !(name in newer)),
    );
  });

  // The two files have no field whose JSON type changed.
  it('reports exactly the fields that are retyped when every integer becomes a string', () => {
    const { reported, walked } = compare(
      lock,
      JSON.parse(JSON.stringify(older).replaceAll('"type":"integer"', '"type":"string"')),
    );
    expect(walked.length).to.be.above(100);
    expect(reported).to.have.members(walked);
  });

  it('reports nothing for 2019 against itself', () => {
    expect(check(build(older, 'none'), lock)).to.eql({ ok: true, breaks: [], notices: [], steps: [], lock });
  });

  it('passes 2020 as a new version, once the dropped schemas are listed and the printed steps are added', () => {
    const schemas = { ...older, ...newer };
    const { steps } = check(build(schemas, 'none'), lock);
    expect(steps).to.not.eql([]);
    const { breaks, notices } = check(build(schemas, 'none', steps, ['1', '2']), lock);
    // Such a notice would say that a printed converter fails on a value.
    expect(
      messages([...breaks, ...notices.filter(({ message }) => /not be sent|not tried/.test(message))]),
    ).to.eql([]);
  });

  it('finds the same removals when the schemas are cyclic definitions of one model', () => {
    const asOne = (schemas: object) =>
      build(
        {
          Root: {
            type: 'object',
            properties: { invoice: { $ref: '#/components/schemas/invoice' } },
            components: { schemas },
          },
        },
        'none',
      );
    const own = check(asOne(older)).lock;
    expect(check(asOne(older), own)).to.deep.include({ breaks: [], notices: [] });
    expect(check(asOne(newer), own).breaks.map(({ field }) => field)).to.include.members([
      'invoice.billing',
      'invoice.date',
    ]);
  });
});

describe("Stripe's and GitHub's schemas, on routes", () => {
  for (const [name, schemas] of Object.entries({ Stripe: newer, GitHub: definitions })) {
    it(`give types that compile, and a lock that holds, for ${name}`, () => {
      const models = Object.entries<object>(schemas).map(([name, schema]) => model(name, schema));
      const api = createApi({ vendor: 'acme', versions: ['1'], models });
      for (const each of models)
        api.route({ method: 'PUT', path: `/${each.name}`, accepts: each, returns: each });
      const types = clientTypes(api, '1');
      expect(types.match(/^export /gm)!.length).to.be.above(2 * models.length);
      expect(declarationErrors(types)).to.eql([]);
      expect(check(api, check(api).lock)).to.deep.include({ breaks: [], notices: [] });
    });
  }
});
