// Walks a newest value beside the change that made it.
import { inside, type Edited } from '../edits/change.js';
import { fieldIn } from '../edits/stored.js';
import { fieldOf, itemOf, type Shape, type ValueShape } from '../schema/shape.js';
import { elementsOf, isList, isPlainObject, recordOf, setField, type Fields } from '../values.js';
import { stateOf } from './state.js';

export function storedAt(edited: Edited, stored: unknown, key: string | number): unknown {
  if (typeof edited !== 'object') return undefined;
  return edited.kind === 'list'
    ? elementsOf(stored)?.[edited.items[Number(key)]?.from ?? -1]
    : fieldIn(stored, String(key));
}

export function mapChildren(
  shape: ValueShape,
  value: unknown,
  visit: (shape: Shape, value: unknown, key: string | number) => unknown,
): unknown {
  if (isList(value)) return value.map((item, index) => visit(itemOf(shape, index), item, index));
  if (!recordOf(value) || (!shape.types && !shape.fields)) return value;
  const copy = stateOf(value, shape);
  for (const name of Object.keys(copy)) {
    const field = fieldOf(shape, name);
    if (field && copy[name] !== undefined) setField(copy, name, visit(field, copy[name], name));
  }
  return copy;
}

/** Puts back what the library stripped, and the stored parts, which it must not transform twice. */
export function restore(output: unknown, value: unknown, edited: Edited): unknown {
  if (!edited && value !== undefined) return value;
  if (isList(output) && isList(value) && output.length === value.length)
    return typeof value[0] === 'object' || edited !== 'new'
      ? output.map((inner, index) => restore(inner, value[index], inside(edited, index)))
      : output;
  if (!isPlainObject(output) || !isPlainObject(value)) return output;
  const restored: Fields = Object.fromEntries(Object.entries(output));
  for (const [name, inner] of Object.entries(value))
    setField(
      restored,
      name,
      Object.hasOwn(output, name) ? restore(output[name], inner, inside(edited, name)) : inner,
    );
  return restored;
}
