import type { Fields } from '../values.js';
import { fieldsOf, JSON_TYPES, type JsonType, type Shape, type UnionShape } from './shape.js';
import { resolve, type ShapeOf } from './walk.js';
import { isRequired } from './marks.js';

/**
 * A union whose branches differ by type or by a tag, as a schema that checks only the branch that a
 * value is in. `anyOf` accepts the same values, but blames one for the faults of every other branch too.
 */
export function dispatch(
  { branches }: UnionShape,
  shapeOf: ShapeOf,
  write: (branch: Shape) => Fields,
): Fields | undefined {
  const objects = branches.filter((branch) => typesOf(branch, shapeOf).join() === 'object');
  const tag = objects.length > 1 ? tagOf(objects, shapeOf) : undefined;
  const others = tag ? branches.filter((branch) => !objects.includes(branch)) : branches;
  const types = [...others.flatMap((branch) => typesOf(branch, shapeOf)), ...(tag ? ['object'] : [])];
  const kinds = new Set(types.map((type) => (type === 'integer' ? 'number' : type)));
  if (kinds.size < types.length || others.some((branch) => typesOf(branch, shapeOf).length === 0))
    return undefined;

  const cases = others.map((branch) => ({ if: { type: typesOf(branch, shapeOf) }, then: write(branch) }));
  if (!tag) return { type: types, allOf: cases };
  const tagged = (values: readonly unknown[]): Fields => ({
    type: 'object',
    required: [tag.name],
    properties: { [tag.name]: { enum: values } },
  });
  return {
    type: types,
    allOf: [
      ...cases,
      { if: { type: 'object' }, then: tagged(tag.values.flat()) },
      ...objects.map((branch, index) => ({ if: tagged(tag.values[index]!), then: write(branch) })),
    ],
  };
}

function typesOf(shape: Shape, shapeOf: ShapeOf): readonly JsonType[] {
  const found = resolve(shape, shapeOf);
  if (found.kind === 'value') return found.types ?? JSON_TYPES;
  return [...new Set(found.branches.flatMap((branch) => typesOf(branch, shapeOf)))];
}

/** A field that every object must have, with constants that no two of them share. */
function tagOf(
  objects: readonly Shape[],
  shapeOf: ShapeOf,
): { name: string; values: (readonly unknown[])[] } | undefined {
  const valuesOf = (object: Shape, name: string): readonly unknown[] => {
    const found = resolve(object, shapeOf);
    if (found.kind !== 'value' || !isRequired(found, name, 'update')) return [];
    const field = resolve(fieldsOf(found).get(name)!, shapeOf);
    const values = field.kind === 'value' ? (field.values ?? []) : [];
    return values.some((value) => Object(value) === value) ? [] : values;
  };
  const first = resolve(objects[0]!, shapeOf);
  return [...((first.kind === 'value' && first.required) || [])]
    .filter((name) => !(name in Object.prototype))
    .map((name) => ({ name, values: objects.map((object) => valuesOf(object, name)) }))
    .find(
      ({ values }) =>
        values.every((own) => own.length > 0) && new Set(values.flat()).size === values.flat().length,
    );
}
