import { EACH, keysOf } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { canonical, getField, sameValue, type Fields } from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { Core } from '../core.js';
import { tableOf, type Locked, type LockedSample, type LockedStep, type Table } from '../lock/lock.js';
import { propertiesOf } from '../lock/schema-reader.js';
import { NEEDS_CONTEXT, type TrialContext } from './context.js';
import { explain, messageOf } from './examples.js';
import { toLocked } from './sample-text.js';
import { examplesOf, Samples } from './samples.js';
import { Trial, unknownsIn } from './trial.js';
import { isPlainObject } from './value-changes.js';
import { callOf, lockedVerb, verbsOf, type Verb } from './verbs.js';

export interface Step {
  readonly version: string;
  readonly verbs: readonly Verb[];
}

/** Why a converter could not be judged. */
type Problem = string;

interface Recording {
  readonly samples: LockedSample[];
  readonly problems: Problem[];
}

/** The top-level fields that a verb names. `EACH` stands for the whole value. */
function namesIn({ path, to, newer = [], older = [] }: Verb): string[] {
  const isNested = newer.some((each) => keysOf(each).length > 1);
  const paths = [path, to, ...newer, ...(isNested ? [] : older.map((name) => [name]))].filter(
    (each) => each !== undefined,
  );
  return paths.length === 0 ? [EACH] : paths.map((each) => keysOf(each)[0] ?? EACH);
}

/** The sets of top-level fields that a converter reads or writes, directly or through the verbs around it. */
function fieldGroups(verbs: readonly Verb[], trial: Trial, side: Side): Set<string>[] {
  let groups: { names: Set<string>; hasConverter: boolean }[] = [];
  for (const verb of verbs) {
    const names = [...namesIn(verb), ...(trial.touched.get(verb) ?? [])];
    const joined = groups.filter((group) =>
      [EACH, ...names].some((name) => (name === EACH && names.includes(EACH)) || group.names.has(name)),
    );
    groups = groups.filter((group) => !joined.includes(group));
    groups.push({
      names: new Set([...joined.flatMap((group) => [...group.names]), ...names]),
      hasConverter:
        !!verb.converters?.[side === 'response' ? 'down' : 'up'] ||
        joined.some((group) => group.hasConverter),
    });
  }
  return groups.filter((group) => group.hasConverter).map((group) => group.names);
}

function restricted(value: unknown, names: ReadonlySet<string>): unknown {
  if (names.has(EACH) || !isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([name]) => names.has(name)));
}

/** Today's steps of every model, and what their converters make of made-up values. */
export class StepRecorder {
  readonly steps: ReadonlyMap<string, readonly Step[]>;
  readonly changes: VersionChange[] = [];
  private readonly samples: Readonly<Record<Side, readonly [plain: Samples, withDates: Samples]>>;

  constructor(
    readonly core: Core,
    readonly context: TrialContext,
  ) {
    const samplesFor = (side: Side) =>
      [new Samples(core.domain(side)), new Samples(core.domain(side), true)] as const;
    this.samples = { request: samplesFor('request'), response: samplesFor('response') };
    const domain = core.domain('response');
    this.steps = new Map(
      core.models.map((model) => [
        model,
        core
          .steps(model)
          .map(({ version, verbs }) => ({ version, verbs: verbsOf(verbs, domain) }))
          .filter(({ verbs }) => verbs.length > 0),
      ]),
    );
  }

  samplesOf(schema: Locked, side: Side): unknown[] {
    return this.samples[side][0].of(schema);
  }

  /** The schema of what goes into some verbs. */
  inputOf(verbs: readonly Verb[], side: Side): Locked {
    if (side === 'request') return verbs.at(-1)!.declared!.older(side);
    // A restored field comes from the stored value, and not from the newer version.
    return verbs.reduce((schema, { verb, path, declared }) => {
      const [name] = verb === 'restore' ? keysOf(path!) : [];
      const field = name !== undefined && propertiesOf(declared!.older(side) || {}).get(name);
      return schema && field ? { ...schema, properties: { ...schema.properties, [name]: field } } : schema;
    }, verbs[0]!.declared!.newer(side));
  }

  /** @param sidesOf The sides on which clients meet a model. */
  record(sidesOf: (model: string) => readonly Side[]): Table<Table<LockedStep>> {
    const stepped = [...this.steps].filter(([, steps]) => steps.length > 0);
    return tableOf(
      stepped.map(([model, steps]) => [
        model,
        Object.fromEntries(steps.map((step) => [step.version, this.recordStep(model, step, sidesOf(model))])),
      ]),
    );
  }

