import { open } from '../schema/walk.js';
import { annotate, COMPUTED, fieldsOf, keyOf, type Shape, type Side } from '../schema/shape.js';
import { isTaken } from '../schema/marks.js';

/** A model is published once for each way in which it is used. A variant that differs from those before it adds its suffix. */
export const SUFFIXES = { response: '', create: 'Input', replace: 'Update', patch: 'Patch' };
export type Use = keyof typeof SUFFIXES;

export const sideOf = (use: Use): Side => (use === 'response' ? 'response' : 'request');

/** How a request with this method uses its body. */
export function useOf(method: string | undefined): Use {
  const name = method?.toLowerCase();
  return name === 'patch' ? 'patch' : name === 'put' ? 'replace' : 'create';
}

/** A copy in which `change` has replaced each shape directly inside. References are not followed. */
export function mapShapes(shape: Shape, change: (inner: Shape) => Shape): Shape {
  if (shape.kind === 'ref') return shape;
  if (shape.kind === 'union') return { ...shape, branches: shape.branches.map((branch) => change(branch)) };
  const each = (members?: ReadonlyMap<string, Shape>): Map<string, Shape> | undefined =>
    members && new Map([...members].map(([name, inner]) => [name, change(inner)]));
  return {
    ...shape,
    fields: each(shape.fields),
    patterns: each(shape.patterns),
    rest: shape.rest && change(shape.rest),
    tuple: shape.tuple?.map((item) => change(item)),
    items: shape.items && change(shape.items),
  };
}

/**
 * Makes the `readOnly` key of each nested object an optional field of a request. An update finds the stored element
 * of a list by its key, so a client that left `id` out would replace the element and lose its hidden fields.
 *
 * @param isNested The shape itself stands inside a body, and is not just the whole of one.
 */
export function withSendableKeys(shape: Shape, isNested: boolean): Shape {
  const isSameValue = shape.kind === 'union';
  const inner = mapShapes(shape, (each) => withSendableKeys(each, isNested || !isSameValue));
  const key = isNested && inner.kind === 'value' && keyOf(inner);
  return key ? withSendable(inner, key) : inner;
}

function withSendable(holder: Shape, [name, ...rest]: readonly string[]): Shape {
  if (name === undefined) return holder;
  const object = open(holder);
  if (object.kind !== 'value') return holder;
  const field = fieldsOf(object).get(name);
  if (!field) return holder;
  const fields = new Map(fieldsOf(object)).set(
    name,
    withSendable(isTaken(field) ? field : unlocked(field), rest),
  );
  if (fields.get(name) === field) return holder;
  const required = [...(object.required ?? [])].filter((each) => each !== name || isTaken(field));
  return { ...object, fields, required: new Set(required) };
}

/** The shape without its `readOnly` mark, which the fields inside it get instead. */
function unlocked(shape: Shape): Shape {
  const kept = open(shape);
  const { readOnly, [COMPUTED]: computed, ...keywords } = kept.keywords;
  return mapShapes({ ...kept, keywords }, (inner) =>
    kept.kind === 'union' ? unlocked(inner) : annotate(inner, { readOnly: true }),
  );
}
