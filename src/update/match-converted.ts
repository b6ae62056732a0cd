import type { Picker } from '../compile/picker.js';
import { wireIfAble } from '../compile/runtime.js';
import { fieldIn } from '../edits/stored.js';
import { itemOf, type ValueShape } from '../schema/shape.js';
import { attempt, canonical, lazy, recordOf } from '../values.js';
import { waysToMatch } from './keys.js';
import { matchElements, type Fingerprint } from './match.js';
import { project } from './project.js';

interface Lists {
  readonly stored: readonly unknown[];
  /** What `up` gave. */
  readonly incoming: readonly unknown[];
  /** What `up` gives when nothing is edited. It is asked only if keys and equality leave a doubt. */
  readonly unedited: () => readonly unknown[];
}

/**
 * For each element that `up` gave, the index of the stored one that it was made from, or -1. `shown` has the
 * stored elements that outlive a round trip, each with its index in `unedited`.
 */
export function matchConverted(
  list: ValueShape,
  { stored, incoming, unedited }: Lists,
  picker: Picker,
  hasSlots: boolean,
): { matches: number[]; shown: () => Map<number, number> } {
  if (list.tuple) {
    return {
      matches: incoming.map((_, index) => (index < stored.length ? index : -1)),
      shown: lazy(() => new Map(unedited().map((_, index) => [index, index]))),
    };
  }
  const shape = itemOf(list, 0);
  const look = (element: unknown): string | undefined =>
    attempt(() => canonical(project(shape, element, { picker, leaf: wireIfAble })));
  const shown = lazy(() => {
    const others = unedited();
    const matches = matchElements(stored.length, others.length, [
      ...waysToMatch(shape, [stored, others], picker, look).ways,
      ...byText(stored, others),
      [() => '', () => ''],
    ]);
    return new Map(matches.flatMap((from, index) => (from < 0 ? [] : [[from, index] as const])));
  });

  const { ways, keys } = waysToMatch(shape, [stored, incoming], picker, look);
  const matches = matchElements(stored.length, incoming.length, ways);
  // A new element has lost its read-only key on the way, and one with a key of its own is new by that.
  const storedKeys = new Set(keys[0]);
  const isSettled =
    !matches.includes(-1) ||
    stored.length === 0 ||
    (!storedKeys.has(undefined) && keys[1]!.some((key) => storedKeys.has(key)));
  if (isSettled) return { matches, shown };

  const asShown: [Fingerprint, Fingerprint] = [
    (index) => (shown().has(index) ? look(unedited()[shown().get(index)!]) : undefined),
    (index) => look(incoming[index]),
  ];
  const keyless = incoming.map((element, index) => (keys[1]![index] === undefined ? element : undefined));
  const visible = stored.map((element, index) => (shown().has(index) ? element : undefined));
  return {
    matches: matchElements(stored.length, incoming.length, [
      asShown,
      ...ways,
      ...(hasSlots ? byText(visible, keyless) : []),
    ]),
    shown,
  };
}

/** A converter may have kept nothing of an element but a name. */
function byText(stored: readonly unknown[], others: readonly unknown[]): [Fingerprint, Fingerprint][] {
  const textOf = (element: unknown, name: string): string | undefined => {
    const field = fieldIn(element, name);
    return typeof field === 'string' && field !== '' ? field : undefined;
  };
  return Object.keys(recordOf(others.find(Boolean)) ?? {})
    .slice(0, MAX_NAMES)
    .map((name) => [(index) => textOf(stored[index], name), (index) => textOf(others[index], name)]);
}

/** In a map, the names are the client's to choose. */
const MAX_NAMES = 32;
