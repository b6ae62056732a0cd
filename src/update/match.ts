import type { Element } from '../edits/change.js';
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

/** Stored elements that the client never saw keep their places, and those that it wrote fill the others in turn. */
export function withUnseen(
  written: readonly Element[],
  unseen: readonly Element[],
  storedCount: number,
): Element[] {
  const kept = new Map(unseen.map((element) => [element.from, element]));
  const all: Element[] = [];
  let next = 0;
  for (let index = 0; index < storedCount; index++) {
    const element = kept.get(index) ?? written[next++];
    if (element) all.push(element);
  }
  return all.concat(written.slice(next));
}
