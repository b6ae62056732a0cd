import { showThrown } from './thrown.js';
import type { Side } from '../../../schema/shape.js';
import {
  getField,
  isPlainObject,
  remember,
  sameValue,
  setField,
  valueAt,
  type Fields,
} from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { VersionComparison } from '../compare/version.js';
import type { Contract, LockedSample } from '../lock/lock.js';
import { SchemaReader } from '../lock/schema-reader.js';
import { NestedModels } from './nested-models.js';
import { publishedFields } from './published-fields.js';
import type { StepRecorder } from './record-steps.js';
import { fromLocked } from './sample-text.js';
import { MODEL_NAME, modelOf } from './samples.js';
import { Span } from './span.js';
import { Gone, LOOKED_UP, Trial, unknownsIn } from './trial.js';
import { showValue, valueChanges, type ValueChange } from './value-changes.js';
import { showVerb, lockedVerb, type TrialVerb } from './verbs.js';

const SEES_NEWEST = 'A converter sees a nested model as it is in the newest version.';

const namesIn = (value: unknown): string[] => (isPlainObject(value) ? Object.keys(value) : []);
const writtenBy = ({ gives, lacks = [] }: LockedSample): string[] => [
  ...namesIn(fromLocked(gives)),
  ...lacks,
];

/** Finds the steps that no longer do to a value what they did when the lock was recorded. */
export class StepDrift {
  private readonly spans = new Map<string, Span[]>();
  private readonly nested: NestedModels;

  /** @param versions The locked versions that are still served, oldest first. There is at least one. */
  constructor(
    private readonly versions: readonly VersionComparison[],
    private readonly today: StepRecorder,
  ) {
    const locked = new SchemaReader(versions.at(-1)!.was, 'response');
    const addedVerbs = (model: string): readonly TrialVerb[] => this.spansOf(model).at(-1)!.added;
    this.nested = new NestedModels(today.live.domain('response'), locked, addedVerbs, today.context);
  }

  /** @param newest Today's newest version. */
  of(model: string, sides: readonly Side[], newest: Contract): VersionChange[] {
    const spans = this.spansOf(model);
    const published = sides.includes('response') ? publishedFields(spans.at(-1)!, newest) : [];
    // A break in the schemas is reported already, and would show here again.
    const isComparable = ({ version, newer }: Span): boolean =>
      [version, newer ?? version].every(
        (each) => each.was.lock.steps && each.was.isModel(model) && !each.breaksModel(model),
      );
    const drifted = spans.filter(isComparable).flatMap((span) =>
      sides.flatMap((side) => {
        const changes = [...this.replay(span, side), ...this.compareVerbs(span, side)];
        // One value is enough to show that a field has changed.
        return changes.filter((change) => change === changes.find(({ field }) => field === change.field));
      }),
    );
    return [...published, ...drifted];
  }

  private spansOf(model: string): Span[] {
    return remember(this.spans, model, () =>
      this.versions.map((version, index) => new Span(model, version, this.versions[index + 1], this.today)),
    );
  }

  /** Runs the locked verbs and today's on the same made-up values. */
  private compareVerbs(span: Span, side: Side): VersionChange[] {
    if (sameValue(span.lockedVerbs, span.verbs.map(lockedVerb))) return [];
    const trial = new Trial(this.today.context);
    const samples = this.today.samplesOf(span.input(side), side);
    const compare = (verbs: readonly TrialVerb[]): ValueChange[] => {
      // The lock does not say which fields the `up` of a `had` writes. The recorded samples judge that.
      const run = verbs.map((verb) => (verb.verb === 'had' && side === 'request' ? lockedVerb(verb) : verb));
      return samples.flatMap((sample) =>
        valueChanges(trial.run(span.lockedVerbs, sample, side), trial.run(run, sample, side)),
      );
    };
    return span
      .changesUnder(compare)
      .filter(({ was }) => span.newer || was !== undefined)
      .flatMap((change) => span.judge(side, change));
  }

