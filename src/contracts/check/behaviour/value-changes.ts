import { canonical, getField, isList, isPlainObject, sameValue, type Path } from '../../../values.js';
import { shortened, showField } from '../compare/schema-change.js';

/** A part of a value that is no longer the same. */
export interface ValueChange {
  readonly path: Path;
  readonly was: unknown;
  readonly now: unknown;
}

/** Where two values differ. A field that only one of them has is `undefined` in the other. */
export function valueChanges(was: unknown, now: unknown, path: Path = []): ValueChange[] {
  if (was === now) return [];
  if (isList(was) && isList(now) && was.length === now.length)
    return was.flatMap((item, index) => valueChanges(item, now[index], [...path, index]));
  if (isPlainObject(was) && isPlainObject(now))
    return Object.keys({ ...was, ...now }).flatMap((name) =>
      valueChanges(getField(was, name), getField(now, name), [...path, name]),
    );
  return sameValue(was, now) ? [] : [{ path, was, now }];
}

/** The changes, less the fields that were added. */
export const lostValues = (was: unknown, now: unknown): ValueChange[] =>
  valueChanges(was, now).filter((change) => change.was !== undefined);

export const fieldOfChange = ({ path }: Pick<ValueChange, 'path'>): string =>
  showField(path.map((key) => (typeof key === 'number' ? '[]' : key))) ?? 'the value';

export const showValue = (value: unknown): string =>
  value === undefined ? 'nothing' : shortened(canonical(value));
