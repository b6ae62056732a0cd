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
  if (!origin) return matches;

  // A spreadsheet may have rewritten the very cells by which a row is known. It keeps the order of rows, though.
  const taken = new Set(matches);
  return matches.map((match, index) => {
    if (match >= 0 || taken.has(index) || index >= seen.length) return match;
    const object = shapeFor(shape, sent[index], picker);
    const key = (object && keyOf(object)) ?? [];
    const [before, after] = [seen, sent].map((list) =>
      valueAt(project(shape, list[index], { picker, keeps: isSent }), key),
    );
    return isRewrite(origin, [...pathOf(index), ...key], after, before) ? index : -1;
  });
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
