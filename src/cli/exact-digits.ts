import { findLeaves } from '../update/inspect.js';
import { isList, isRecord, valueAt } from '../values.js';

/**
 * `openapi()` gives plain JSON, which rounds a limit such as 9223372036854775807. This puts back the digits that the
 * team's document had: at the same place, or wherever a step has moved the number to.
 */
export function withDigitsOf(source: unknown, rewritten: unknown): unknown {
  const exact = new Map<unknown, unknown>();
  for (const { leaf } of findLeaves(source, (each) => typeof each === 'bigint')) {
    const rounded = Number(leaf);
    // If two integers round alike, only the place can tell them apart.
    exact.set(rounded, (exact.get(rounded) ?? leaf) === leaf ? leaf : rounded);
  }
  const restore = (value: unknown, own: unknown): unknown => {
    if (isList(value)) return value.map((item, index) => restore(item, valueAt(own, [index])));
    if (isRecord(value))
      return Object.fromEntries(
        Object.entries(value).map(([key, inner]) => [key, restore(inner, valueAt(own, [key]))]),
      );
    return typeof own === 'bigint' && Number(own) === value ? own : (exact.get(value) ?? value);
  };
  return exact.size > 0 ? restore(rewritten, source) : rewritten;
}
