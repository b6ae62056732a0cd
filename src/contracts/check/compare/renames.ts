import { canonical, sameValue } from '../../../values.js';
import type { LockedNode } from '../lock/lock.js';
import { propertiesOf } from '../lock/schema-reader.js';

function likeness(left: string, right: string): number {
  const pairsOf = (name: string): string[] =>
    [
      ...name
        .toLowerCase()
        .replace(/[_-]/g, '')
        .matchAll(/(?=(..))/gs),
    ].map((match) => match[1]!);
  const [ours, theirs] = [pairsOf(left), pairsOf(right)];
  return ours.filter((pair) => theirs.includes(pair)).length / (ours.length + theirs.length || 1);
}

/**
 * Maps a locked name to today's, where one field is gone and one with the same schema is new. If several fit, the
 * names must be alike, as `first_name` and `firstName` are.
 */
export function guessRenames(was: LockedNode, now: LockedNode): Map<string, string> {
  const only = (node: LockedNode, other: LockedNode): { name: string; signature: string }[] =>
    [...propertiesOf(node)]
      .filter(([name]) => !Object.hasOwn(other.properties ?? {}, name))
      .map(([name, field]) => ({ name, signature: canonical([field, !!node.required?.includes(name)]) }));
  const came = only(now, was);
  const pairs = only(was, now).flatMap(({ name: older, signature }) =>
    came
      .filter((field) => field.signature === signature)
      .map(({ name: newer }) => ({ older, newer, signature, likeness: likeness(older, newer) })),
  );

  const renames = new Map<string, string>();
  const taken = new Set<string>();
  for (const { older, newer, signature, likeness } of pairs.toSorted((a, b) => b.likeness - a.likeness)) {
    if (renames.has(older) || taken.has(newer)) continue;
    if (
      likeness < 0.15 &&
      pairs.some((pair) => pair.signature === signature && (pair.older !== older || pair.newer !== newer))
    )
      continue;
    renames.set(older, newer);
    taken.add(newer);
  }
  return renames;
}

/** The fields that moved into an object: `[address, city]` if `flat` has `city` where `grouped` has `address.city`. */
export function guessGrouping(grouped: LockedNode, flat: LockedNode): [group: string, name: string][] {
  const [outer, loose] = [propertiesOf(grouped), propertiesOf(flat)];
  const isRequired = (node: LockedNode, name: string): boolean => !!node.required?.includes(name);
  const taken = new Set(outer.keys());
  return [...outer].flatMap(([group, node]) => {
    const { type, properties, required = [], additionalProperties, ...more } = node;
    const fields = [...propertiesOf(node)];
    const isMoved =
      !loose.has(group) &&
      type === 'object' &&
      !additionalProperties &&
      Object.keys(more).length === 0 &&
      isRequired(grouped, group) === required.length > 0 &&
      fields.every(
        ([name, field]) =>
          !taken.has(name) &&
          sameValue(field, loose.get(name)) &&
          isRequired(node, name) === isRequired(flat, name),
      );
    for (const [name] of isMoved ? fields : []) taken.add(name);
    return isMoved ? fields.map(([name]): [string, string] => [group, name]) : [];
  });
}
