import { showThrown } from './thrown.js';
import { EACH, keysOf } from '../../../model/path.js';
import { canonical, getField, isPlainObject, sameValue, type Fields, type Path } from '../../../values.js';
import type { Side } from '../../../schema/shape.js';
import type { Locked, LockedSample } from '../lock/lock.js';
import { NEEDS_CONTEXT, type TrialContext } from './context.js';
import { fromLocked, toLocked } from './sample-text.js';
import type { Samples } from './samples.js';
import { thresholdsOf, variantsOf } from './thresholds.js';
import { Trial, unknownsIn } from './trial.js';
import { showValue } from './value-changes.js';
import { showVerb, converterOf, lockedVerb, type TrialVerb } from './verbs.js';

export const ADVICE = 'correct the converter, or add an example to the model';
/** Each adds a line to the lock. */
const MAX_THRESHOLD_SAMPLES = 16;

/** The top-level fields that a verb names. `EACH` stands for the whole value. */
function fieldsNamedBy({ path, to, newer = [], older = [] }: TrialVerb): string[] {
  const isNested = newer.some((each) => keysOf(each).length > 1);
  const paths = [path, to, ...newer, ...(isNested ? [] : older.map((name) => [name]))].filter(
    (each) => each !== undefined,
  );
  return paths.length === 0 ? [EACH] : paths.map((each) => keysOf(each)[0] ?? EACH);
}

/** Some verbs, and the top-level fields that they read or write. No other verb has those. */
interface FieldGroup {
  readonly verbs: readonly TrialVerb[];
  readonly names: ReadonlySet<string>;
}

/** The groups that have a converter. Each is varied on its own, which keeps the samples few. */
function fieldGroups(verbs: readonly TrialVerb[], trial: Trial, side: Side): FieldGroup[] {
  let groups: FieldGroup[] = [];
  for (const verb of verbs) {
    const names = [...fieldsNamedBy(verb), ...(trial.touched.get(verb) ?? [])];
    const joined = groups.filter(
      (group) => group.names.has(EACH) || names.some((name) => name === EACH || group.names.has(name)),
    );
    groups = groups.filter((group) => !joined.includes(group));
    groups.push({
      verbs: [...joined.flatMap((group) => group.verbs), verb],
      names: new Set([...joined.flatMap((group) => [...group.names]), ...names]),
    });
  }
  return groups.filter((group) => group.verbs.some((verb) => converterOf(verb, side)));
}

function restricted(value: unknown, names: ReadonlySet<string>): unknown {
  if (names.has(EACH) || !isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([name]) => names.has(name)));
}

/** Runs the converters of one step on made-up values, in one direction. */
export class SampleRecording {
  /** Why some converter could not be judged, or seems wrong. */
  readonly notices: string[] = [];
  private readonly recorded = new Map<string, LockedSample>();
  private readonly trial: Trial;
  private readonly side: Side;

  /** @param input The schema of what goes into the verbs. */
  constructor(
    private readonly verbs: readonly TrialVerb[],
    private readonly input: Locked,
    private readonly source: Samples,
    private readonly context: TrialContext,
  ) {
    this.trial = new Trial(context);
    this.side = source.reader.side;
    for (const { names, values } of this.explore()) {
      for (const value of values) {
        const sample = this.record(restricted(value, names), names);
        if (sample) this.recorded.set(canonical(sample), sample);
      }
    }
    if (this.side === 'request' && this.notices.length === 0) {
      for (const verb of verbs.filter(
        (each) => each.verb === 'had' && each.converters?.up && !this.trial.writers.has(each),
      ))
        this.notices.push(
          `the up of ${showVerb(verb)} gives no field, so what a client writes there is not stored`,
        );
    }
  }

  get samples(): LockedSample[] {
    return [...this.recorded.values()];
  }

