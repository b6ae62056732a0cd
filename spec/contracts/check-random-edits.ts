import { expect } from 'chai';
import fc from 'fast-check';
import { check } from 'backcast/contracts';
import { build, judge, messages, type Schemas } from './check-support.js';

const scalar = fc.constantFrom<object>(
  { type: 'string' },
  { type: 'string', maxLength: 20 },
  { type: 'integer' },
  { type: 'boolean' },
  { type: 'string', enum: ['red', 'green'] },
);

// Each object has an id, since an accepted list that hides a field needs a key.
const objectOf = (fields: Record<string, [object, boolean]>, more: object = {}) => ({
  type: 'object',
  properties: {
    id: { type: 'integer' },
    ...more,
    ...Object.fromEntries(Object.entries(fields).map(([name, [schema]]) => [name, schema])),
  },
  required: ['id', ...Object.keys(more), ...Object.keys(fields).filter((name) => fields[name][1])],
});

const { object } = fc.letrec<{ object: object; field: object; fields: Record<string, [object, boolean]> }>(
  (tie) => ({
    fields: fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd.e'), fc.tuple(tie('field'), fc.boolean()), {
      minKeys: 1,
      maxKeys: 3,
    }),
    object: tie('fields').map((fields) => objectOf(fields)),
    field: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.constantFrom('Root', 'Leaf').map(($ref) => ({ type: 'array', items: { $ref } })),
      tie('object'),
      tie('field').map((items) => ({ type: 'array', items })),
      tie('field').map((additionalProperties) => ({ type: 'object', additionalProperties })),
      fc.tuple(tie('fields'), tie('fields')).map((branches) => ({
        oneOf: branches.map((fields, tag) => objectOf(fields, { tag: { const: tag } })),
      })),
    ),
  }),
);

const models = fc.record({ Root: object, Leaf: object }).map((drawn): Schemas => {
  const schemas = JSON.parse(JSON.stringify(drawn));
  schemas.Root.properties.leaf = { $ref: 'Leaf' };
  return schemas;
});

/** Every field that may be edited, as its object and its name. */
function fieldsIn(node: any): [any, string][] {
  if (typeof node !== 'object') return [];
  const own = Object.keys(node.properties ?? {}).filter((name) => !['id', 'tag', 'leaf'].includes(name));
  return [...own.map((name): [any, string] => [node, name]), ...Object.values(node).flatMap(fieldsIn)];
}

type Edit = (holder: any, name: string) => unknown;
const isRequired = (holder: any, name: string) => holder.required.includes(name);
const unrequire: Edit = (holder, name) =>
  (holder.required = holder.required.filter((each: string) => each !== name));
const remove: Edit = (holder, name) => delete holder.properties[name] && unrequire(holder, name);

// Each gives false where it does not apply. The words say on which sides it breaks.
const EDITS: [string, Edit][] = [
  ['response request', remove],
  [
    'response request',
    (holder, name) => {
      holder.properties[`${name}2`] = holder.properties[name];
      if (isRequired(holder, name)) holder.required.push(`${name}2`);
      return remove(holder, name);
    },
  ],
  [
    'response request',
    ({ properties }, name) =>
      (properties[name] = { type: properties[name].type === 'string' ? 'number' : 'string' }),
  ],
  ['response', ({ properties }, name) => (properties[name].nullable = true)],
  ['response', (holder, name) => isRequired(holder, name) && unrequire(holder, name)],
  ['request', (holder, name) => !isRequired(holder, name) && holder.required.push(name)],
  [
    'request',
    (holder, name) => {
      holder.properties[`${name}New`] = { type: 'integer' };
      return holder.required.push(`${name}New`);
    },
  ],
  ['response', ({ properties }, name) => properties[name].enum?.push('blue') ?? false],
  ['response request', ({ properties }, name) => properties[name].enum?.pop() ?? false],
  [
    'request',
    ({ properties }, name) => properties[name].type === 'string' && (properties[name].maxLength = 2),
  ],
];

const edit = fc.tuple(fc.nat(), fc.nat());

/** Makes the edits, each to another field, and gives the sides that the first one breaks. */
function apply(schemas: Schemas, edits: [number, number][]): string {
  const fields = fieldsIn(schemas);
  const chosen = new Map(edits.map(([field, kind]) => [fields[field % fields.length], kind]));
  return [...chosen].map(([[holder, name], kind]) => {
    const start = kind % EDITS.length;
    return [...EDITS.slice(start), ...EDITS].find(([, make]) => make(holder, name) !== false)![0];
  })[0];
}

export function judgeRandomEdits(runs: number): void {
  const use = fc.constantFrom('response', 'request', 'both', 'none' as const);

  it('fails after an edit that breaks a side in use, and passes after the printed step', () => {
    fc.assert(
      fc.property(models, edit, use, (before, drawn, use) => {
        const after = structuredClone(before);
        const sides = apply(after, [drawn]);
        const breaks = use === 'both' || sides.includes(use === 'none' ? 'response' : use);
        expect(judge(before, after, use).ok).to.equal(!breaks);
      }),
      { seed: 7, numRuns: Number(process.env.RUNS ?? runs) },
    );
  });

  it('mends several edits at once', () => {
    fc.assert(
      fc.property(models, fc.array(edit, { minLength: 2, maxLength: 5 }), (before, edits) => {
        const after = structuredClone(before);
        apply(after, edits);
        expect(judge(before, after, 'both').ok).to.equal(false);
      }),
      { seed: 7, numRuns: Number(process.env.RUNS ?? runs / 2) },
    );
  });

  it('finds nothing when fields and branches are reordered and described', () => {
    const reversed = (node: any): any =>
      Array.isArray(node)
        ? node.map(reversed).reverse()
        : typeof node === 'object'
          ? {
              ...(node.type && { description: 'New words.' }),
              ...Object.fromEntries(
                Object.entries(node)
                  .reverse()
                  .map(([key, value]) => [key, reversed(value)]),
              ),
            }
          : node;
    fc.assert(
      fc.property(models, (schemas) => {
        const { lock } = check(build(schemas, 'both'));
        const result = check(
          build({ Root: reversed(schemas.Root), Leaf: reversed(schemas.Leaf) }, 'both'),
          lock,
        );
        expect([...messages(result.breaks), ...messages(result.notices), result.lock]).to.eql([lock]);
      }),
      { seed: 7, numRuns: runs / 2 },
    );
  });
}
