import { remember } from '../../values.js';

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
    const waiting = new Map<string | undefined, number[]>();
    for (let index = storedCount - 1; index >= 0; index--) {
      if (!taken.has(index)) remember(waiting, ofStored(index), () => []).push(index);
    }
    waiting.delete(undefined);
    for (let index = 0; index < incomingCount; index++) {
      const match = matches[index] === -1 ? waiting.get(ofIncoming(index))?.pop() : undefined;
      if (match !== undefined) taken.add((matches[index] = match));
    }
  }
  return matches;
}
