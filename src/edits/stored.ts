// The stored value on its way down, as each edit sees it. Models nested in it stay in their newest shape.
import { fieldsOf, type UnionShape, type ValueShape } from '../schema/shape.js';
import { getField, isPlainObject, recordOf, setField, type Fields } from '../values.js';
import type { Branches, ObjectChange } from './change.js';

/** Gives the stored value at one place. Most edits never ask, so most of it is never converted. */
export type Stored = () => unknown;

export const NOTHING_STORED: Stored = () => undefined;

/** An edit may hide what told a union's branches apart, so a copy remembers the branch that its original was in. */
const BRANCHES = Symbol('branches');
type Tagged = { [BRANCHES]?: Branches } | undefined;

export function knownBranch(value: unknown, union: UnionShape): number | undefined {
  return (value as Tagged)?.[BRANCHES]?.get(union.original ?? union);
}

/** A copy that knows its branch. */
export function inBranch(value: unknown, union: UnionShape, index: number, shape?: ValueShape): unknown {
  if (!recordOf(value)) return value;
  const branches = new Map((value as Tagged)![BRANCHES]).set(union.original ?? union, index);
  return Object.defineProperty(copyOf(value, shape), BRANCHES, { value: branches });
}

export function fieldIn(value: unknown, name: string): unknown {
  return getField(recordOf(value), name);
}

export function valueIn(value: unknown, path: readonly string[]): unknown {
  return path.reduce(fieldIn, value);
}

/** A plain copy, in which the declared getters of a class instance are fields. */
export function copyOf(value: unknown, shape?: ValueShape): Fields {
  const record = recordOf(value) ?? {};
  const copy = { ...record };
  if (shape && !isPlainObject(record)) {
    for (const name of fieldsOf(shape).keys())
      if (!Object.hasOwn(copy, name)) setField(copy, name, getField(record, name));
  }
  const branches = (value as Tagged)?.[BRANCHES];
  return branches ? Object.defineProperty(copy, BRANCHES, { value: branches, writable: true }) : copy;
}

/** A copy with one field set. Anything but an object stays as it is. */
export function withValue(
  value: unknown,
  shape: ValueShape | undefined,
  name: string,
  inner: unknown,
): unknown {
  return recordOf(value) ? assign(copyOf(value, shape), name, inner) : value;
}

/** Sets a field of a copy. One that goes is not deleted, which would make every later copy slow. */
export function assign(copy: Fields, name: string, inner: unknown): Fields {
  if (name === '__proto__') setField(copy, name, inner);
  else copy[name] = inner;
  return copy;
}

/** What an object inherits: nothing if it is new, and less if it changed its branch. */
export function inherited({ isNew, dropped }: ObjectChange, stored: Stored): Stored {
  if (isNew) return NOTHING_STORED;
  return dropped
    ? () => dropped.reduce((value, name) => withValue(value, undefined, name, undefined), stored())
    : stored;
}
