import { keysOf } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { getField, sameValue, setField, valueAt, type Fields, type Path } from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { VersionComparison } from '../compare/version.js';
import {
  Contract,
  type Lock,
  type Locked,
  type LockedSample,
  type LockedStep,
  type Table,
} from '../lock/lock.js';
import { isCarried, SchemaReader } from '../lock/schema-reader.js';
import { messageOf } from './examples.js';
import { NestedModels } from './nested-models.js';
import type { StepRecorder } from './record-steps.js';
import { fromLocked } from './sample-text.js';
import { MODEL, modelOf } from './samples.js';
import { Gone, LOOKED_UP, Trial, Unknown, unknownsIn } from './trial.js';
import { fieldOfChange, isPlainObject, showValue, valueChanges, type ValueChange } from './value-changes.js';
import { callOf, lockedVerb, type Verb } from './verbs.js';

/** The verbs that lead to one locked version from the next, as locked and as they are today. */
interface Span {
  readonly model: string;
  readonly version: VersionComparison;
  /** Absent for the newest locked version, whose verbs start from the domain model. */
  readonly newer?: VersionComparison;
  readonly locked: readonly LockedStep[];
  readonly verbs: readonly Verb[];
}

const RESTORE = 'Make the step convert as it did before.';

/** Finds the steps that no longer do to a value what they did when the lock was recorded. */
export class StepDrift {
  private readonly domain: SchemaReader;
  private readonly nested: NestedModels;

  /** @param versions Oldest first. */
  constructor(
    private readonly lock: Lock,
    private readonly today: StepRecorder,
    private readonly versions: readonly VersionComparison[],
  ) {
    this.domain = today.core.domain('response');
    const newest = new SchemaReader(new Contract(lock, lock.versions.at(-1)!.label), 'response');
    this.nested = new NestedModels(this.domain, newest, (model) => this.addedVerbs(model), today.context);
  }

  of(model: string, sides: readonly Side[]): VersionChange[] {
    return this.versions.flatMap((version, index) => {
      const span = this.span(model, index);
      // A break in the schemas is reported already, and would show here again.
      if ([version, span.newer].some((each) => each && (each.breaksModel(model) || !each.was.isModel(model))))
        return [];
      const changes = sides.flatMap((side) => [...this.replay(span, side), ...this.compareVerbs(span, side)]);
      // One value is enough to show that a field has changed.
      return changes.filter(
        (change, at) =>
          changes.findIndex(({ field, side }) => field === change.field && side === change.side) === at,
      );
    });
  }

  private span(model: string, index: number): Span {
    const [version, newer] = [this.versions[index]!, this.versions[index + 1]];
    const between = (labels: readonly string[], from: string, until?: string): string[] =>
      labels
        .slice(labels.indexOf(from), until === undefined ? undefined : labels.indexOf(until))
        .toReversed();
    const locked = (getField(this.lock.steps, model) ?? {}) as Table<LockedStep>;
    const lockedLabels = between(
      this.lock.versions.map(({ label }) => label),
      version.was.label,
      newer?.was.label,
    );
    const labels = between(this.today.core.versions, version.now.label, newer?.now.label);
    return {
      model,
      version,
      newer,
      locked: lockedLabels.flatMap((label) => (Object.hasOwn(locked, label) ? locked[label]! : [])),
      verbs: (this.today.steps.get(model) ?? []).flatMap((step) =>
        labels.includes(step.version) ? step.verbs : [],
      ),
    };
  }

  /** The verbs that were added above the newest locked version. They make up for changes to the domain model. */
  private addedVerbs(model: string): Verb[] {
    const { locked, verbs } = this.span(model, this.versions.length - 1);
    const calls = locked.flatMap((step) => step.verbs.map(callOf));
    const isAdded = (verb: Verb): boolean =>
      !calls.includes(callOf(verb)) || !calls.splice(calls.indexOf(callOf(verb)), 1);
    return verbs.toReversed().filter(isAdded).toReversed();
  }

  /**
   * The changes that a span's verbs make. A verb that was added for a release may change anything, since the
   * stored values have changed too, so a change counts only if it remains without those verbs.
   */
  private changesBy(span: Span, changesUnder: (verbs: readonly Verb[]) => ValueChange[]): ValueChange[] {
    const changes = changesUnder(span.verbs);
    const added = span.newer || changes.length === 0 ? [] : this.addedVerbs(span.model);
    if (added.length === 0) return changes;
    const remaining = new Set(
      changesUnder(span.verbs.filter((verb) => !added.includes(verb))).map(fieldOfChange),
    );
    const was = new SchemaReader(span.version.was, 'response');
    const typeIn = (reader: SchemaReader, path: Path): string =>
      reader.describe({ anyOf: reader.at([{ $ref: span.model }], path) });
    return changes.filter(
      (change) =>
        remaining.has(fieldOfChange(change)) ||
        // With no new version and no new type, there is nothing that the verb could make up for.
        (!this.isRelease && typeIn(was, change.path) === typeIn(this.domain, change.path)),
    );
  }

