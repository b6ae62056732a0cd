import { remember } from '../../values.js';
import { flagged, isTaken } from '../marks.js';
import { ANYTHING, ENCODE, fieldsOf, isBare, restOf, type Shape } from '../shape.js';
import type { StandardSchema } from '../standard.js';
import { alternativesOf, NEWEST, reaches } from '../walk.js';
import { partOf, rewritesInput, wholeRulesOf } from './index.js';

const known = new WeakMap<Shape, boolean>();

/**
 * Whether a value has to be parsed field by field. Given a whole one, a library needs a made-up value for each
 * read-only field, and a check or transform of the object around it would take that for real.
 */
export function needsSplitting(library: StandardSchema, shape: Shape): boolean {
  return remember(known, shape, () => {
    // For a schema that contains itself.
    known.set(shape, false);
    const [only, other] = alternativesOf(shape).filter(({ types }) => types?.join() !== 'null');
    if (!only || other || shape.keywords[ENCODE] || only.keywords[ENCODE] || rewritesInput(library))
      return false;
    const rest = restOf(only);
    if (only.tuple ?? only.patterns ?? (only.fields && rest && !isBare(rest))) return false;
    const members: [string | number, Shape][] = only.items
      ? [[0, only.items]]
      : only.fields
        ? [...fieldsOf(only)]
        : [['key', rest ?? ANYTHING]];
    const parts = members
      .filter(([, member]) => isTaken(member))
      .map(([key, member]) => [partOf(library, key), member] as const);
    if (parts.some(([part]) => !part) || !reaches(only, NEWEST, (inner) => flagged(inner, 'readOnly')))
      return false;
    return wholeRulesOf(library).length > 0 || parts.some(([part, member]) => needsSplitting(part!, member));
  });
}
