import type { ApiInternals } from '../../api.js';
import type { OlderEntry } from '../../http/response/older.js';
import type { RoutePlan } from '../../http/route-plan.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { isDeclared, olderStatus } from '../older.js';
import { routeName } from '../routed-models.js';
import { differences } from './differences.js';
import { sentence, type Sentence } from './sentence.js';

/** The routes that come, go or answer differently from one version to the next. */
export function routeSentences(
  { routes, settings }: ApiInternals,
  older: ListedVersion,
  newer: ListedVersion,
): Sentence[] {
  const routesIn = (version: ListedVersion): Map<string, RoutePlan> =>
    new Map(
      routes
        .filter(({ versions, options }) => options.path !== undefined && versions.includes(version))
        .map((route) => [routeName(route), route]),
    );
  // The older version's entries of `older` begin with the newer one's. What follows is what the release ended.
  const endingAt = (entriesIn: (version: ListedVersion) => OlderEntry[]): OlderEntry[] =>
    entriesIn(older).slice(entriesIn(newer).length);
  const [before, after] = [routesIn(older), routesIn(newer)];

  const own = [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [was, is] = [before.get(name), after.get(name)];
    if (!was || !is) return [sentence((code) => `${was ? 'Removed' : 'Added'} ${code(name)}.`)];
    if (was !== is) return redefinition(name, { route: was, version: older }, { route: is, version: newer });
    const entries = endingAt((version) => {
      const all = is.olderEntries(version);
      return all.slice(0, all.length - settings.older.in(version).length);
    });
    const { status } = is.options;
    const success = status === undefined ? undefined : olderStatus(is.olderEntries(newer), status);
    return entries.flatMap((entry) => answerChanges([{ code: name }], entry, success));
  });
  const shared = endingAt((version) => settings.older.in(version));
  return [...shared.flatMap((entry) => answerChanges(['Every route'], entry, undefined)), ...own];
}

/** @param success The newer version's status of a success, if the route declares it. */
function answerChanges(subject: Sentence, entry: OlderEntry, success: number | undefined): Sentence[] {
  if (!isDeclared(entry)) return [[...subject, ' may answer with another status or other headers.']];
  const { status = {}, headers = {} } = entry;
  const pairs =
    typeof status !== 'number' ? Object.entries(status) : success === undefined ? [] : [[success, status]];
  return [
    ...(typeof status === 'number' && success === undefined
      ? [[` no longer answers every success with ${status}.`]]
      : []),
    ...pairs
      .filter(([is, was]) => Number(is) !== was)
      .map(([is, was]) => [` answers ${is} where it answered ${was}.`]),
    ...Object.entries(headers).map(([name, value]) =>
      sentence((code) =>
        value === null
          ? ` now sends the header ${code(name)}.`
          : ` no longer sends the header ${code(`${name}: ${value}`)}.`,
      ),
    ),
  ].map((change) => [...subject, ...change]);
}

interface Served {
  readonly route: RoutePlan;
  readonly version: ListedVersion;
}

const PARTS = [
  ['query', 'request', 'query'],
  ['accepts', 'request', 'body'],
  ['returns', 'response', 'response'],
] as const;

/** What differs between two routes with one method and path. */
function redefinition(name: string, older: Served, newer: Served): Sentence[] {
  const [was, is] = [older, newer].map(({ route, version }) => {
    const { status } = route.options;
    return status === undefined ? undefined : olderStatus(route.olderEntries(version), status);
  });
  const parts = PARTS.flatMap(([option, side, noun]): Sentence[] => {
    const catalog = newer.route.settings.codecs.catalog(side);
    const [before, after] = [older, newer].map(({ route, version }) => {
      const schema = route.options[option];
      const definition = schema === undefined ? undefined : catalog.subject(schema);
      return definition && { definition, shape: catalog.stage(definition, version).shape };
    });
    // A model that both routes have has its own part of the changelog.
    if (before?.definition === after?.definition) return [];
    if (!before || !after)
      return [sentence((code) => `${code(name)} ${after ? 'now has a' : 'no longer has a'} ${noun}.`)];
    return differences({ [side]: { older: before.shape, newer: after.shape } }, []).map((change) => [
      { code: name },
      `, ${noun}: `,
      ...change,
    ]);
  });
  return [
    sentence((code) => `Redefined ${code(name)}.`),
    ...(was && is && was !== is ? [[{ code: name }, ` answers ${is} where it answered ${was}.`]] : []),
    ...parts,
  ];
}