  /** Whether a version has been added above the locked ones. */
  private get isRelease(): boolean {
    return this.versions.at(-1)!.now.label !== this.today.core.versions.at(-1);
  }

  private inputOf({ model, version, verbs }: Span, side: Side): Locked {
    if (verbs.length > 0) return this.today.inputOf(verbs, side);
    const newerVerbs = this.today.steps
      .get(model)!
      .filter((step) => this.isNewer(step.version, version.now.label));
    return newerVerbs.at(-1)?.verbs.at(-1)!.declared!.older(side) ?? this.today.core.domain(side).get(model);
  }

  private isNewer(label: string, than: string): boolean {
    const { versions } = this.today.core;
    return versions.indexOf(label) > versions.indexOf(than);
  }

  /** Runs the locked verbs and today's on the same made-up values. */
  private compareVerbs(span: Span, side: Side): VersionChange[] {
    const locked = span.locked.flatMap((step) => step.verbs);
    if (sameValue(locked, span.verbs.map(lockedVerb))) return [];
    const trial = new Trial(this.today.context);
    const samples = this.today.samplesOf(this.inputOf(span, side), side);
    const changesUnder = (some: readonly Verb[]): ValueChange[] => {
      // The lock does not say which fields the `up` of a `had` writes. The recorded samples judge that.
      const run = some.map((verb) => (verb.verb === 'had' && side === 'request' ? lockedVerb(verb) : verb));
      return samples.flatMap((sample) =>
        valueChanges(trial.run(locked, sample, side), trial.run(run, sample, side)),
      );
    };
    return this.changesBy(span, changesUnder)
      .filter((change) => span.newer || change.was !== undefined)
      .flatMap((change) => this.judge(span, side, change));
  }

  /** Runs today's verbs on the samples that the lock holds. */
  private replay(span: Span, side: Side): VersionChange[] {
    const [step, ...others] = span.locked;
    if (!step || others.length > 0) return [];
    const samples = step[side === 'response' ? 'down' : 'up'] ?? [];
    if (samples.length === 0) return [];
    const { model, version } = span;
    const domain = this.today.core.domain(side);
    const input = this.inputOf(span, side);
    const fits = (value: unknown): boolean => domain.fits(input, value, { isPartial: true });
    const isStillTaken = (given: unknown): boolean =>
      fits(given) &&
      Object.keys(Object(given) as Fields).every((name) => domain.at([input], [name]).length > 0);
    // These samples are values of the domain model, and follow it if it has changed.
    const hasMoved =
      !span.newer &&
      side === 'response' &&
      (this.isRelease || !samples.every(({ given }) => isStillTaken(fromLocked(given))));
    const was = new SchemaReader(version.was, side);
    const [target, root] = side === 'response' ? [was, was.get(model)] : [domain, this.outputOf(span)];

    return samples.flatMap((sample) => {
      const given = fromLocked(sample.given);
      const { value, isExact } = this.nested.updated(
        hasMoved && isPlainObject(given) ? { ...given, [MODEL]: model } : given,
      );
      const trial = new Trial(this.today.context);
      const changesUnder = (verbs: readonly Verb[]): ValueChange[] =>
        valueChanges(this.expected(step, sample, side), trial.run(verbs, value, side)).filter(
          (change) => !target.isInModel(root, change.path) && modelOf(change.was) === undefined,
        );
      const changes = side === 'response' ? changesUnder(span.verbs) : this.changesBy(span, changesUnder);
      if (trial.goneReads.length === 0) {
        if (!isExact || !fits(value)) return [];
        const widened = side === 'response' ? this.tryWidened(span, value, sample) : [];
        return [...changes.flatMap((change) => this.judge(span, side, change, given)), ...widened];
      }
      return trial.goneReads.map(({ verb, field }) => ({
        ...{ kind: 'conversion-changed', breaks: true, model, version: version.was.label, side },
        detail: `${callOf(verb)} reads ${field}, which is gone`,
        remedy:
          'A converter sees the newest shape of a nested model. Make it read the field that is there now.',
      }));
    });
  }

  private expected({ verbs }: LockedStep, { given, gives, lacks = [] }: LockedSample, side: Side): unknown {
    const [predicted, converted] = [
      new Trial(this.today.context).run(verbs, fromLocked(given), side),
      fromLocked(gives),
    ];
    if (!isPlainObject(predicted) || !isPlainObject(converted)) return converted;
    const expected = { ...predicted, ...converted };
    for (const name of lacks) setField(expected, name, undefined);
    return expected;
  }

