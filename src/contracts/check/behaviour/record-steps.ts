import { showFailure } from './thrown.js';
import { keysOf } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import type { VersionChange } from '../change.js';
import type { LiveModels } from '../live-models.js';
import { SIDES, sortedByName, type ByName, type Locked, type LockedStep } from '../lock/lock.js';
import { propertiesOf } from '../lock/schema-reader.js';
import type { TrialContext } from './context.js';
import { ADVICE, SampleRecording } from './record-samples.js';
import { examplesOf, Samples } from './samples.js';
import { lockedVerb, trialVerbsOf, type TrialVerb } from './verbs.js';

export interface TrialStep {
  readonly version: string;
  readonly verbs: readonly TrialVerb[];
}

/** Today's steps of every model, and what their converters make of made-up values. */
export class StepRecorder {
  readonly steps: ReadonlyMap<string, readonly TrialStep[]>;
  readonly changes: VersionChange[] = [];
  /** By model and version, what `record` gave. */
  recorded: ByName<ByName<LockedStep>> = {};
  private readonly samples: Readonly<Record<Side, readonly [plain: Samples, withDates: Samples]>>;

  constructor(
    readonly live: LiveModels,
    readonly context: TrialContext,
  ) {
    const samplesFor = (side: Side) =>
      [new Samples(live.domain(side)), new Samples(live.domain(side), true)] as const;
    this.samples = { request: samplesFor('request'), response: samplesFor('response') };
    const domain = live.domain('response');
    const stepsOf = (model: string): TrialStep[] => {
      const declared = live.steps(model);
      // The verbs of `always` count as the first of the newest version's.
      return [...new Set(declared.map(({ version }) => version))]
        .map((version) => ({
          version,
          verbs: trialVerbsOf(
            declared.flatMap((step) => (step.version === version ? step.verbs : [])),
            domain,
          ),
        }))
        .filter(({ verbs }) => verbs.length > 0);
    };
    this.steps = new Map(live.models.map((model) => [model, stepsOf(model)]));
  }

  samplesOf(schema: Locked, side: Side): unknown[] {
    return this.samples[side][0].of(schema);
  }

  /** The schema of what goes into some verbs. */
  inputOf(verbs: readonly TrialVerb[], side: Side): Locked {
    if (side === 'request') return verbs.at(-1)!.declared!.older(side);
    // A restored field comes from the stored value, and not from the newer version.
    return verbs.reduce((schema, { verb, path, declared }) => {
      const older = verb === 'restore' && declared!.older(side);
      if (!schema || !older) return schema;
      const name = keysOf(path!)[0]!;
      const field = propertiesOf(older).get(name);
      const required = [...(schema.required ?? []), ...(older.required?.includes(name) ? [name] : [])];
      return field ? { ...schema, properties: { ...schema.properties, [name]: field }, required } : schema;
    }, verbs[0]!.declared!.newer(side));
  }

  /** @param sidesOf The sides on which clients meet a model. */
  record(sidesOf: (model: string) => readonly Side[]): ByName<ByName<LockedStep>> {
    const stepped = [...this.steps].filter(([, steps]) => steps.length > 0);
    this.recorded = sortedByName(
      stepped.map(([model, steps]) => [
        model,
        Object.fromEntries(steps.map((step) => [step.version, this.recordStep(model, step, sidesOf(model))])),
      ]),
    );
    return this.recorded;
  }

  private recordStep(model: string, { version, verbs }: TrialStep, sides: readonly Side[]): LockedStep {
    const locked = { verbs: verbs.map(lockedVerb) };
    if (!verbs.some(({ converters }) => converters)) return locked;
    const [down, up] = SIDES.map((side) => (sides.includes(side) ? this.recordSide(verbs, side) : undefined));

    // A model's own examples are tried in every version, and tell more than made-up values can.
    const hasExamples = examplesOf(this.live.domain('response').get(model) || {}).length > 0;
    const notice = hasExamples
      ? undefined
      : (down?.notices[0] ?? up?.notices[0] ?? (down && this.sendWhole(model, version)));
    if (notice) this.changes.push({ kind: 'example-skipped', breaks: false, model, version, detail: notice });
    return {
      ...locked,
      ...(!!down?.samples.length && { down: down.samples }),
      ...(!!up?.samples.length && { up: up.samples }),
    };
  }

  /** A handler may give a date as text or as a Date, and a converter may take only one of them. */
  private recordSide(verbs: readonly TrialVerb[], side: Side): SampleRecording {
    const [plain, withDates] = this.samples[side];
    const record = (samples: Samples): SampleRecording =>
      new SampleRecording(verbs, this.inputOf(verbs, side), samples, this.context);
    const first = record(plain);
    const second = first.notices.length > 0 && side === 'response' ? record(withDates) : first;
    return second.notices.length < first.notices.length ? second : first;
  }

  /** Sends whole values through all the steps to a version, as a response is. That also checks what converters give. */
  private sendWhole(model: string, version: string): string | undefined {
    const faultWith = (samples: Samples): string | undefined => {
      this.context.wasMissed = false;
      try {
        for (const value of samples.of(samples.reader.get(model), '', 1))
          this.live.send(model, value, version, this.context.value);
        return undefined;
      } catch (error) {
        return this.context.wasMissed ? undefined : showFailure(error);
      }
    };
    const [plain, withDates] = this.samples.response;
    const fault = this.live.whyUnsendable(model, version) ? undefined : faultWith(plain);
    return fault && faultWith(withDates) && `a made-up value could not be sent (${fault}); ${ADVICE}`;
  }
}
