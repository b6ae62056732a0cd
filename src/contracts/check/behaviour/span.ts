import { showThrown } from './thrown.js';
import type { Side } from '../../../schema/shape.js';
import { getField, type Path } from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { VersionComparison } from '../compare/version.js';
import type { Locked, LockedStep, LockedVerb, ByName } from '../lock/lock.js';
import { isCarried, SchemaReader } from '../lock/schema-reader.js';
import type { StepRecorder } from './record-steps.js';
import { LOOKED_UP, Unknown, unknownsIn } from './trial.js';
import { fieldOfChange, showValue, type ValueChange } from './value-changes.js';
import { showVerb, type TrialVerb } from './verbs.js';

/** The labels from `from` up to but not including `until`, newest first. */
const between = (labels: readonly string[], from: string, until?: string): string[] =>
  labels.slice(labels.indexOf(from), until === undefined ? undefined : labels.indexOf(until)).toReversed();

/**
 * The verbs between two neighbouring locked versions of a model, as locked and as they are today. With versions 1
 * and 2 in the lock there are two spans: from the domain model to 2, and from 2 to 1. Each is checked on its own.
 */
export class Span {
  readonly lockedSteps: readonly LockedStep[];
  readonly lockedVerbs: readonly LockedVerb[];
  readonly verbs: readonly TrialVerb[];
  /** In the newest span, the verbs that the lock lacks. They make up for changes to the domain model. */
  readonly added: readonly TrialVerb[];
  /** Whether this is the newest span, and a version has been added above it. */
  readonly isRelease: boolean;
  private readonly newerVerbs: readonly TrialVerb[];

  /** @param newer Absent for the newest locked version, whose verbs start from the domain model. */
  constructor(
    readonly model: string,
    readonly version: VersionComparison,
    readonly newer: VersionComparison | undefined,
    private readonly today: StepRecorder,
  ) {
    const { lock, label } = version.was;
    const locked = (getField(lock.steps, model) ?? {}) as ByName<LockedStep>;
    const lockedLabels = between(
      lock.versions.map((each) => each.label),
      label,
      newer?.was.label,
    );
    this.lockedSteps = lockedLabels.flatMap((each) => (Object.hasOwn(locked, each) ? locked[each]! : []));
    this.lockedVerbs = this.lockedSteps.flatMap((step) => step.verbs);

    const { versions } = today.live;
    const verbsIn = (labels: readonly string[]): TrialVerb[] =>
      (today.steps.get(model) ?? []).flatMap((step) => (labels.includes(step.version) ? step.verbs : []));
    this.verbs = verbsIn(between(versions, version.now.label, newer?.now.label));
    this.newerVerbs = newer ? verbsIn(between(versions, newer.now.label)) : [];
    this.isRelease = !newer && version.now.label !== versions.at(-1);

    // If today has `retype('a')` twice and the lock once, the first is the added one: new steps run before old ones.
    const unmatched = this.lockedVerbs.map(showVerb);
    const isAdded = (verb: TrialVerb): boolean => {
      const index = unmatched.indexOf(showVerb(verb));
      return index < 0 || unmatched.splice(index, 1).length === 0;
    };
    this.added = newer ? [] : this.verbs.toReversed().filter(isAdded).toReversed();
  }

  /** Today's schema of what goes into the verbs. */
  input(side: Side): Locked {
    if (this.verbs.length > 0) return this.today.inputOf(this.verbs, side);
    return this.newerVerbs.at(-1)?.declared!.older(side) ?? this.today.live.domain(side).get(this.model);
  }

  /** The schema that what comes out must fit: the locked one for a response, and today's for a request. */
  output(side: Side): { reader: SchemaReader; root: Locked } {
    if (side === 'request')
      return {
        reader: this.today.live.domain(side),
        root: this.verbs[0]?.declared!.newer(side) ?? this.input(side),
      };
    const reader = new SchemaReader(this.version.was, side);
    return { reader, root: reader.get(this.model) };
  }

  /**
   * The changes that today's verbs make. A verb that was added for a release may change anything, since the stored
   * values have changed too. So a change counts only if it remains without those verbs.
   */
  changesUnder(compare: (verbs: readonly TrialVerb[]) => ValueChange[]): ValueChange[] {
    const changes = compare(this.verbs);
    if (changes.length === 0 || this.added.length === 0) return changes;
    const remaining = new Set(
      compare(this.verbs.filter((verb) => !this.added.includes(verb))).map(fieldOfChange),
    );
    const readers = [new SchemaReader(this.version.was, 'response'), this.today.live.domain('response')];
    const keepsType = (path: Path): boolean =>
      new Set(readers.map((reader) => reader.describe({ anyOf: reader.at([{ $ref: this.model }], path) })))
        .size === 1;
    // An added verb is excused only by a release, or by a field whose type has changed.
    return changes.filter(
      (change) => remaining.has(fieldOfChange(change)) || (!this.isRelease && keepsType(change.path)),
    );
  }

  /** A changed value is a break if both values are known, and the former one was valid. */
  judge(side: Side, change: ValueChange, given?: unknown): VersionChange[] {
    // What `lookUp` loads is unknown, so its key is compared only with another key, or with none.
    const key = getField(change.was, LOOKED_UP);
    if (key !== undefined && change.now === undefined)
      return this.judge(side, { path: [...change.path, LOOKED_UP], was: key, now: undefined }, given);
    const { path, was, now } = change;
    const failure = now instanceof Unknown && !now.failure?.lacksContext ? now.failure : undefined;
    const isKnown = unknownsIn(was).length === 0 && (!!failure || unknownsIn(now).length === 0);
    if (!isKnown || [was, now].some((value) => getField(value, LOOKED_UP) !== undefined)) return [];
    const field = path.includes(LOOKED_UP) ? path.slice(0, path.indexOf(LOOKED_UP)) : path;

    const allows = (reader: SchemaReader, root: Locked): boolean =>
      reader.at([root], field).some((schema) => isCarried(schema, side)) &&
      (field !== path || reader.allowsAt(root, path, was));
    const { reader, root } = this.output(side);
    // A body that had no value here may get one, such as a default, if the field is new.
    const isNewField = (): boolean =>
      !allows(new SchemaReader((this.newer ?? this.version).was, side), { $ref: this.model });
    if (!allows(reader, root) || (side === 'request' && was === undefined && isNewField())) return [];

    const verb = side === 'request' ? 'read as' : field === path ? 'sent as' : 'looked up by';
    const source = given === undefined ? '' : ` for ${showValue(given)}`;
    const result = failure
      ? `${showVerb(failure.verb)} throws ${showThrown(failure.thrown)}`
      : `${verb.slice(-2)} ${showValue(now)}`;
    const detail = `was ${verb} ${showValue(was)}${source}, and now ${result}`;
    return [this.change(side, field, detail, 'Make the step convert as it did before.')];
  }

  change(side: Side, path: Path | undefined, detail: string, remedy: string): VersionChange {
    const { model, version } = this;
    const field = path && { field: fieldOfChange({ path }) };
    return {
      kind: 'conversion-changed',
      breaks: true,
      model,
      version: version.was.label,
      side,
      ...field,
      detail,
      remedy,
    };
  }
}
