import { Mistake } from '../errors.js';
import { isTypeBox } from '../schema/libraries/typebox.js';
import { merge } from '../schema/merge.js';
import type { Models } from '../schema/parse.js';
import { ANYTHING, NULL, refTo, type Definition, type Shape, type ValueShape } from '../schema/shape.js';
import { isStandard } from '../schema/standard.js';
import { isRecord } from '../values.js';
import { EACH, showPath } from './path.js';
import { open, resolve } from '../schema/walk.js';
import type { ModelOptions } from './types/model.js';

type Nested = NonNullable<ModelOptions['nested']>;

/** Schema libraries copy a nested schema, TypeBox among them, and the copy no longer says which model it is. */
export function hidesIdentity(schema: unknown): boolean {
  return isStandard(schema) || (isRecord(schema) && isTypeBox(schema));
}

/** Rebuilds a shape with `visit` applied to each inline object in it. `*` stands for a map's keys. */
export function mapObjects(
  root: Shape,
  visit: (object: ValueShape, path: string, keys: readonly string[]) => Shape | undefined,
): Shape {
  const entered = new Set<Definition>();
  const map = (shape: Shape, keys: readonly string[]): Shape => {
    if (shape.kind === 'union')
      return { ...shape, branches: shape.branches.map((branch) => map(branch, keys)) };
    if (shape.kind === 'ref') {
      if (shape.target.isModel || entered.has(shape.target)) return shape;
      entered.add(shape.target);
      const mapped = map(open(shape), keys);
      entered.delete(shape.target);
      return mapped;
    }
    const inMap = (members?: ReadonlyMap<string, Shape>, key?: string): Map<string, Shape> | undefined =>
      members && new Map([...members].map(([name, member]) => [name, map(member, [...keys, key ?? name])]));
    return (
      (keys.length > 0 && shape.fields ? visit(shape, showPath(keys), keys) : undefined) ?? {
        ...shape,
        fields: inMap(shape.fields),
        patterns: inMap(shape.patterns, '*'),
        rest: shape.rest && map(shape.rest, [...keys, '*']),
        tuple: shape.tuple?.map((item, index) => map(item, [...keys, String(index)])),
        items: shape.items && map(shape.items, [...keys, EACH]),
      }
    );
  };
  return map(root, []);
}

function hasAllFields(object: ValueShape, model: Definition): boolean {
  const covers = (shape: Shape): boolean => {
    const found = resolve(shape);
    if (found.kind === 'union') return found.branches.some(covers);
    return !!found.fields?.size && [...found.fields.keys()].every((name) => object.fields?.has(name));
  };
  return covers(model.shape);
}

/** Makes the inline objects that `nested` names into the models that it says they are. */
export function markNested(root: Shape, nested: Nested, models: Models): Shape {
  const unused = new Set(Object.keys(nested).filter((path) => nested[path] !== null));
  if (unused.size === 0) return root;
  const marked = mapObjects(root, (object, path) => {
    const given = Object.hasOwn(nested, path) ? nested[path] : undefined;
    const model = given && models.embedded(given);
    if (!model || !hasAllFields(object, model)) return undefined;
    unused.delete(path);
    // The model describes its own fields, nested models included; the copy adds only what it extends it with.
    const own = resolve(model.shape);
    const fields = new Map(
      [...object.fields!].filter(([name]) => own.kind === 'union' || !own.fields?.has(name)),
    );
    const refined = merge(refTo(model), { ...object, fields, types: undefined });
    return object.types?.includes('null')
      ? { kind: 'union', keywords: {}, exclusive: false, branches: [refined, NULL] }
      : refined;
  });
  for (const path of unused)
    throw new Mistake(
      `nested names '${path}', where no inline object has all the fields of that model. Correct the path, or remove it.`,
    );
  return marked;
}

/** The same for a schema that is no model, and so has no options in which to say what it holds. */
export function refuseLookalikesInSubject(root: Shape, stepped: readonly Definition[]): void {
  const holder: Shape = { ...ANYTHING, fields: new Map([['', root]]) };
  mapObjects(holder, (object, path) => {
    const twin = stepped.find((model) => hasAllFields(object, model));
    if (!twin) return undefined;
    const place = path.replace(/^\./, '');
    throw new Mistake(
      `${place ? `'${place}'` : 'it'} has all the fields of ${twin.name}, but its schema library does not say whether it is that model. ` +
        (place
          ? `Make the schema a model, with { nested: { '${place}': ${twin.name} } } if it is, or { nested: { '${place}': null } } if not.`
          : `Write { allOf: [${twin.name}, …] } if it is, or make it a model of its own if not.`),
    );
  });
}

/** An unrecognised copy of a model would be sent to old clients in its newest shape. */
export function refuseLookalikes(root: Shape, nested: Nested, stepped: readonly Definition[]): void {
  mapObjects(root, (object, path) => {
    const twin = Object.hasOwn(nested, path)
      ? undefined
      : stepped.find((model) => hasAllFields(object, model));
    if (!twin) return undefined;
    throw new Mistake(
      `'${path}' has all the fields of ${twin.name}, but its schema library does not say whether it is that model. ` +
        `Say so in model()'s options: { nested: { '${path}': ${twin.name} } } if it is, or { nested: { '${path}': null } } if not.`,
    );
  });
}
