import type { Picker } from '../compile/picker.js';
import { pathTo, type At } from '../edits/change.js';
import { isExchanged, isSent } from '../schema/marks.js';
import { itemOf, keyOf, type Shape, type ValueShape } from '../schema/shape.js';
import { canonical, isRecord, valueAt, type Path } from '../values.js';
import { isSame } from './inspect.js';
import { shapeFor, waysToMatch } from './keys.js';
import { matchElements } from './match.js';
import type { Origin } from './origin.js';
import { project } from './project.js';

interface Surroundings {
  readonly picker: Picker;
  readonly origin: Origin | undefined;
  readonly at: At;
}

/** For each element that a client sent, the index of the one that it was made from, or -1; and whether the two are equal. */
export function matchSent(
  list: ValueShape,
  seen: readonly unknown[],
  sent: readonly unknown[],
  surroundings: Surroundings,
): { matches: number[]; isEqual: boolean[] } {
  const matches = Array<number>(sent.length).fill(-1);
  const isEqual = Array<boolean>(sent.length).fill(false);
  // A tuple's positions are its names.
  let start = Math.min(list.tuple?.length ?? 0, sent.length, seen.length);
  for (let index = 0; index < start; index++) matches[index] = index;
  // Most of a list comes back as it went, and needs no closer look.
  let [seenEnd, sentEnd] = [seen.length, sent.length];
  for (; start < seenEnd && start < sentEnd && isSame(seen[start], sent[start]); start++)
    isEqual[(matches[start] = start)] = true;
  for (
    ;
    start < seenEnd && start < sentEnd && isSame(seen[seenEnd - 1], sent[sentEnd - 1]);
    isEqual[sentEnd] = true
  )
    matches[--sentEnd] = --seenEnd;
  if (start === seenEnd || start === sentEnd) return { matches, isEqual };

  const middle = matchMiddle(
    itemOf(list, start),
    seen.slice(start, seenEnd),
    sent.slice(start, sentEnd),
    start,
    surroundings,
  );
  for (const [index, match] of middle.entries()) if (match >= 0) matches[start + index] = start + match;
  return { matches, isEqual };
}

function matchMiddle(
  shape: Shape,
  seen: readonly unknown[],
  sent: readonly unknown[],
  offset: number,
  { picker, origin, at }: Surroundings,
): number[] {
  const pathOf = (index: number): Path => [...pathTo(at), offset + index];
  const look = (element: unknown, keeps: (field: Shape) => boolean): string => {
    const part = project(shape, element, { picker, keeps });
    return canonical(origin ? (origin.withoutBlanks(pathOf(0), part) ?? null) : part);
  };
  const { ways, keys } = waysToMatch(shape, [seen, sent], picker, (element) => look(element, isSent));
  const matches = matchElements(seen.length, sent.length, [
    ...ways,
    // A client may leave out read-only fields, the key among them.
    [
      (index) => look(seen[index], isExchanged),
      (index) => (keys[1]![index] === undefined ? look(sent[index], isExchanged) : undefined),
    ],
  ]);
  if (!origin || !matches.includes(-1)) return matches;
  const rowsOf = (list: readonly unknown[]): Row[] =>
    list.map((element) => {
      const object = shapeFor(shape, element, picker);
      const value = origin.withoutBlanks(pathOf(0), project(shape, element, { picker, keeps: isSent }));
      return { value, key: (object && keyOf(object)) ?? [] };
    });
  return withRewritten(matches, rowsOf(seen), rowsOf(sent), (before, after, index) =>
    isRewrite(origin, [...pathOf(index), ...after.key], keyIn(after), valueAt(before.value, after.key)),
  );
}

/** An element, and the path of its key. With no key, it is known by all that it holds. */
interface Row {
  readonly value: unknown;
  readonly key: readonly string[];
}

const keyIn = ({ value, key }: Row): unknown => valueAt(value, key);

/**
 * A spreadsheet may have rewritten the very cells by which a row is known, and sorted the rows too.
 * Trying every pair would take quadratic time, so likely pairs are proposed, and `isSameRow` decides.
 */
function withRewritten(
  matches: number[],
  seen: readonly Row[],
  sent: readonly Row[],
  isSameRow: (before: Row, after: Row, index: number) => boolean,
): number[] {
  const likenesses: ((row: Row, index: number) => string)[] = [
    ({ value }) => roughly(value),
    (row) => roughly(keyIn(row)),
    ({ value, key }) => roughly(isRecord(value) && key[0] ? { ...value, [key[0]]: undefined } : value),
    (_row, index) => String(index),
  ];
  for (const likeness of likenesses) {
    const taken = new Set(matches);
    const proposed = matchElements(seen.length, sent.length, [
      [
        (index) => (taken.has(index) ? undefined : likeness(seen[index]!, index)),
        (index) => (matches[index]! >= 0 ? undefined : likeness(sent[index]!, index)),
      ],
    ]);
    for (const [index, from] of proposed.entries())
      if (from >= 0 && isSameRow(seen[from]!, sent[index]!, index)) matches[index] = from;
  }
  return matches;
}

/** Text that is the same for `007` and `7`, and for `true` and `TRUE`. */
function roughly(value: unknown): string {
  if (isRecord(value)) {
    const names = Object.keys(value).filter((name) => value[name] !== undefined);
    return JSON.stringify(names.sort().map((name) => [name, roughly(value[name])]));
  }
  if (typeof value !== 'string') return canonical(value);
  return value.trim() && Number.isFinite(Number(value)) ? String(Number(value)) : value.trim().toLowerCase();
}

function isRewrite(origin: Origin, path: Path, sent: unknown, seen: unknown): boolean {
  if (isSame(seen, sent) || (origin.isBlank(path) && origin.withoutBlanks(path, seen) === undefined))
    return true;
  if (!isRecord(sent) || !isRecord(seen))
    return sent !== undefined && seen !== undefined && origin.isRewriteOf(path, sent, seen);
  return Object.keys({ ...seen, ...sent }).every((name) =>
    isRewrite(origin, [...path, name], sent[name], seen[name]),
  );
}
