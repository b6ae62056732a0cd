import type { Picker } from '../compile/picker.js';
import { wireIfAble } from '../compile/runtime.js';
import { inside, type Edited } from '../edits/change.js';
import { flagged } from '../schema/marks.js';
import { ENCODE, fieldOf, fieldsOf, NATIVE, type Shape } from '../schema/shape.js';
import { resolve } from '../schema/walk.js';
import { standInFor } from '../schema/stand-in.js';
import { nativeOf, settledFields } from '../schema/standard.js';
import { attempt, getField, isList, recordOf, setField, valueAt, type Fields, type Path } from '../values.js';
import { mapChildren } from './edited.js';
import { shapeFor } from './keys.js';
import type { ReadBudget } from './read-budget.js';

/** So many unions around an object multiply a library's work only a few times. */
const UNWATCHED_UNIONS = 3;

const startsWith = (path: Path, start: Path): boolean =>
  start.every((key, depth) => String(key) === String(path[depth]));

/** What a library is given for a value, and where that is made up. */
export interface Input {
  readonly picker: Picker;
  /** By object of the input, the names of its fields that are made up. */
  readonly standIns: Map<unknown, string[]>;
  /** The library lets stored fields pass as they are. */
  readonly isTrusted: boolean;
  /** Stored parts that it refuses, which would make it skip the checks and transforms around them. */
  readonly refused: readonly Path[];
  readonly budget: ReadBudget;
}

/** What the library expects: dates and bigints as such, no undeclared field, and something for each read-only one. */
export function prepare(
  shape: Shape,
  value: unknown,
  edited: Edited,
  path: (string | number)[],
  state: Input,
  outerUnions = 0,
): unknown {
  if (!edited && state.refused.some((refused) => refused.length === path.length && startsWith(path, refused)))
    return standInFor(shape);
  const encode = shape.keywords[ENCODE] as ((stored: unknown) => unknown) | undefined;
  if (encode && !edited) return attempt(() => encode(value));
  const found = shapeFor(shape, value, state.picker);
  if (!found) return value;
  const native = found.keywords[NATIVE];
  if (typeof value !== 'object' && typeof value !== 'bigint') return nativeOf(found, value);
  // A Date, an ObjectId or a bigint where the library takes text.
  if (!isList(value) && !recordOf(value))
    return !native && found.types?.includes('string') ? wireIfAble(value, found) : value;
  if (!found.types && !found.fields) return value;

  const unions = outerUnions + Number(resolve(shape).kind === 'union');
  const settled = new Set<string>();
  const copy = mapChildren(found, value, (inner, child, key) => {
    const own = inside(edited, key);
    if (!own && state.isTrusted && typeof key === 'string' && found.fields?.has(key) && settled.add(key))
      return child;
    path.push(key);
    const prepared = prepare(inner, child, own, path, state, unions);
    path.pop();
    return prepared;
  });
  if (isList(copy)) return copy;

  const object = copy as Fields;
  const madeUp: string[] = [];
  for (const name of Object.keys(object)) if (!fieldOf(found, name)) delete object[name];
  for (const [name, field] of fieldsOf(found)) {
    const isOurs = flagged(field, 'readOnly') || !inside(edited, name);
    if (!found.required?.has(name) || !isOurs || getField(object, name) !== undefined) continue;
    setField(object, name, standInFor(field));
    madeUp.push(name);
    settled.add(name);
  }
  const given = unions > Math.max(outerUnions, UNWATCHED_UNIONS) ? state.budget.watch(object) : object;
  if (state.isTrusted && settled.size > 0) settledFields.set(given, settled);
  if (madeUp.length > 0) state.standIns.set(given, madeUp);
  return given;
}

/** Whether a place in the input is a made-up value, or inside one. */
export function isMadeUp(path: Path, input: unknown, { standIns, refused }: Input): boolean {
  let holder = input;
  for (const key of path) {
    if (standIns.get(holder)?.includes(String(key))) return true;
    holder = valueAt(holder, [key]);
  }
  return refused.some((start) => startsWith(path, start));
}
