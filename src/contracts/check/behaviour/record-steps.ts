import { keysOf } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import type { VersionChange } from '../change.js';
import type { Core } from '../core.js';
import { tableOf, type Locked, type LockedStep, type Table } from '../lock/lock.js';
import { propertiesOf } from '../lock/schema-reader.js';
import type { TrialContext } from './context.js';
import { explain } from './examples.js';
import { ADVICE, SampleRecording } from './record-samples.js';
import { examplesOf, Samples } from './samples.js';
import { lockedVerb, verbsOf, type Verb } from './verbs.js';

export interface Step {
  readonly version: string;
  readonly verbs: readonly Verb[];
}

/** Today's steps of every model, and what their converters make of made-up values. */
export class StepRecorder {
  readonly steps: ReadonlyMap<string, readonly Step[]>;
  readonly changes: VersionChange[] = [];
  /** By model and version, what `record` gave. */
  recorded: Table<Table<LockedStep>> = {};
  private readonly samples: Readonly<Record<Side, readonly [plain: Samples, withDates: Samples]>>;

  constructor(
    readonly core: Core,
    readonly context: TrialContext,
  ) {
    const samplesFor = (side: Side) =>
      [new Samples(core.domain(side)), new Samples(core.domain(side), true)] as const;
    this.samples = { request: samplesFor('request'), response: samplesFor('response') };
    const domain = core.domain('response');
    const stepsOf = (model: string): Step[] => {
      const declared = core.steps(model);
      // The verbs of `always` count as the first of the newest version's.
      return [...new Set(declared.map(({ version }) => version))]
        .map((version) => ({
          version,
          verbs: verbsOf(
            declared.flatMap((step) => (step.version === version ? step.verbs : [])),
            domain,
          ),
        }))
        .filter(({ verbs }) => verbs.length > 0);
    };
    this.steps = new Map(core.models.map((model) => [model, stepsOf(model)]));
  }

  samplesOf(schema: Locked, side: Side): unknown[] {
    return this.samples[side][0].of(schema);
  }

  /** The schema of what goes into some verbs. */
  inputOf(verbs: readonly Verb[], side: Side): Locked {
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
  record(sidesOf: (model: string) => readonly Side[]): Table<Table<LockedStep>> {
    const stepped = [...this.steps].filter(([, steps]) => steps.length > 0);
    this.recorded = tableOf(
      stepped.map(([model, steps]) => [
        model,
        Object.fromEntries(steps.map((step) => [step.version, this.recordStep(model, step, sidesOf(model))])),
      ]),
    );
    return this.recorded;
  }

  private recordStep(model: string, { version, verbs }: Step, sides: readonly Side[]): LockedStep {
    const locked = { verbs: verbs.map(lockedVerb) };
    if (!verbs.some(({ converters }) => converters)) return locked;
    const [down, up] = (['response', 'request'] as const).map((side) =>
      sides.includes(side) ? this.recordSide(verbs, side) : undefined,
    );

    // A model's own examples are tried in every version, and tell more than made-up values can.
    const hasExamples = examplesOf(this.core.domain('response').get(model) || {}).length > 0;
    const problem = hasExamples
      ? undefined
      : (down?.problems[0] ?? up?.problems[0] ?? (down && this.sendWhole(model, version)));
    if (problem)
      this.changes.push({ kind: 'example-skipped', breaks: false, model, version, detail: problem });
    return {
      ...locked,
      ...(!!down?.samples.length && { down: down.samples }),
      ...(!!up?.samples.length && { up: up.samples }),
    };
  }

  /** A handler may give a date as text or as a Date, and a converter may take only one of them. */
  private recordSide(verbs: readonly Verb[], side: Side): SampleRecording {
    const [plain, withDates] = this.samples[side];
    const record = (samples: Samples): SampleRecording =>
      new SampleRecording(verbs, this.inputOf(verbs, side), samples, this.context);
    const first = record(plain);
    const second = first.problems.length > 0 && side === 'response' ? record(withDates) : first;
    return second.problems.length < first.problems.length ? second : first;
  }

  /** Sends whole values through all the steps to a version, as a response is. That also checks what converters give. */
  private sendWhole(model: string, version: string): string | undefined {
    const faultWith = (samples: Samples): string | undefined => {
      this.context.wasMissed = false;
      try {
        for (const value of samples.of(samples.reader.get(model), '', 1))
          this.core.send(model, value, version, this.context.value);
        return undefined;
      } catch (error) {
        return this.context.wasMissed ? undefined : explain(error);
      }
    };
    const [plain, withDates] = this.samples.response;
    const fault = this.core.whyUnsendable(model, version) ? undefined : faultWith(plain);
    return fault && faultWith(withDates) && `a made-up value could not be sent (${fault}); ${ADVICE}`;
  }
}