  /** Runs today's verbs on the samples that the lock holds. */
  private replay(span: Span, side: Side): VersionChange[] {
    const [step, ...others] = span.lockedSteps;
    const samples = (others.length === 0 && step?.[side === 'response' ? 'down' : 'up']) || [];
    if (samples.length === 0) return [];
    const [domain, input] = [this.today.live.domain(side), span.input(side)];
    const { reader, root } = span.output(side);
    const fits = (value: unknown): boolean => domain.fits(input, value, { isPartial: true });
    const isStillTaken = (given: unknown): boolean =>
      fits(given) &&
      Object.keys(Object(given) as Fields).every((name) => domain.at([input], [name]).length > 0);
    // The newest span's samples are values of the domain model, and must be updated if that has changed.
    const isOutdated =
      !span.newer &&
      side === 'response' &&
      (span.isRelease || !samples.every(({ given }) => isStillTaken(fromLocked(given))));

    const replayed = side === 'response' && !isOutdated ? this.withNewlyRead(span, samples) : samples;
    return replayed.flatMap((sample) => {
      const given = fromLocked(sample.given);
      const { value, isExact } = this.nested.updated(
        isOutdated && isPlainObject(given) ? { ...given, [MODEL_NAME]: span.model } : given,
      );
      const trial = new Trial(this.today.context);
      const recorded = writtenBy(sample);
      // Left out: fields that the sample never had, and those of a nested model, which has its own check.
      const isOwn = ({ path, was, now }: ValueChange): boolean =>
        (was !== undefined || recorded.includes(String(path[0]))) &&
        !reader.isInModel(root, path) &&
        modelOf(was) === undefined &&
        !(now instanceof Gone);
      const compare = (verbs: readonly TrialVerb[]): ValueChange[] =>
        valueChanges(this.expected(span, sample, side), trial.run(verbs, value, side)).filter(isOwn);
      const changes = side === 'response' ? compare(span.verbs) : span.changesUnder(compare);

      const gone = trial.goneReads.map(({ verb, field }) =>
        span.change(
          side,
          undefined,
          `${showVerb(verb)} reads ${field}, which is gone`,
          `${SEES_NEWEST} Make it read the field that is there now.`,
        ),
      );
      if (gone.length > 0 || !isExact || !fits(value)) return gone;
      return [
        ...changes.flatMap((change) => span.judge(side, change, given)),
        ...(side === 'response' ? this.tryWidened(span, value, fromLocked(sample.gives)) : []),
      ];
    });
  }

  /**
   * A locked sample has only the fields that its converter read then. If it reads another now, the sample is tried
   * with each value of that field, and must give the same for all.
   */
  private withNewlyRead({ model, version, newer }: Span, locked: readonly LockedSample[]): LockedSample[] {
    const todays = (valueAt(this.today.recorded, [model, version.now.label, 'down']) ?? []) as LockedSample[];
    const published = new SchemaReader((newer ?? version).was, 'response');
    return locked.flatMap((sample) => {
      const inputsIn = (samples: readonly LockedSample[]): unknown[] =>
        samples
          .filter((other) => writtenBy(other).some((name) => writtenBy(sample).includes(name)))
          .map(({ given }) => given);
      const [known, inputs] = [new Set(inputsIn(locked).flatMap(namesIn)), inputsIn(todays)];
      // A field that is new itself has no stored value whose result could change.
      const names = [...new Set(inputs.flatMap(namesIn))].filter(
        (name) => !known.has(name) && published.at([{ $ref: model }], [name]).length > 0,
      );
      if (names.length === 0) return sample;
      return inputs.map((input) => {
        const given = { ...(sample.given as Fields) };
        for (const name of names) setField(given, name, getField(input, name));
        return { ...sample, given };
      });
    });
  }

  /** The whole former result of a sample. `gives` has only what converters wrote, so the locked verbs supply the rest. */
  private expected({ lockedVerbs }: Span, { given, gives, lacks = [] }: LockedSample, side: Side): unknown {
    const predicted = new Trial(this.today.context).run(lockedVerbs, fromLocked(given), side);
    const converted = fromLocked(gives);
    if (!isPlainObject(predicted) || !isPlainObject(converted)) return converted;
    const expected = { ...predicted, ...converted };
    for (const name of lacks) setField(expected, name, undefined);
    return expected;
  }

  /** Where a value that a nested model has gained makes a converter throw, or give what the version forbids. */
  private tryWidened(span: Span, sample: unknown, gives: unknown): VersionChange[] {
    const { reader, root } = span.output('response');
    const paths = isPlainObject(gives) ? Object.keys(gives).map((name) => [name]) : [[]];
    const faultAt = (output: unknown, path: string[]): string | undefined => {
      const value = valueAt(output, path);
      const [unknown] = unknownsIn(value);
      if (unknown)
        return unknown.failure?.lacksContext === false
          ? `its converter throws ${showThrown(unknown.failure.thrown)}`
          : undefined;
      const isSent = reader.at([root], path).length > 0 && getField(value, LOOKED_UP) === undefined;
      return isSent && !reader.allowsAt(root, path, value)
        ? `it would be sent as ${showValue(value)}`
        : undefined;
    };
    return this.nested.widened(sample).flatMap(({ model, field, value, sample: widened }) => {
      const output = new Trial(this.today.context).run(span.verbs, widened, 'response');
      const cause = `is made from ${model}'s ${field}, which may now be ${value === undefined ? 'absent' : showValue(value)}`;
      return paths.flatMap((path) => {
        const fault = faultAt(output, path);
        return fault
          ? span.change(
              'response',
              path,
              `${cause}; then ${fault}`,
              `${SEES_NEWEST} Make it handle that value.`,
            )
          : [];
      });
    });
  }
}
