import type { Picker } from '../compile/picker.js';
import { encodeIfAble } from '../compile/runtime.js';
import {
  ENCODE,
  fieldOf,
  fieldsOf,
  itemOf,
  keyOf,
  type Encode,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import { reachesShortOfModels } from '../schema/walk.js';
import { elementsOf, getField, isPlainObject, recordOf, remember, setField, type Fields } from '../values.js';

/** Which part of a value to copy, and in what form. */
export interface Projection {
  /** Knows the shapes of nested models. */
  readonly picker: Picker;
  readonly keeps?: (field: Shape, isNestedKey: boolean) => boolean;
  readonly leaf?: (value: unknown, shape: Shape) => unknown;
  /** A nested model is left as it is. */
  readonly stopsAtModels?: boolean;
}

/** A copy with only the fields that the shape declares. */
export function project(shape: Shape, value: unknown, projection: Projection, isNested = false): unknown {
  const { picker, keeps, leaf, stopsAtModels } = projection;
  if (value === undefined || (stopsAtModels && shape.kind === 'ref' && shape.target.isModel)) return value;
  if (leaf && shape.keywords[ENCODE]) return leaf(value, shape);
  if (shape.kind === 'ref') return project(picker.shapeOf(shape.target), value, projection, isNested);
  if (typeof value !== 'object' || value === null)
    return leaf && typeof value === 'bigint' ? leaf(value, shape) : value;
  if (shape.kind === 'union') {
    const branch = shape.branches[picker.pick(shape, value)];
    return branch ? project(branch, value, projection, isNested) : value;
  }
  // What a schema does not describe may be an instance, which must stay one.
  if (!shape.types && !shape.fields && !isPlainObject(value) && !Array.isArray(value))
    return leaf ? leaf(value, shape) : value;
  const elements = elementsOf(value);
  if (elements)
    return elements.map((element, index) => project(itemOf(shape, index), element, projection, true));
  const record = recordOf(value);
  if (!record) return leaf ? leaf(value, shape) : value;

  const copy: Fields = {};
  for (const name of namesIn(record, shape)) {
    const field = fieldOf(shape, name);
    if (field && (!keeps || keeps(field, isNested && keyOf(shape)?.[0] === name)))
      setField(copy, name, project(field, getField(record, name), projection, true));
  }
  return copy;
}

/** An object's own names, and those of its declared getters. */
export function namesIn(record: Fields, shape: ValueShape): Iterable<string> {
  return isPlainObject(record)
    ? Object.keys(record)
    : new Set([...Object.keys(record), ...fieldsOf(shape).keys()]);
}

/** A stored value with each codec's part as a client writes it. */
export function encodedOf(shape: Shape, value: unknown, picker: Picker): unknown {
  if (!remember(codecs, shape, () => reachesShortOfModels(shape, ({ keywords }) => !!keywords[ENCODE])))
    return value;
  const leaf = (inner: unknown, { keywords }: Shape): unknown =>
    keywords[ENCODE] ? encodeIfAble(keywords[ENCODE] as Encode, inner) : inner;
  return project(shape, value, { picker, stopsAtModels: true, leaf });
}

const codecs = new WeakMap<Shape, boolean>();
