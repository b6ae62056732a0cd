import { EACH } from '../../../model/path.js';
import { typeOf, type Side } from '../../../schema/shape.js';
import { canonical, remember, sameValue, valueAt } from '../../../values.js';
import { compareListSchemas, compareObjectSchemas, type Comparing } from './objects.js';
import { takesValue, unmetKeywords } from './constraints.js';
import { beyondReach, shortened, type SchemaChange, type SchemaPath } from './schema-change.js';
import { LAYOUT_KEYWORDS, type Contract, type Locked, type LockedNode } from '../lock/lock.js';
import { ANY, SchemaReader, takesType, type Option } from '../lock/schema-reader.js';

/** A changed definition is reported in full at this many of its uses in a model, and in one line at the others. */
const MAX_FULL_REPORTS = 32;
/** How many objects deep a trial looks to tell which branch of a union became which. */
const TRIAL_DEPTH = 3;
const MAX_SHOWN_VALUES = 5;

interface Visit {
  state: 'open' | 'clean' | 'broken';
  times: number;
  /** The paths at which the schema was met again while it was being compared. */
  readonly repeats: SchemaPath[];
}

const texts = new WeakMap<LockedNode, string>();
const textOf = (node: LockedNode): string => remember(texts, node, () => canonical(node));
const isNested = ({ type, values }: Option): boolean => (type === 'object' || type === 'array') && !values;

