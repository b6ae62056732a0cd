import type { Side } from '../../../schema/shape.js';
import { canonical, getField, sameValue } from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { Contract, Locked, LockedRoute } from '../lock/lock.js';

export interface SchemaPair {
  readonly route: string;
  readonly side: Side;
  readonly was: Locked;
  readonly now: Locked;
}

interface RouteChanges {
  readonly changes: VersionChange[];
  /** The schemas that are left to compare. */
  readonly pairs: SchemaPair[];
}

const KEEP = 'Keep the route as it was with until, and declare the new one with since.';

/** A parameter's name, and the way a router spells it, mean nothing to a client. */
const identityOf = (name: string): string =>
  name.replace(/ #\d+$/, '').replace(/\{[^/}]*\}|(?<=\/):\w+/g, '{}');
const hasNoPath = (name: string): boolean => /^(\S+ )?\(/.test(name);

function xmlNameOf(model: string, contract: Contract): unknown {
  return getField(getField(contract.schema(model, 'response'), 'xml'), 'name');
}

function compareRoute(
  route: string,
  was: LockedRoute,
  now: LockedRoute,
  contracts: readonly Contract[],
): RouteChanges {
  const changes: VersionChange[] = [];
  const pairs: SchemaPair[] = [];
  const tell = (kind: VersionChange['kind'], detail: string, remedy?: string): void =>
    void changes.push({
      kind,
      route,
      detail,
      version: contracts[0]!.label,
      breaks: !!remedy,
      ...(remedy && { remedy }),
    });

  if (was.returns !== undefined && now.returns !== undefined)
    pairs.push({ route, side: 'response', was: was.returns, now: now.returns });
  else if (was.returns !== undefined) tell('route-changed', 'the route no longer returns a body', KEEP);
  else if (now.returns !== undefined) tell('added', 'the route now returns a body');

  if (was.accepts !== undefined && now.accepts !== undefined)
    pairs.push({ route, side: 'request', was: was.accepts, now: now.accepts });
  else if (was.accepts !== now.accepts)
    tell(
      'route-changed',
      `the route ${was.accepts === undefined ? 'now needs' : 'no longer takes'} a body`,
      KEEP,
    );

  for (const status of Object.keys({ ...was.errors, ...now.errors })) {
    const [older, newer] = [was.errors?.[status], now.errors?.[status]];
    if (older === undefined) tell('added', `the error ${status} was added`);
    else if (newer === undefined)
      tell('route-changed', `the error ${status} lost its model`, 'List it in errors again.');
    else pairs.push({ route: `${route} (error ${status})`, side: 'response', was: older, now: newer });
  }

  // A format that the whole API lost, or demoted, is told of once.
  const [before, after] = contracts.map(({ lock }) => lock.formats.map(({ name }) => name)) as [
    string[],
    string[],
  ];
  for (const [part, verb] of [
    ['formats', 'sends'],
    ['bodyFormats', 'reads'],
  ] as const) {
    for (const name of was[part] ?? []) {
      if (after.includes(name) && now[part]?.includes(name) === false)
        tell(
          'format-removed',
          `the route no longer ${verb} ${name}`,
          'Offer the format again, in a shape that it can express.',
        );
    }
  }
  const [first, second] = [was.formats[0]!, now.formats[0]];
  if (
    was.returns &&
    first !== second &&
    now.formats.includes(first) &&
    (first !== before[0] || first === after[0])
  )
    tell(
      'default-moved',
      `the default format moved from ${first} to ${second}`,
      `List ${first} first in formats.`,
    );

  for (const type of was.mediaTypes ?? []) {
    if (now.mediaTypes?.includes(type) === false)
      tell('route-changed', `the media type ${type} is gone`, 'Give the model its former name.');
  }
  const [root, newRoot] = [was, now].map(({ returns }) => returns && (returns.items || returns).$ref);
  const isNamed = root && newRoot && contracts[0]!.models.has(root) && was.formats.includes('xml');
  if (isNamed && root !== newRoot && now.formats.includes('xml') && !xmlNameOf(root, contracts[0]!))
    tell('route-changed', `the XML element ${root} is now ${newRoot}`, 'Give the model its former name.');
  for (const answer of was.older ?? []) {
    if (!now.older?.some((other) => sameValue(answer, other)))
      tell(
        'route-changed',
        `the route no longer answers with ${canonical(answer)}`,
        "Restore that in the route's older.",
      );
  }
  return { changes, pairs };
}

/** @param breaksIn Counts the breaks between two schemas, to tell apart routes that have no path. */
export function routeChanges(
  was: Contract,
  now: Contract,
  breaksIn: (pair: SchemaPair) => number,
): RouteChanges {
  const all: RouteChanges = { changes: [], pairs: [] };
  const version = was.label;
  const known = new Set([...was.routes.keys()].map(identityOf));
  const current = [...now.routes.keys()].map((name) => ({ name, identity: identityOf(name) }));
  const added = new Set(current.filter(({ identity }) => !known.has(identity)).map(({ name }) => name));
  const fresh = [...added];

  for (const [route, locked] of was.routes) {
    const identity = identityOf(route);
    const namesakes = current.filter((each) => each.identity === identity).map(({ name }) => name);
    // A route may have gained its method or path since, or its model may have a new name.
    const strangers = fresh.filter((name) => hasNoPath(route) || identityOf(name).endsWith(` ${identity}`));
    const [best] = (namesakes.length > 0 ? namesakes : strangers)
      .map((name) => {
        const changes = compareRoute(route, locked, now.routes.get(name)!, [was, now]);
        const cost = changes.pairs.reduce(
          (sum, pair) =>
            sum + breaksIn(pair) + (namesakes.length > 0 || sameValue(pair.was, pair.now) ? 0 : 0.1),
          changes.changes.filter(({ breaks }) => breaks).length,
        );
        return { name, changes, cost };
      })
      .filter(({ cost }) => namesakes.length > 0 || cost < 1)
      .sort((left, right) => left.cost - right.cost);

    if (best) {
      added.delete(best.name);
      all.changes.push(...best.changes.changes);
      all.pairs.push(...best.changes.pairs);
    } else {
      const remedy = 'Declare the route again; until ends it for later versions only.';
      all.changes.push({
        kind: 'route-removed',
        route,
        version,
        breaks: true,
        detail: 'the route was removed',
        remedy,
      });
    }
  }
  for (const route of added)
    all.changes.push({ kind: 'added', route, version, breaks: false, detail: 'the route was added' });
  return all;
}
