import type { Side } from '../../../schema/shape.js';
import { canonical, getField, sameValue } from '../../../values.js';
import { olderStatus } from '../../older.js';
import { plainChange, type VersionChange } from '../change.js';
import type { Contract, Locked, LockedAnswer, LockedRoute } from '../lock/lock.js';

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

const NO_PARAMETERS: Locked = { type: 'object', properties: {} };

/** `/people/{id}` and `/people/:personId` are the same route to a client. */
const identityOf = (name: string): string =>
  name.replace(/ #\d+$/, '').replace(/\{[^/}]*\}|(?<=\/):\w+/g, '{}');
const hasNoPath = (name: string): boolean => /^(\S+ )?\(/.test(name);

function xmlNameOf(model: string, contract: Contract): unknown {
  return getField(getField(contract.schema(model, 'response'), 'xml'), 'name');
}

type Report = (kind: VersionChange['kind'], detail: string, remedy?: string) => void;

/** The status of a success whose handler gives none. */
function successStatusOf({ status, returns, older = [], answers }: LockedRoute): number {
  return answers?.success?.status ?? olderStatus(older, status ?? (returns === undefined ? 204 : 200));
}

function compareAnswers(was: LockedRoute, now: LockedRoute, report: Report): void {
  const restore = 'Restore that in older.';
  const [before, after] = [successStatusOf(was), successStatusOf(now)];
  const isFixed = now.status !== undefined || now.answers?.success !== undefined;
  const gone = (was.older ?? []).filter((answer) => {
    const isKeptOtherwise = isFixed && before === after && sameValue(answer, { status: before });
    return !isKeptOtherwise && !now.older?.some((other) => sameValue(answer, other));
  });
  for (const answer of gone)
    report('route-changed', `the route no longer answers with ${canonical(answer)}`, restore);
  if (gone.length === 0 && before !== after && (was.returns === undefined) === (now.returns === undefined))
    report(
      'route-changed',
      `the status of a success moved from ${before} to ${after}`,
      `Keep it for the published versions with older: { <version>: { status: ${before} } }.`,
    );

  for (const key of Object.keys({ ...was.answers, ...now.answers })) {
    const [older, newer] = [was, now].map(({ answers }) => answers?.[key] ?? { status: Number(key) }) as [
      LockedAnswer,
      LockedAnswer,
    ];
    const what = key === 'success' ? 'a success' : `the error ${key}`;
    if (key !== 'success' && older.status !== newer.status)
      report('route-changed', `the status of ${what} moved from ${older.status} to ${newer.status}`, restore);
    const declared =
      key === 'success' ? (now.older ?? []).flatMap(({ headers }) => Object.keys(headers ?? {})) : [];
    for (const name of older.headers ?? []) {
      if (![...(newer.headers ?? []), ...declared].some((other) => other.toLowerCase() === name))
        report('route-changed', `${what} no longer has the header ${name}`, restore);
    }
  }
}

function compareRoute(
  route: string,
  was: LockedRoute,
  now: LockedRoute,
  contracts: readonly Contract[],
): RouteChanges {
  const changes: VersionChange[] = [];
  const pairs: SchemaPair[] = [];
  const report: Report = (kind, detail, remedy) =>
    void changes.push(plainChange(kind, detail, remedy, { route, version: contracts[0]!.label }));

  if (was.returns !== undefined && now.returns !== undefined)
    pairs.push({ route, side: 'response', was: was.returns, now: now.returns });
  else if (was.returns !== undefined) report('route-changed', 'the route no longer returns a body', KEEP);
  else if (now.returns !== undefined) report('added', 'the route now returns a body');

  if (was.accepts !== undefined && now.accepts !== undefined)
    pairs.push({ route, side: 'request', was: was.accepts, now: now.accepts });
  else if (was.accepts !== now.accepts)
    report(
      'route-changed',
      `the route ${was.accepts === undefined ? 'now needs' : 'no longer takes'} a body`,
      KEEP,
    );

  // A route that declared no query took any, so its new one is judged as if it had had no parameters.
  if (now.query !== undefined)
    pairs.push({
      route: `${route} (query)`,
      side: 'request',
      was: was.query ?? NO_PARAMETERS,
      now: now.query,
    });
  else if (was.query !== undefined) report('route-changed', 'the route no longer reads its query', KEEP);

  for (const status of Object.keys({ ...was.errors, ...now.errors })) {
    const [older, newer] = [was.errors?.[status], now.errors?.[status]];
    if (older === undefined) report('added', `the error ${status} was added`);
    else if (newer === undefined)
      report('route-changed', `the error ${status} lost its model`, 'List it in errors again.');
    else pairs.push({ route: `${route} (error ${status})`, side: 'response', was: older, now: newer });
  }

  // If the whole API lost a format, or has a new default one, that is reported once and not for each route.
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
        report(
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
    report(
      'default-moved',
      `the default format moved from ${first} to ${second}`,
      `List ${first} first in formats.`,
    );

  for (const type of was.mediaTypes ?? []) {
    if (now.mediaTypes?.includes(type) === false)
      report('route-changed', `the media type ${type} is gone`, 'Give the model its former name.');
  }
  const [root, newRoot] = [was, now].map(({ returns }) => returns && (returns.items || returns).$ref);
  const isNamed = root && newRoot && contracts[0]!.models.has(root) && was.formats.includes('xml');
  if (isNamed && root !== newRoot && now.formats.includes('xml') && !xmlNameOf(root, contracts[0]!))
    report('route-changed', `the XML element ${root} is now ${newRoot}`, 'Give the model its former name.');
  compareAnswers(was, now, report);
  const hasDefaults = (): boolean =>
    contracts[0]!.nodesFrom([was.accepts, was.query], 'request').some((node) => 'default' in node);
  for (const option of was.lenient ?? []) {
    if (!now.lenient?.includes(option) && (option !== 'useDefaults' || hasDefaults()))
      report('setting-changed', `${option} is now off`, 'Turn it on again.');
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
    const candidates = fresh.filter((name) => hasNoPath(route) || identityOf(name).endsWith(` ${identity}`));
    const [best] = (namesakes.length > 0 ? namesakes : candidates)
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
      all.changes.push(plainChange('route-removed', 'the route was removed', remedy, { route, version }));
    }
  }
  for (const route of added)
    all.changes.push(plainChange('added', 'the route was added', undefined, { route, version }));
  return all;
}