function showValues(values: readonly unknown[]): string {
  const more = values.length - MAX_SHOWN_VALUES;
  return values.slice(0, MAX_SHOWN_VALUES).map(canonical).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/**
 * Compares a locked schema with today's, on one side. Each value of the narrow schema must fit the wide one:
 * for a response, today's must fit what the client expects; for a request, the client's must fit today's.
 * A model that both refer to is listed in `models` and not entered, so that its changes are reported once.
 */
export class SchemaComparison implements Comparing {
  readonly changes: SchemaChange[] = [];
  /** By today's name, the locked name of each model that was met. */
  readonly models = new Map<string, string>();
  private readonly was: SchemaReader;
  private readonly now: SchemaReader;
  private readonly visits = new Map<string, Map<LockedNode, Map<LockedNode, Visit>>>();
  private breakCount = 0;

  constructor(
    private readonly locked: Contract,
    private readonly current: Contract,
    readonly side: Side,
    private depthLeft = Infinity,
  ) {
    this.was = new SchemaReader(locked, side);
    this.now = new SchemaReader(current, side);
  }

  wasClosed(was: LockedNode, now: LockedNode): boolean {
    if (this.side === 'request' || was.additionalProperties !== false) return false;
    // Format 1 has every Zod object as closed, so today's schema must say whether its author meant that.
    return this.locked.lock.lockFormat > 1 || now.additionalProperties === false;
  }

  report(change: SchemaChange): void {
    this.changes.push(change);
    if (change.breaks) this.breakCount++;
  }

  compare(was: Locked, now: Locked, place: SchemaPath): void {
    if (was === ANY && now === ANY) return;
    const report = (kind: SchemaChange['kind'], detail: string, more?: Partial<SchemaChange>): void =>
      this.report({ ...place, kind, breaks: true, detail, was, now, ...more });
    if (was && now && this.keepsFormat('xml') && !sameValue(was.xml, now.xml))
      report('retyped', 'has another form in XML');
    if (was && now && this.keepsFormat('csv') && !was[LAYOUT_KEYWORDS.csv] !== !now[LAYOUT_KEYWORDS.csv])
      report('retyped', 'has another form in CSV', { remedy: `Leave its ${LAYOUT_KEYWORDS.csv} as it was.` });

    const [older, newer] = [this.was.options(was), this.now.options(now)];
    const [ownOlder, ownNewer] = this.withoutSharedModels(was, now, place);
    const [narrow, wide] = this.side === 'response' ? [ownNewer, older] : [ownOlder, newer];
    const fitting = (option: Option): Option[] => wide.filter(({ type }) => takesType(type, option.type));
    const unfit = narrow.filter((option) => !option.values && fitting(option).length === 0);
    const sharesType = (option: Option): boolean =>
      wide.some(({ type }) => takesType(type, option.type) || takesType(option.type, type));
    const isRetyped = [...unfit, ...narrow.filter((option) => !sharesType(option))].filter(
      ({ type }) => type !== 'null',
    );
    const retyped = (): void =>
      report('retyped', `changed from ${this.was.describe(was)} to ${this.now.describe(now)}`);
    if (isRetyped.length > 0) return retyped();
    if (narrow.some((option) => option.type === 'null' && fitting(option).length === 0))
      report('nullable', this.side === 'response' ? 'may now be null' : 'may no longer be null');

    const kept = ownOlder.filter(({ type }) => newer.some((other) => takesType(other.type, type)));
    const gone = this.unlisted(this.side === 'request' ? ownOlder : kept, newer, this.side === 'request');
    const came = this.unlisted(ownNewer, older, this.side === 'response');
    if (gone.length > 0) report('enum-value-removed', `can no longer be ${showValues(gone)}`);
    if (came.length > 0) {
      const breaks = this.side === 'response';
      report('enum-value-added', `may now be ${showValues(came)}`, { breaks });
    }

    for (const option of narrow.filter(({ type, values }) => type !== 'null' && !values)) {
      const open = fitting(option).filter(({ values }) => !values);
      if (open.length === 0) {
        const values = showValues(fitting(option).flatMap((each) => each.values!));
        if (this.side === 'response') report('enum-value-added', `is no longer one of ${values}`);
        else report('tightened', `must now be one of ${values}`);
      } else if (!isNested(option)) this.compareLimits(option, open, { ...place, was, now });
      else if (!this.compareNested(option, narrow, open, [older, newer], { ...place, was, now })) {
        const branch = option.model ?? `an ${option.type} of another shape`;
        report('retyped', `${this.side === 'response' ? 'may now' : 'can no longer'} be ${branch}`, {
          branch: option,
        });
      }
    }
  }

  private keepsFormat(name: string): boolean {
    return this.locked.hasFormat(name) && this.current.hasFormat(name);
  }

  /**
   * The enum values of `from` that `among` lacks. A value that breaks its own schema's `maxLength`, say, was never
   * allowed, and does not count.
   *
   * @param mustFit A value is also lacking if it breaks the bounds or the format of `among`.
   */
  private unlisted(from: readonly Option[], among: readonly Option[], mustFit: boolean): unknown[] {
    return from.flatMap((option) => {
      const takes = (other: Option, value: unknown): boolean =>
        takesType(other.type, typeOf(value)) &&
        (mustFit
          ? takesValue(other, value, option, this.side)
          : (other.values?.some((each) => sameValue(each, value)) ?? true));
      return (option.values ?? []).filter(
        (value) => value !== null && !among.some((other) => takes(other, value)) && takes(option, value),
      );
    });
  }

  /** The options of both schemas, without the models that both refer to. It adds those to `models`. */
  private withoutSharedModels(was: Locked, now: Locked, place: SchemaPath): [Option[], Option[]] {
    const [before, after] = [this.was.branches(was), this.now.branches(now)];
    const namesIn = (branches: LockedNode[]): string[] => branches.flatMap(({ $ref }) => $ref ?? []);
    const [olderNames, newerNames] = [namesIn(before), namesIn(after)];
    const gone = olderNames.filter((name) => !this.now.isModel(name));
    const came = newerNames.filter((name) => !this.was.isModel(name));
    const pairs = new Map(newerNames.filter((name) => olderNames.includes(name)).map((name) => [name, name]));
    if (olderNames.length === 1 && newerNames.length === 1 && gone.length === 1 && came.length === 1) {
      pairs.set(came[0]!, gone[0]!);
      // XML names the items of a list after their model.
      const breaks =
        this.side === 'response' &&
        this.keepsFormat('xml') &&
        place.path.at(-1) === EACH &&
        [was, this.was.get(gone[0]!)].every((schema) => !valueAt(schema, ['xml', 'name']));
      this.report({
        ...place,
        kind: 'changed',
        breaks,
        detail: `holds ${came[0]} in place of ${gone[0]}${breaks ? ', which renames its XML elements' : ''}`,
        ...(breaks && { remedy: 'Give the model its former name.' }),
      });
    }
    for (const [name, lockedName] of pairs) this.models.set(name, lockedName);

    const lockedNames = [...pairs.values()];
    return [
      this.was.options({ anyOf: before.filter(({ $ref }) => !lockedNames.includes($ref!)) }),
      this.now.options({ anyOf: after.filter(({ $ref }) => !pairs.has($ref!)) }),
    ];
  }

  private compareLimits(
    narrow: Option,
    wides: readonly Option[],
    at: SchemaPath & Pick<SchemaChange, 'was' | 'now'>,
  ): void {
    const unmet = wides.map(({ node }) => unmetKeywords(narrow, node, this.side));
    if (unmet.some((keywords) => keywords.length === 0)) return;
    const [was, now] = this.inOrder(narrow, wides[0]!).map(({ node }) => node) as [LockedNode, LockedNode];
    for (const keyword of unmet[0]!) {
      const [before, after] = [was, now].map((node) => shortened(canonical(node[keyword])) || 'none');
      this.report({
        ...at,
        kind: keyword === 'format' && was.format !== undefined ? 'retyped' : 'tightened',
        breaks: true,
        detail:
          keyword === 'allOf' || keyword === 'rules'
            ? 'has a new rule to pass'
            : `changed its ${keyword} from ${before} to ${after}`,
      });
    }
  }

  private inOrder(narrow: Option, wide: Option): [was: Option, now: Option] {
    return this.side === 'response' ? [wide, narrow] : [narrow, wide];
  }

  /** Compares an object or a list with the branch that it is most like. False if it is like none. */
  private compareNested(
    narrow: Option,
    narrows: readonly Option[],
    wides: readonly Option[],
    sides: readonly (readonly Option[])[],
    at: SchemaPath & Pick<SchemaChange, 'was' | 'now'>,
  ): boolean {
    const isUnion = sides.some((options) => options.filter(({ type }) => type === narrow.type).length > 1);
    const wide = isUnion ? this.counterpart(narrow, narrows, wides) : wides[0];
    if (!wide) return false;
    const [was, now] = this.inOrder(narrow, wide);
    const { path, reach, bases = [], holders = [] } = at;
    const shared = now.node.refines?.filter((name) => was.node.refines?.includes(name)) ?? [];
    for (const name of shared) this.models.set(name, name);
    const holder = { depth: path.length, was, now, within: { was: at.was, now: at.now } };
    const place = {
      path,
      reach,
      holders: [...holders, holder],
      bases: [...bases, ...shared.map((name) => [name, path.length] as const)],
    };
    const isForeign = now.model !== undefined || (!!now.node.refines && now.node !== at.now);

    this.compareLimits(narrow, [wide], at);
    this.visit(was, now, isForeign ? beyondReach(place) : place);
    return true;
  }

  private counterpart(
    narrow: Option,
    narrows: readonly Option[],
    wides: readonly Option[],
  ): Option | undefined {
    const twins = wides.filter(({ node }) => textOf(node) === textOf(narrow.node));
    if (twins.length === 1) return twins[0];
    const isFree = (wide: Option): boolean =>
      (narrow.model === undefined || wide.model === undefined) &&
      !narrows.some(({ node }) => textOf(node) === textOf(wide.node)) &&
      (wide.model === undefined || !this.models.has(wide.model));

    // Only branches that tie are looked into more deeply, since the work multiplies with each level.
    let best = wides;
    for (let depth = 1; depth <= Math.min(this.depthLeft, TRIAL_DEPTH); depth++) {
      const trials = best
        .map((wide) => ({ wide, cost: this.trial(narrow, wide, depth) }))
        .filter(({ wide, cost }) => cost < 1 || isFree(wide))
        .sort((left, right) => left.cost - right.cost);
      best = trials.filter(({ cost }) => cost < Math.floor(trials[0]!.cost) + 1).map(({ wide }) => wide);
      if (best.length <= 1) break;
    }
    return best[0];
  }

  /** How much two branches differ: under 1 if nothing breaks, and over 100 if their tags, such as `kind`, differ. */
  private trial(narrow: Option, wide: Option, depth: number): number {
    const trial = new SchemaComparison(this.locked, this.current, this.side, depth);
    trial.compareLimits(narrow, [wide], { path: [] });
    trial.visit(...this.inOrder(narrow, wide), { path: [] });
    const weightOf = ({ breaks, kind, path }: SchemaChange): number =>
      !breaks ? 1e-6 : kind === 'enum-value-removed' && path.length === 1 ? 100 : 1;
    return trial.changes.reduce((sum, change) => sum + weightOf(change), 0);
  }

  private visit(was: Option, now: Option, place: SchemaPath): void {
    if (this.depthLeft === 0) return;
    const ofType = remember(this.visits, was.type, () => new Map<LockedNode, Map<LockedNode, Visit>>());
    const visit = remember(
      remember(ofType, was.node, () => new Map<LockedNode, Visit>()),
      now.node,
      (): Visit => ({ state: 'broken', times: 0, repeats: [] }),
    );
    const repeat = (at: SchemaPath, depth?: number): void =>
      this.report({
        ...beyondReach(at),
        kind: 'retyped',
        breaks: true,
        detail: 'holds a schema that changed',
        repeats: { depth },
      });
    if (visit.state === 'clean') return;
    if (visit.state === 'open') return void visit.repeats.push(place);
    if (visit.times++ >= MAX_FULL_REPORTS) return repeat(place);

    const before = this.breakCount;
    visit.state = 'open';
    this.depthLeft--;
    (was.type === 'object' ? compareObjectSchemas : compareListSchemas)(this, was.node, now.node, place);
    this.depthLeft++;
    visit.state = this.breakCount > before ? 'broken' : 'clean';
    for (const at of visit.repeats.splice(0)) if (visit.state === 'broken') repeat(at, place.path.length);
  }
}
