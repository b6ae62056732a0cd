import type { At } from '../edits/change.js';
import type { Difference } from './differences.js';
import { refusal } from './inspect.js';

/** Each trial converts the whole value, so only so many differences are tried alone. */
const MAX_SINGLE_TRIALS = 32;

const isShadowed = ({ within }: Difference): boolean => !!within && (within.stands || isShadowed(within));

/** Whether a difference is part of the change. */
function counts(difference: Difference): boolean {
  return difference.stands && !isShadowed(difference);
}

/**
 * Takes back every difference that the client's edit does not need.
 *
 * @param readsTheSame Whether the client would read what it wrote, with the differences that stand now.
 * @param mayBeEntangled Some differences may undo each other, as the halves of a name that was split elsewhere.
 */
export function takeBack(
  groups: readonly (readonly Difference[])[],
  readsTheSame: () => boolean,
  mayBeEntangled: boolean,
): void {
  const tryWithout = (some: readonly Difference[]): boolean => {
    if (some.length === 0) return false;
    for (const difference of some) difference.stands = false;
    if (readsTheSame()) return true;
    for (const difference of some) difference.stands = true;
    return false;
  };
  const isNoise = (difference: Difference): boolean => difference.isNoise();
  const standing = (): Difference[] => groups.flat().filter(counts);

  for (const group of groups) {
    const open = group.filter(counts);
    if (!tryWithout(open) && open.length > 1) tryWithout(open.filter(isNoise));
  }
  if (standing().length < 2) return;
  if (mayBeEntangled && !tryWithout(standing().filter(isNoise))) {
    // The client may have edited one such pair and left another alone.
    const noise = standing()
      .filter(isNoise)
      .slice(0, MAX_SINGLE_TRIALS / 4);
    for (const [index, first] of noise.entries())
      noise.slice(index + 1).some((second) => first.stands && second.stands && tryWithout([first, second]));
  }
  const mixed = groups.filter((group) => group.length > 1).flatMap((group) => group.filter(counts));
  for (const difference of mixed.slice(0, MAX_SINGLE_TRIALS))
    if (counts(difference)) tryWithout([difference]);
}

/** Removing version 1's `card` must not remove the second card, which it never showed. */
export function refuseUnseenRemovals(groups: readonly (readonly Difference[])[], at: At): void {
  if (groups.flat().some((each) => each.kind === 'element removed' && counts(each) && each.isNoise()))
    throw refusal(
      'cannot be stored without removing elements that this version does not show. Use a newer version',
      at,
    );
}
