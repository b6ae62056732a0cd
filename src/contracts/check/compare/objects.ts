import { EACH } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { canonical, sameValue } from '../../../values.js';
import {
  beyondReach,
  enter,
  EXTRAS,
  showField,
  type SchemaChange,
  type SchemaPath,
} from './schema-change.js';
import { sortedByName, type Locked, type LockedNode } from '../lock/lock.js';
import { guessGrouping, guessRenames } from './renames.js';
import { ANY, extrasOf, isCarried, propertiesOf } from '../lock/schema-reader.js';

/** What this file needs of `SchemaComparison`, which imports it. */
export interface Comparing {
  readonly side: Side;
  /** Whether the author had closed an object of a response, so that a client may refuse a new field. */
  wasClosed(was: LockedNode, now: LockedNode): boolean;
  compare(was: Locked, now: Locked, place: SchemaPath): void;
  report(change: SchemaChange): void;
}

function compareField(
  comparing: Comparing,
  place: SchemaPath,
  [was, wasRequired]: readonly [LockedNode | undefined, boolean],
  [now, isRequired]: readonly [LockedNode | undefined, boolean],
  isClosed: boolean,
): void {
  const { side } = comparing;
  const report = (kind: SchemaChange['kind'], breaks: boolean, detail: string, remedy?: string): void =>
    comparing.report({ ...place, kind, breaks, detail, remedy, was, now, isPresence: true });

  if (!was || !isCarried(was, side)) {
    if (!isCarried(now, side)) return;
    if (side === 'request' && isRequired) report('required', true, `is ${was ? 'now' : 'new, and'} required`);
    else if (side === 'response' && was)
      report(
        'published',
        true,
        'was writeOnly, and is now sent',
        'If it is a secret, mark it writeOnly again. If not, run with --update.',
      );
    else if (isClosed && !was) report('added', true, 'was added to an object that was published as closed');
    else report('added', false, 'was added');
  } else if (!now) report('removed', true, 'was removed');
  else if (side === 'request' && now.computed)
    report(
      'removed',
      true,
      'is now computed, so what a client writes there is dropped',
      'Use had with an { up } that stores the value.',
    );
  else if (!isCarried(now, side))
    report('removed', true, `is now ${side === 'request' ? 'read' : 'write'}Only`);
  else {
    if (wasRequired && !isRequired) report('optional', side === 'response', 'is no longer required');
    if (!wasRequired && isRequired) report('required', side === 'request', 'is now required');
    if (side === 'request' && !wasRequired && !isRequired && !sameValue(was.default, now.default)) {
      const [before, after] = [was, now].map((field) => canonical(field.default) || 'none');
      report('default-moved', was.default !== undefined, `changed its default from ${before} to ${after}`);
    }
    comparing.compare(was, now, place);
  }
}

/** The fields that no name declares: a map's values. */
function compareExtras(comparing: Comparing, was: LockedNode, now: LockedNode, place: SchemaPath): void {
  const at = enter(beyondReach(place), EXTRAS);
  const before = new Map(Object.entries(was.patternProperties ?? {}));
  const after = new Map(Object.entries(now.patternProperties ?? {}));
  const pairs = [...new Set([...before.keys(), ...after.keys()])].map((pattern) => [
    before.get(pattern) ?? extrasOf(was),
    after.get(pattern) ?? extrasOf(now),
  ]);
  for (const [older, newer] of [...pairs, [extrasOf(was), extrasOf(now)]]) {
    if (older && newer) comparing.compare(older, newer, at);
    else if (older)
      comparing.report({
        ...at,
        kind: 'removed',
        breaks: true,
        detail: '(any undeclared field) was removed',
      });
  }
  const refuses = (node: LockedNode): boolean => node.additionalProperties === false;
  if (comparing.side === 'request' && refuses(now) && !refuses(was) && !extrasOf(was))
    comparing.report({
      ...place,
      kind: 'tightened',
      breaks: true,
      detail: 'now refuses undeclared fields',
      was,
      now,
    });
}

function reportRename(
  comparing: Comparing,
  place: SchemaPath,
  from: string[],
  to: string[],
  was?: LockedNode,
): void {
  if (!isCarried(was, comparing.side)) return;
  const newPath = [...place.path, ...to];
  const detail = `was removed, or renamed to ${showField(newPath)}`;
  comparing.report({
    ...from.reduce(enter, place),
    kind: 'renamed',
    breaks: true,
    detail,
    newPath,
    was,
    isPresence: true,
  });
}

/** Reports the fields that moved into a new object or out of a former one, and gives both nodes without them. */
function withoutMoves(
  comparing: Comparing,
  was: LockedNode,
  now: LockedNode,
  place: SchemaPath,
): LockedNode[] {
  const [nested, flattened] = [guessGrouping(now, was), guessGrouping(was, now)];
  for (const [group, name] of nested)
    reportRename(comparing, place, [name], [group, name], propertiesOf(was).get(name));
  for (const [group, name] of flattened)
    reportRename(comparing, place, [group, name], [name], propertiesOf(now).get(name));
  const moved = [...nested, ...flattened].flat();
  return [was, now].map((node) =>
    moved.length === 0
      ? node
      : {
          ...node,
          properties: sortedByName([...propertiesOf(node)].filter(([name]) => !moved.includes(name))),
        },
  );
}

export function compareObjectSchemas(
  comparing: Comparing,
  locked: LockedNode,
  current: LockedNode,
  place: SchemaPath,
): void {
  const [was, now] = withoutMoves(comparing, locked, current, place) as [LockedNode, LockedNode];
  const [before, after] = [propertiesOf(was), propertiesOf(now)];
  const renames = guessRenames(was, now);
  const renamed = new Set(renames.values());
  const extras = extrasOf(was);

  for (const name of new Set([...before.keys(), ...after.keys()])) {
    if (renamed.has(name)) continue;
    const at = enter(place, name);
    const newName = renames.get(name) ?? name;
    const [older, newer] = [before.get(name), after.get(newName)];
    if (newName !== name) reportRename(comparing, place, [name], [newName], older);
    compareField(
      comparing,
      at,
      [older, !!was.required?.includes(name)],
      [newer, !!now.required?.includes(newName)],
      comparing.wasClosed(was, now),
    );
    // If the object was a map, a client may already use the new field's name as a key.
    if (!older && extras && !sameValue(extras, ANY) && newer && isCarried(newer, comparing.side))
      comparing.compare(extras, newer, enter(beyondReach(place), name));
  }
  compareExtras(comparing, was, now, place);
}

export function compareListSchemas(
  comparing: Comparing,
  was: LockedNode,
  now: LockedNode,
  place: SchemaPath,
): void {
  const length = Math.max(was.prefixItems?.length ?? 0, now.prefixItems?.length ?? 0);
  const within = length > 0 || !now.type || !was.items ? beyondReach(place) : place;
  for (let index = 0; index <= length; index++) {
    const [older, newer] = [was, now].map((node) =>
      index >= Number(node.maxItems) && length > 0 ? false : (node.prefixItems?.[index] ?? node.items ?? ANY),
    );
    const at = enter(within, index < length ? String(index) : EACH);
    if (older && !newer) comparing.report({ ...at, kind: 'removed', breaks: true, detail: 'was removed' });
    else if (older) comparing.compare(older, newer!, at);
    else if (newer && comparing.side === 'response')
      comparing.report({
        ...at,
        kind: 'retyped',
        breaks: true,
        detail: 'is past the end of the locked tuple',
      });
  }
}