  /** What a converter reads may depend on what it finds, so this repeats until it reads no further field. */
  private explore(): { names: ReadonlySet<string>; values: unknown[] }[] {
    const { verbs, trial, side, source, input } = this;
    const countReads = (): number => [...trial.touched.values()].reduce((sum, { size }) => sum + size, 0);
    const before = countReads();
    const groups = fieldGroups(verbs, trial, side).map((group) => {
      const { names } = group;
      const values = names.has(EACH) ? source.of(input) : source.varying(input, names);
      return { names, values: [...values, ...this.atThresholds(group, values[0])] };
    });
    for (const value of groups.flatMap(({ values }) => values)) trial.run(verbs, value, side);
    return countReads() > before ? this.explore() : groups;
  }

  private atThresholds({ verbs, names }: FieldGroup, sample: unknown): unknown[] {
    const thresholds = thresholdsOf(verbs.flatMap((verb) => converterOf(verb, this.side) ?? []));
    if (thresholds.length === 0) return [];
    // Of a nested model, only the fields that a converter reads are varied.
    const read = fromLocked(this.locked(restricted(sample, names)));
    const { reader } = this.source;
    const fittingAt = (path: Path): unknown[] => {
      const field = { anyOf: reader.at([this.input], path) };
      const hasFormat = reader.options(field).some(({ node }) => node.format);
      return thresholds.filter(
        (value) => reader.fits(field, value) && !(hasFormat && typeof value === 'string'),
      );
    };
    return variantsOf(read, fittingAt)
      .slice(0, MAX_THRESHOLD_SAMPLES)
      .map((value) => (isPlainObject(sample) ? { ...sample, ...(value as Fields) } : value));
  }

  private record(given: unknown, names: ReadonlySet<string>): LockedSample | undefined {
    const run = (verbs: readonly TrialVerb[]): unknown =>
      restricted(new Trial(this.context).run(verbs, given, this.side), names);
    const [output, again, predicted] = [run(this.verbs), run(this.verbs), run(this.verbs.map(lockedVerb))];
    if (!isPlainObject(predicted) || !isPlainObject(output))
      return output !== undefined && this.isUsable(output, again, 'the value')
        ? this.sample(given, output)
        : undefined;

    // The sample leaves out what the verbs alone would give.
    const differing = Object.keys({ ...predicted, ...output }).filter((name) => {
      const [expected, actual] = [getField(predicted, name), getField(output, name)];
      return (
        expected !== actual && (unknownsIn([expected, actual]).length > 0 || !sameValue(expected, actual))
      );
    });
    const converted = differing.filter((name) =>
      this.isUsable(getField(output, name), getField(again, name), name),
    );
    if (converted.length === 0 && (differing.length > 0 || Object.keys(Object(given) as object).length === 0))
      return undefined;
    const lacks = converted.filter((name) => getField(output, name) === undefined).sort();
    return {
      ...this.sample(given, restricted(output, new Set(converted))),
      ...(lacks.length > 0 && { lacks }),
    };
  }

  private sample(given: unknown, gives: unknown): LockedSample {
    const sample = { given: this.locked(given), gives: this.locked(gives) };
    if (
      this.side === 'request' &&
      !this.source.reader.fits(this.verbs[0]!.declared!.newer('request'), gives, { isPartial: true })
    )
      this.notices.push(
        `the made-up ${showValue(sample.given)} is read as ${showValue(sample.gives)}, which the newer schema refuses; ${ADVICE}`,
      );
    return sample;
  }

  /** False if a converter failed, or gave another result the second time. */
  private isUsable(value: unknown, again: unknown, name: string): boolean {
    const unknowns = unknownsIn(value);
    for (const { failure } of unknowns) {
      // That error is how an `up` refuses a value on purpose.
      if (!failure || (failure.thrown as Error | undefined)?.name === 'InvalidValueError') continue;
      const reason = failure.lacksContext
        ? NEEDS_CONTEXT
        : `it cannot take a made-up value (${showThrown(failure.thrown)}); add an example to the model`;
      this.notices.push(`${showVerb(failure.verb)} was not tried: ${reason}`);
    }
    if (unknowns.length > 0) return false;
    const isSteady = sameValue(this.locked(value), this.locked(again));
    if (!isSteady)
      this.notices.push(`${name} was not recorded: its converter gives another result on each run`);
    return isSteady;
  }

  private locked(value: unknown): unknown {
    return toLocked(value, this.trial.nestedReads);
  }
}
