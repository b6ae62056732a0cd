// What a client does to a value that it has read.
import type { Dice } from '../oracle/dice.js';
import { differences, getAt, isPlain, setAt, type Path } from '../oracle/plain.js';
import { below, isElement, isMarked, isScalar, keyIn, leavesOf, type Place } from './places.js';
import { typeFor, type Leaf, type ListType } from './types.js';
import type { Values } from './values.js';

export interface Edit {
  name: string;
  path: Path;
  value: unknown;
  /** The places, in what was read, whose values the client changed. */
  changed: Path[];
  /** Those of them that it took away whole. */
  removed: Path[];
  /** The places, in the body, that hold something new. */
  written: Path[];
}

type Maker = (place: Place, values: Values, dice: Dice) => Omit<Edit, 'name' | 'path'> | false | undefined;

const setting = ({ path }: Place, value: unknown) => ({
  value,
  changed: [path],
  removed: [],
  written: [path],
});
const replacing = (place: Place, value: unknown) => ({ ...setting(place, value), removed: [place.path] });
const isFree = (place: Place) =>
  !isMarked(place, 'readOnly') && !isMarked(place, 'writeOnly') && !place.field?.role;
const isPresent = ({ value }: Place) => value !== undefined && value !== null;

const other: Maker = (place, values, dice) => {
  const value = place.type?.kind === 'leaf' ? dice.pick(values.others(place.type, place.value)) : undefined;
  return value !== undefined && setting(place, value);
};
const inList = (place: Place) => isFree(place) && Array.isArray(place.value);

const MAKERS: Record<string, Maker> = {
  'changes a value': (place, ...rest) => isFree(place) && isPresent(place) && other(place, ...rest),
  'changes several values': (place, values, dice) => {
    const parts = dice.shuffle(leavesOf(place).filter((each) => isFree(each) && isPresent(each)));
    const edits = parts.slice(0, 3).flatMap((part) => other(part, values, dice) || []);
    if (!isFree(place) || edits.length < 2) return;
    const changed = edits.flatMap((edit) => edit.changed);
    const set = (whole: unknown, edit: (typeof edits)[0]) =>
      setAt(whole, edit.changed[0]!.slice(place.path.length), edit.value);
    return { value: edits.reduce(set, place.value), changed, removed: [], written: changed };
  },
  'changes an alias': (place, ...rest) => place.field?.role === 'alias' && other(place, ...rest),
  'sets a secret': (place, ...rest) => place.field?.mark === 'writeOnly' && other(place, ...rest),
  'forges a read-only value': (place, values) =>
    place.field?.mark === 'readOnly' &&
    !place.field.role &&
    isScalar(place) && { value: values.leaf(place.type as Leaf), changed: [], removed: [], written: [] },
  'changes a key': (place, ...rest) =>
    place.field?.role === 'key' && (place.path.length > 1 || rest[1].oneIn(4)) && other(place, ...rest),
  'fills a field': (place, values) =>
    isFree(place) && !isPresent(place) && setting(place, values.sent(place.type!)),
  'removes a field': (place) =>
    isFree(place) && isPresent(place) && place.field?.isOptional && replacing(place, undefined),
  'sets null': (place) =>
    isFree(place) && isPresent(place) && place.field?.isNullable && replacing(place, null),
  'names another entity': (place, values) =>
    isFree(place) &&
    !!place.parent &&
    !!keyIn(place) &&
    !keyIn(place)!.field!.mark &&
    replacing(place, values.sent(place.type!)),
  'switches a branch': (place, values) => {
    const type = place.type?.kind === 'model' ? place.type.oldest : place.type;
    if (type?.kind !== 'union' || !isFree(place) || !isPresent(place)) return;
    return replacing(
      place,
      values.sent(type.branches.find((each) => each !== typeFor(type, place.value, 'oldest'))!),
    );
  },
  'reorders a list': (place) =>
    inList(place) &&
    place.value.length > 1 && { value: place.value.toReversed(), changed: [], removed: [], written: [] },
  'removes an element': (place, _, dice) => {
    const element = inList(place) && dice.pick(place.children);
    if (!element) return;
    const value = place.value.toSpliced(element.path.at(-1), 1);
    return { value, changed: [element.path], removed: [element.path], written: [] };
  },
  'changes an element, drops one and reorders the rest': (place, values, dice) => {
    const [dropped, ...kept] =
      inList(place) && place.children.every(keyIn) ? dice.shuffle(place.children) : [];
    const part = kept[0] && dice.pick(below(kept[0]).filter((each) => isFree(each) && isScalar(each)));
    const edit = part && other(part, values, dice);
    if (!edit) return;
    const inside = part.path.slice(place.path.length + 1);
    const value = setAt(
      kept.map((each) => each.value),
      [0, ...inside],
      edit.value,
    );
    return {
      value,
      changed: [part.path, dropped!.path],
      removed: [dropped!.path],
      written: [[...place.path, 0, ...inside]],
    };
  },
  'adds an element': (place, values, dice) => {
    if (!inList(place)) return;
    const index = dice.int(0, place.value.length);
    const value = place.value.toSpliced(index, 0, values.sent((place.type as ListType).item));
    return { value, changed: [], removed: [], written: [[...place.path, index]] };
  },
};

export const EDITS = Object.keys(MAKERS);

export function randomEdit(seen: Place, values: Values, dice: Dice): Edit | undefined {
  const places = dice.shuffle(below(seen).filter(({ type }) => type));
  for (const name of dice.shuffle([...EDITS, EDITS[0]!])) {
    for (const place of places) {
      const edit = MAKERS[name]!(place, values, dice);
      if (edit) return { name, path: place.path, ...edit };
    }
  }
}

const without = (body: Place, test: (place: Place) => boolean): unknown =>
  leavesOf(body)
    .filter(test)
    .reduce((value, { path }) => setAt(value, path, undefined), body.value);

/** Many clients send back only what they may write, and the keys of elements. */
export const withoutReadOnly = (body: Place) =>
  without(body, (place) => isMarked(place, 'readOnly') && !(place.field?.role && isElement(place.parent!)));

/** An alias that comes back with the body still means the field that was left out, so a removal takes both. */
export const withoutAliases = (body: Place) => without(body, ({ field }) => field?.role === 'alias');

/** The merge patch that makes `body` of `seen`, which differ only at `path`. It may restate all that is there. */
export function patchOf(seen: any, body: any, [name, ...rest]: Path, isWhole: boolean): unknown {
  if (body === undefined) return null;
  if (!isPlain(seen) || !isPlain(body)) return body;
  const differs = (each: string) => isWhole || differences(seen[each], body[each]).length > 0;
  const names = name === undefined ? Object.keys({ ...seen, ...body }).filter(differs) : [name];
  return Object.fromEntries(
    names.map((each) => [each, patchOf(getAt(seen, [each]), getAt(body, [each]), rest, isWhole)]),
  );
}
