import { internalsOf, type Api } from '../../api.js';
import { refuseUnknownOptions } from '../../errors.js';
import type { Settings } from '../../http/settings.js';
import type { Context } from '../../model/types/model.js';
import { sameValue } from '../../values.js';
import {
  defaultChanges,
  findVersion,
  liveVersions,
  settingChanges,
  versionListChanges,
} from './compare/settings.js';
import { changesOf, type Change, type VersionChange } from './change.js';
import { literal } from './mend/code.js';
import { driftOf } from './behaviour/example-drift.js';
import { Examples } from './behaviour/examples.js';
import { asLocked, parseLock, printLock } from './lock/text.js';
import { Contract, tableOf, type Lock } from './lock/lock.js';
import { recordApi } from './lock/record.js';
import { VersionComparison } from './compare/version.js';

export type { Change, ChangeKind } from './change.js';

/**
 * The step that gives a model its locked shape again. A value that only you can know is marked `TODO`.
 *
 * @example
 * { model: 'Person', version: '2', isNew: true, code: ".version('2', (v) => v.rename('mail', 'email'))" }
 */
export interface MendingStep {
  readonly model: string;
  readonly version: string;
  /** False if the model has a step for the version already. The verbs then go at its end. */
  readonly isNew: boolean;
  readonly code: string;
}

/**
 * What `check` found.
 *
 * @example
 * const { ok, breaks, steps } = check(api, lock);
 */
export interface CheckResult {
  /** Nothing breaks a client. */
  readonly ok: boolean;
  readonly breaks: readonly Change[];
  readonly notices: readonly Change[];
  /** For each broken model, the step for its newest broken version. Older versions inherit it. */
  readonly steps: readonly MendingStep[];
  /** The lock file's text for the API as it is now: the very text given, if that says the same. */
  readonly lock: string;
}

function unroutedModels(lock: Lock): string[] {
  const routed = new Set(
    lock.versions.flatMap(({ label }) => {
      const contract = new Contract(lock, label);
      return [...contract.onRoutes('response'), ...contract.onRoutes('request')];
    }),
  );
  return Object.keys(lock.models).filter((name) => !routed.has(name));
}

function stepCode(version: string, verbs: readonly string[]): string {
  const chain =
    verbs.length === 1 ? ` v.${verbs[0]}` : `\n  v${verbs.map((verb) => `\n    .${verb}`).join('')},\n`;
  return `.version(${literal(version)}, (v) =>${chain})`;
}

function compareLocks(
  { versions, codecs }: Settings,
  was: Lock,
  now: Lock,
  examples: readonly Examples[],
): { changes: VersionChange[]; steps: MendingStep[] } {
  const catalog = codecs.catalog('response');
  const time = Date.now();
  const unrouted = unroutedModels(was);
  const between = (locked: string, current: string): VersionComparison =>
    new VersionComparison(new Contract(was, locked), new Contract(now, current), unrouted);
  const isBroken = ({ changes }: VersionComparison): boolean => changes.some(({ breaks }) => breaks);

  const pairs = liveVersions(was, time).flatMap(({ label }) => {
    const current = findVersion(now, label)?.label;
    if (current === undefined) return [];
    const changes = between(label, current);
    return { label, version: versions.require(current), changes, isBroken: isBroken(changes) };
  });
  const steps = new Map<string, MendingStep>();
  for (const { version, changes } of pairs) {
    for (const [model, verbs] of changes.mends()) {
      const own = catalog.chain(catalog.named(model)!).steps.filter((step) => step.model === model);
      const isNew = !own.some((step) => step.version === version);
      steps.set(model, { model, version: version.label, isNew, code: stepCode(version.label, verbs) });
    }
  }
  const changes = [
    ...versionListChanges(was, now, time),
    ...defaultChanges(was, now, time, (locked, current) => isBroken(between(locked, current))),
    ...settingChanges(was, now),
    ...pairs.flatMap(({ changes }) => changes.changes),
    ...examples.flatMap((each) => driftOf(was, each, pairs)),
  ];
  return { changes, steps: [...steps.values()] };
}

/**
 * Compares an API with the text of its lock file, and tries its examples. With no lock, it only tries the
 * examples and gives a first one. It reads and writes no file.
 *
 * @param options.context What the converters get while they run on examples.
 * @example
 * const { ok, breaks } = check(api, readFileSync('backcast.lock.json', 'utf8'));
 */
export function check(
  api: Pick<Api<unknown, unknown>, 'route'>,
  lock?: string,
  options: { readonly context?: Context } = {},
): CheckResult {
  refuseUnknownOptions('check', options, ['context']);
  const internals = internalsOf(api);
  const { settings } = internals;
  const was = lock === undefined ? undefined : parseLock(lock);

  const examples = settings.codecs
    .catalog('response')
    .definitions.map((definition) => new Examples(settings, definition, options.context));
  const recorded = examples.map((each) => ({ model: each.definition.name, ...each.record() }));
  const now = asLocked({
    ...recordApi(internals),
    examples: tableOf(
      recorded.flatMap(({ model, examples }) => (examples.length > 0 ? [[model, examples]] : [])),
    ),
  });

  const compared = was && compareLocks(settings, was, now, examples);
  const changes = [...(compared?.changes ?? []), ...recorded.flatMap((each) => each.changes)];
  const breaks = changesOf(changes.filter((change) => change.breaks));
  // What breaks one side is no news on the other.
  const placeOf = ({ model, route, field }: Change | VersionChange): string =>
    JSON.stringify([model, route, field]);
  const broken = new Set(breaks.filter(({ field }) => field !== undefined).map(placeOf));
  return {
    ok: breaks.length === 0,
    breaks,
    notices: changesOf(changes.filter((change) => !change.breaks && !broken.has(placeOf(change)))),
    steps: compared?.steps ?? [],
    lock: lock !== undefined && sameValue(was, now) ? lock : printLock(now),
  };
}
