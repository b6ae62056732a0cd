// Walks a newest value beside the change that made it.
import { inside, type Edited } from '../edits/change.js';
import { fieldIn, type Stored } from '../edits/stored.js';
import { fieldOf, itemOf, type Shape, type ValueShape } from '../schema/shape.js';
import {
  elementsOf,
  isList,
  isPlainObject,
  isRecord,
  recordOf,
  sameValue,
  setField,
  valueAt,
  type Fields,
} from '../values.js';
import type { Input } from './library-input.js';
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

/** One place in a library's run on an updated value. */
interface Run {
  readonly value: unknown;
  readonly edited: Edited;
  /** What the library was given: it lacks the fields that its schema does not declare. */
  readonly input: unknown;
  readonly output: unknown;
  /** Its output for the stored value. Asking runs it again. */
  readonly unedited: Stored;
  readonly standIns?: Input['standIns'];
}

/** The library's output, with what it was not given put back, and with no stored part transformed twice. */
export function withStoredParts(run: Run): unknown {
  const { value, edited, input, output } = run;
  const at = (key: string | number): Run => ({
    standIns: run.standIns,
    value: valueAt(value, [key]),
    edited: inside(edited, key),
    input: valueAt(input, [key]),
    output: valueAt(output, [key]),
    unedited: () => storedAt(edited, run.unedited(), key),
  });
  if (!edited && value !== undefined) return followsEdit(run) ? output : value;
  if (isList(output) && isList(value) && output.length === value.length)
    return typeof value[0] === 'object' || edited !== 'new'
      ? output.map((_, index) => withStoredParts(at(index)))
      : output;
  if (!isRecord(output) || !isPlainObject(value)) return output;
  // A copy, since the library may have frozen it.
  const restored: Fields = isPlainObject(output) ? Object.fromEntries(Object.entries(output)) : output;
  for (const name of run.standIns?.get(input) ?? []) Reflect.deleteProperty(restored, name);
  if (restored === output) return output;
  for (const name of Object.keys(value)) {
    const field = at(name);
    if (Object.hasOwn(output, name)) setField(restored, name, withStoredParts(field));
    // Otherwise a transform took it away, as it does with a password that it has hashed.
    else if (field.input === undefined || !field.edited) setField(restored, name, field.value);
  }
  return restored;
}

/** Whether a transform of the whole object makes a stored field out of an edited one, as a slug out of a title. */
function followsEdit({ value, input, output, unedited }: Run): boolean {
  if (output === undefined || output === input || sameValue(output, value)) return false;
  const before = unedited();
  // A field that changes with no edit at all is being transformed twice.
  return !sameValue(output, before) && (input === undefined || sameValue(before, value));
}
