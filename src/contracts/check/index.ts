import { internalsOf, type Api } from '../../api.js';
import { refuseUnknownOptions } from '../../errors.js';
import type { Context } from '../../model/types/model.js';
import { sameValue } from '../../values.js';
import { TrialContext } from './behaviour/context.js';
import { exampleDrift } from './behaviour/example-drift.js';
import { ExampleRunner } from './behaviour/examples.js';
import { StepRecorder } from './behaviour/record-steps.js';
import { StepDrift } from './behaviour/step-drift.js';
import { changesOf, type Change, type VersionChange } from './change.js';
import {
  defaultChanges,
  findVersion,
  liveVersions,
  problemChanges,
  settingChanges,
  versionListChanges,
} from './compare/settings.js';
import { VersionComparison } from './compare/version.js';
import { LiveModels } from './live-models.js';
import { withFixedClock } from './fixed-clock.js';
import { inFormat1 } from './lock/format-1.js';
import { Contract, sortedByName, type Lock } from './lock/lock.js';
import { ModelSides } from './lock/model-sides.js';
import { recordApi } from './lock/record.js';
import { asLocked, parseLock, printLock } from './lock/text.js';
import { mendingSteps, type MendingStep } from './mend/steps.js';

export type { Change, ChangeKind } from './change.js';
export type { MendingStep };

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
  /** The lock file's text for the API as it is now: the text that was given, if nothing has changed. */
  readonly lock: string;
}

const subjectKeyOf = ({ model, route, field }: Change | VersionChange): string =>
  JSON.stringify([model, route, field]);

function compareLocks(
  was: Lock,
  today: Lock,
  steps: StepRecorder,
  examples: readonly ExampleRunner[],
): { changes: VersionChange[]; steps: MendingStep[] } {
  const now = was.lockFormat === 1 ? inFormat1(today) : today;
  const time = Date.now();
  const sides = new ModelSides(was, steps.live);
  const between = (locked: string, current: string): VersionComparison =>
    new VersionComparison(new Contract(was, locked), new Contract(now, current), sides.unrouted, (model) =>
      steps.live.originalOf(model),
    );
  const versions = liveVersions(was, time).flatMap(({ label }) => {
    const current = findVersion(now, label);
    return current ? between(label, current.label) : [];
  });
  const drift = versions.length > 0 ? new StepDrift(versions, steps) : undefined;
  const newest = new Contract(now, now.versions.at(-1)!.label);

  const inExamples = examples.flatMap((each) => exampleDrift(was, each, versions));
  const inSamples = withFixedClock(() =>
    steps.live.models.flatMap((model) => drift?.of(model, sides.of(model), newest) ?? []),
  );
  // The author's own example shows a change better than a made-up value does.
  const shown = new Set(inExamples.filter(({ breaks }) => breaks).map(subjectKeyOf));

  const changes = [
    ...versionListChanges(was, now, time),
    ...defaultChanges(was, now, time, (locked, current) => between(locked, current).isBroken),
    ...settingChanges(was, now),
    ...problemChanges(was, now, time),
    ...versions.flatMap((version) => version.changes),
    ...inSamples.filter((change) => !shown.has(subjectKeyOf(change))),
    ...inExamples,
  ];
  return { changes, steps: mendingSteps(versions, steps.live) };
}

/**
 * Compares an API with the text of its lock file: its schemas, and what its steps do to values. With no lock, it
 * only tries the converters and gives a first lock. It reads and writes no file.
 *
 * @param options.context What the converters get while they are tried.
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
  const was = lock === undefined ? undefined : parseLock(lock);

  const live = new LiveModels(internals.settings);
  const context = new TrialContext(options.context);
  const contracts = recordApi(internals);
  const steps = new StepRecorder(live, context);
  const examples = live.models.map(
    (model) => new ExampleRunner(live, model, context, (label) => new Contract(contracts, label)),
  );
  const recorded = examples.map((each) => ({ model: each.model, ...each.record() }));
  const sides = new ModelSides(contracts, live);
  const now = asLocked({
    ...contracts,
    steps: withFixedClock(() => steps.record((model) => sides.of(model))),
    examples: sortedByName(
      recorded.flatMap(({ model, examples }) => (examples.length > 0 ? [[model, examples]] : [])),
    ),
  });

  const compared = was && compareLocks(was, contracts, steps, examples);
  const changes = [
    ...(compared?.changes ?? []),
    ...steps.changes,
    ...recorded.flatMap((each) => each.changes),
  ];
  const breaks = changesOf(changes.filter((change) => change.breaks));
  // A field that is reported as a break needs no notice as well.
  const broken = new Set(breaks.filter(({ field }) => field !== undefined).map(subjectKeyOf));
  return {
    ok: breaks.length === 0,
    breaks,
    notices: changesOf(changes.filter((change) => !change.breaks && !broken.has(subjectKeyOf(change)))),
    steps: compared?.steps ?? [],
    lock: lock !== undefined && sameValue(was, now) ? lock : printLock(now),
  };
}