  private recordStep(model: string, { version, verbs }: Step, sides: readonly Side[]): LockedStep {
    const locked = { verbs: verbs.map(lockedVerb) };
    if (!verbs.some(({ converters }) => converters)) return locked;
    const [down, up] = (['response', 'request'] as const).map((side) =>
      sides.includes(side) ? this.recordSide(verbs, side) : { samples: [], problems: [] },
    ) as [Recording, Recording];

    // A model's own examples are tried in every version, and tell more than made-up values can.
    const hasExamples = examplesOf(this.core.domain('response').get(model) || {}).length > 0;
    const problem = hasExamples
      ? undefined
      : (down.problems[0] ??
        up.problems[0] ??
        (sides.includes('response') ? this.sendWhole(model, version) : undefined));
    if (problem)
      this.changes.push({ kind: 'example-skipped', breaks: false, model, version, detail: problem });
    return {
      ...locked,
      ...(down.samples.length > 0 && { down: down.samples }),
      ...(up.samples.length > 0 && { up: up.samples }),
    };
  }

  private recordSide(verbs: readonly Verb[], side: Side): Recording {
    const [plain, withDates] = this.samples[side];
    const recording = this.recordWith(plain, verbs, side);
    if (recording.problems.length === 0 || side === 'request') return recording;
    const other = this.recordWith(withDates, verbs, side);
    return other.problems.length < recording.problems.length ? other : recording;
  }

  private recordWith(samples: Samples, verbs: readonly Verb[], side: Side): Recording {
    const schema = this.inputOf(verbs, side);
    const trial = new Trial(this.context);
    // What a converter reads may depend on what it finds, so the groups grow until they hold all that was read.
    let tried: (readonly [names: Set<string>, inputs: unknown[]])[] = [];
    for (let count = -1; ;) {
      const groups = fieldGroups(verbs, trial, side);
      const size = [...trial.touched.values()].reduce((sum, names) => sum + names.size, 0);
      if (size === count) break;
      count = size;
      tried = groups.map((names) => [
        names,
        names.has(EACH) ? samples.of(schema) : samples.varying(schema, names),
      ]);
      for (const [, inputs] of tried) for (const input of inputs) trial.run(verbs, input, side);
    }

    const recorded = new Map<string, LockedSample>();
    const problems: Problem[] = [];
    for (const [names, inputs] of tried) {
      for (const input of inputs) {
        const sample = this.recordSample(verbs, restricted(input, names), names, side, trial, problems);
        if (sample) recorded.set(canonical(sample), sample);
      }
    }
    return { samples: [...recorded.values()], problems };
  }

  private recordSample(
    verbs: readonly Verb[],
    given: unknown,
    names: ReadonlySet<string>,
    side: Side,
    { nestedReads }: Trial,
    problems: Problem[],
  ): LockedSample | undefined {
    const run = (some: readonly Verb[]): unknown =>
      restricted(new Trial(this.context).run(some, given, side), names);
    const [output, again, predicted] = [run(verbs), run(verbs), run(verbs.map(lockedVerb))];
    const isSound = (value: unknown, repeated: unknown, name: string): boolean => {
      const unknowns = unknownsIn(value);
      for (const { failure } of unknowns) {
        if (!failure || (failure.thrown as Error | undefined)?.name === 'InvalidValueError') continue;
        const reason = failure.lacksContext
          ? NEEDS_CONTEXT
          : `it cannot take a made-up value (${messageOf(failure.thrown)}); add an example to the model`;
        problems.push(`${callOf(failure.verb)} was not tried: ${reason}`);
      }
      if (unknowns.length > 0) return false;
      const isSteady = sameValue(toLocked(value, nestedReads), toLocked(repeated, nestedReads));
      if (!isSteady)
        problems.push(`${name} was not recorded: its converter gives another result on each run`);
      return isSteady;
    };
    const locked = (value: unknown): unknown => toLocked(value, nestedReads);
    if (!isPlainObject(predicted) || !isPlainObject(output))
      return output !== undefined && isSound(output, again, 'the value')
        ? { given: locked(given), gives: locked(output) }
        : undefined;

    // What the verbs alone predict is not repeated.
    const converted = Object.keys({ ...predicted, ...output }).filter((name) => {
      const [expected, actual] = [getField(predicted, name), getField(output, name)];
      const isPredicted =
        expected === actual || (unknownsIn([expected, actual]).length === 0 && sameValue(expected, actual));
      return !isPredicted && isSound(actual, getField(again, name), name);
    });
    if (converted.length === 0) return undefined;
    const lacks = converted.filter((name) => getField(output, name) === undefined).sort();
    const gives = restricted(output, new Set(converted)) as Fields;
    return { given: locked(given), gives: locked(gives), ...(lacks.length > 0 && { lacks }) };
  }

  /** Sends whole samples through the compiled code, which also checks what each converter gives. */
  private sendWhole(model: string, version: string): Problem | undefined {
    const errors = this.samples.response.map((samples) => () => {
      this.context.wasMissed = false;
      try {
        for (const value of samples.of(samples.reader.get(model), '', 1))
          this.core.send(model, value, version, this.context.value);
        return undefined;
      } catch (error) {
        return this.context.wasMissed ? undefined : explain(error);
      }
    });
    const error = errors[0]!() && errors[1]!();
    return (
      error &&
      `a made-up value could not be sent (${error}); correct the converter, or add an example to the model`
    );
  }
}