  /** Where a value that a nested model has gained makes a converter throw, or give what the version forbids. */
  private tryWidened(
    { model, version, verbs }: Span,
    sample: unknown,
    { gives }: LockedSample,
  ): VersionChange[] {
    const was = new SchemaReader(version.was, 'response');
    return this.nested.widened(sample).flatMap((widened) => {
      const output = new Trial(this.today.context).run(verbs, widened.sample, 'response');
      const converted = fromLocked(gives);
      const paths = isPlainObject(converted) ? Object.keys(converted).map((name) => [name]) : [[]];
      return paths.flatMap((path) => {
        const now = valueAt(output, path);
        const [unknown] = unknownsIn(now);
        const isAllowed =
          was.allowsAt(was.get(model), path, now) ||
          was.at([was.get(model)], path).length === 0 ||
          getField(now, LOOKED_UP) !== undefined;
        if (unknown ? !unknown.failure || unknown.failure.lacksContext : isAllowed) return [];
        const result = unknown
          ? `its converter throws ${messageOf(unknown.failure!.thrown)}`
          : `it would be sent as ${showValue(now)}`;
        return {
          ...{
            kind: 'conversion-changed',
            breaks: true,
            model,
            version: version.was.label,
            side: 'response',
          },
          field: fieldOfChange({ path }),
          detail: `is made from ${widened.model}'s ${widened.field}, which may now be ${widened.value === undefined ? 'absent' : showValue(widened.value)}; then ${result}`,
          remedy: 'A converter sees the newest shape of a nested model. Make it handle that value.',
        };
      });
    });
  }

  /** The schema of what a span's verbs make of a request. */
  private outputOf(span: Span): Locked {
    return span.verbs[0]?.declared!.newer('request') ?? this.inputOf(span, 'request');
  }

  /** A changed value is a break only if the client had a right to the former one. */
  private judge(span: Span, side: Side, change: ValueChange, given?: unknown): VersionChange[] {
    const { model, version, newer } = span;
    const { path, was, now } = change;
    const failure = now instanceof Unknown ? now.failure : undefined;
    if (unknownsIn(was).length > 0 || (unknownsIn(now).length > 0 && (!failure || failure.lacksContext)))
      return [];
    if (now instanceof Gone || [was, now].some((value) => getField(value, LOOKED_UP) !== undefined))
      return [];

    const fieldPath = path.includes(LOOKED_UP) ? path.slice(0, path.indexOf(LOOKED_UP)) : path;
    const allows = (reader: SchemaReader, root: Locked): boolean =>
      reader.at([root], fieldPath).some((field) => isCarried(field, side)) &&
      (fieldPath === path ? reader.allowsAt(root, path, was) : was !== undefined && now !== undefined);
    const inLock = (comparison: VersionComparison): boolean =>
      allows(new SchemaReader(comparison.was, side), { $ref: model });
    const isPromised =
      side === 'response'
        ? inLock(version)
        : allows(this.today.core.domain(side), this.outputOf(span)) &&
          (was !== undefined || inLock(newer ?? version));
    if (!isPromised) return [];

    const [verb, source] = [
      side === 'response' ? 'sent' : 'read',
      given === undefined ? '' : ` for ${showValue(given)}`,
    ];
    const result = failure
      ? `${callOf(failure.verb)} throws ${messageOf(failure.thrown)}`
      : `as ${showValue(now)}`;
    return [
      {
        ...{
          kind: 'conversion-changed',
          breaks: true,
          model,
          version: version.was.label,
          side,
          remedy: RESTORE,
        },
        field: fieldOfChange({ path: fieldPath }),
        detail: `was ${verb} as ${showValue(was)}${source}, and now ${result}`,
      },
    ];
  }

  /** The fields that the newest locked version hid, and that today's newest version sends. */
  published(model: string, newest: Contract): VersionChange[] {
    const version = this.versions.at(-1);
    if (!version?.was.isModel(model)) return [];
    const { locked, verbs } = this.span(model, this.versions.length - 1);
    // Format 1 holds no steps. A field that today's step hides may then be a private one, or just a new one.
    const isSure = this.lock.steps !== undefined;
    const hidden = (isSure ? locked.flatMap((step) => step.verbs) : verbs).flatMap(({ verb, path }) =>
      verb === 'without' ? [keysOf(path!)] : [],
    );
    const sends = (reader: SchemaReader, path: Path): boolean =>
      reader.at([{ $ref: model }], path).some((field) => isCarried(field, 'response'));
    const was = new SchemaReader(version.was, 'response');
    return hidden
      .filter((path) => sends(new SchemaReader(newest, 'response'), path) && !sends(was, path))
      .map((path) => ({
        ...{
          kind: 'published',
          breaks: isSure,
          model,
          version: newest.label,
          field: fieldOfChange({ path }),
        },
        detail: `is now sent, and version ${version.was.label} hid it`,
        ...(isSure && {
          remedy:
            'If it is private, hide it in every version with .always((v) => v.without(…)). If not, run with --update.',
        }),
      }));
  }
}
