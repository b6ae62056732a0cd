import type { Picker } from '../compile/picker.js';
import { wireOf } from '../compile/runtime.js';
import { valueIn } from '../edits/stored.js';
import { fieldsOf, keyOf, type Shape, type ValueShape } from '../schema/shape.js';
import { resolve } from '../schema/walk.js';
import { canonical, remember } from '../values.js';
import type { Fingerprint } from './match.js';

/** The plain shape that a value has, through references and unions. */
export function shapeFor(shape: Shape, value: unknown, picker: Picker): ValueShape | undefined {
  const found = resolve(shape, picker.shapeOf);
  if (found.kind === 'value') return found;
  const branch = found.branches[picker.pick(found, value)];
  return branch && shapeFor(branch, value, picker);
}

/** An object's key as text, if it has one. */
export function keyIn(object: ValueShape | undefined, value: unknown): string | undefined {
  const path = object && keyOf(object);
  const field = path && fieldsOf(object).get(path[0]!);
  const key = field && wireOf(valueIn(value, path), field);
  return key === undefined || key === null ? undefined : canonical(key);
}

export function haveOtherKeys(object: ValueShape, before: unknown, after: unknown): boolean {
  const old = keyIn(object, before);
  return old !== undefined && (keyIn(object, after) ?? old) !== old;
}

/** The ways to recognise the elements of one list in another, surest first, and each list's keys. */
export function waysToMatch(
  shape: Shape,
  lists: readonly [before: readonly unknown[], after: readonly unknown[]],
  picker: Picker,
  whole: (element: unknown) => string | undefined,
): { ways: [Fingerprint, Fingerprint][]; keys: (string | undefined)[][] } {
  const shapes = lists.map((list) =>
    list.map((element) => (typeof element === 'object' ? shapeFor(shape, element, picker) : undefined)),
  );
  const keys = lists.map((list, side) => list.map((element, index) => keyIn(shapes[side]![index], element)));
  const counts = new Map<string | undefined, number>();
  for (const key of keys.flat()) counts.set(key, (counts.get(key) ?? 0) + 1);
  // Comparing whole elements is needed only where a key does not settle the matter.
  const isAmbiguous = (key: string | undefined): boolean => key === undefined || counts.get(key)! > 2;
  // Elements of different kinds may each count their ids from 1.
  const kinds = new Map<unknown, number>();
  const kindOf = (side: number, index: number): number =>
    remember(kinds, shapes[side]![index], () => kinds.size);

  const ways: ((side: number, index: number, key: string | undefined) => string | undefined)[] = [
    (side, index, key) => (isAmbiguous(key) ? whole(lists[side]![index]) : undefined),
    (side, index, key) =>
      key !== undefined && isAmbiguous(key) ? `${kindOf(side, index)} ${key}` : undefined,
    (_side, _index, key) => key,
  ];
  return {
    keys,
    ways: ways.map((way) => [
      (index) => way(0, index, keys[0]![index]),
      (index) => way(1, index, keys[1]![index]),
    ]),
  };
}
