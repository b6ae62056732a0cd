import { remember } from '../values.js';

/** Text by which an element is recognised; undefined if it cannot be recognised that way. */
export type Fingerprint = (index: number) => string | undefined;

/**
 * For each incoming element, the index of its stored counterpart, or -1. Each way of recognising
 * pairs off what the ways before it left. Position decides only among elements that look the same.
 */
export function matchElements(
  storedCount: number,
  incomingCount: number,
  ways: readonly (readonly [stored: Fingerprint, incoming: Fingerprint])[],
): number[] {
  const matches = Array<number>(incomingCount).fill(-1);
  const taken = new Set<number>();
  for (const [ofStored, ofIncoming] of ways) {
    if (taken.size === Math.min(storedCount, incomingCount)) break;
    const stored = recognised(storedCount, (index) => (taken.has(index) ? undefined : ofStored(index)));
    const incoming = recognised(incomingCount, (index) =>
      matches[index] === -1 ? ofIncoming(index) : undefined,
    );
    const pair = (index: number, match: number): unknown => taken.add((matches[index] = match));

    // Both ends are paired first, so that an edit or a removal between look-alikes shifts none of them.
    const shorter = Math.min(stored.length, incoming.length);
    let start = 0;
    for (; start < shorter && stored[start]!.text === incoming[start]!.text; start++)
      pair(incoming[start]!.index, stored[start]!.index);
    for (let left = shorter - start; left > 0 && stored.at(-1)!.text === incoming.at(-1)!.text; left--)
      pair(incoming.pop()!.index, stored.pop()!.index);

    const waiting = new Map<string, number[]>();
    for (const { index, text } of stored.slice(start).reverse())
      remember(waiting, text, () => []).push(index);
    for (const { index, text } of incoming.slice(start)) {
      const match = waiting.get(text)?.pop();
      if (match !== undefined) pair(index, match);
    }
  }
  return matches;
}

function recognised(count: number, fingerprint: Fingerprint): { index: number; text: string }[] {
  const found = [];
  for (let index = 0; index < count; index++) {
    const text = fingerprint(index);
    if (text !== undefined) found.push({ index, text });
  }
  return found;
}

/** An element of an updated list, with the index of its stored counterpart, or -1. */
interface Matched {
  readonly value: unknown;
  readonly match: number;
}

/** A converter showed only the stored elements at `shown`, as when one became many. The others keep their places. */
export function withUnseen(
  written: readonly Matched[],
  stored: readonly unknown[],
  shown: readonly number[],
): readonly Matched[] {
  // What was shown and is not recognised might be any of the others, and would then be there twice.
  if (shown.includes(-1)) return written;
  const [places, rewritten] = [new Set(shown), new Set(written.map(({ match }) => match))];
  let next = 0;
  const kept = stored.flatMap((value, match) => {
    if (places.has(match)) return written.slice(next, ++next);
    return rewritten.has(match) ? [] : [{ value, match }];
  });
  return [...kept, ...written.slice(next)];
}
