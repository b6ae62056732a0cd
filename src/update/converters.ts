import { converterFault } from '../compile/fault.js';
import type { Picker } from '../compile/picker.js';
import { argumentOf, checkResult, wireIfAble } from '../compile/runtime.js';
import { isRemoval, pathTo, setTo, type At, type Change, type Edited } from '../edits/change.js';
import { lacksUp, type Conversion, type Converter, type Updating } from '../edits/conversion.js';
import { knownBranch, NOTHING_STORED, type Stored } from '../edits/stored.js';
import { BackcastError } from '../errors.js';
import { flagged } from '../schema/marks.js';
import { fieldOf, fieldsOf, type Shape, type UnionShape, type ValueShape } from '../schema/shape.js';
import { alternativesOf, open, reachesShortOfModels } from '../schema/walk.js';
import {
  attempt,
  canonical,
  getField,
  lazy,
  recordOf,
  remember,
  sameValue,
  setField,
  type Fields,
} from '../values.js';
import { Applier } from './apply.js';
import type { Difference } from './differences.js';
import { Draft } from './draft.js';
import { refusal } from './inspect.js';
import { mayInherit, rekeysInEnvelope, toRenew } from './other-entity.js';
import { encodedOf, namesIn, project } from './project.js';
import { unread } from './read-back.js';
import { counts, takeBack } from './take-back.js';

const asSent = new Applier(false);
const asStored = new Applier(true);
const slotted = new WeakMap<Shape, boolean>();

/** Takes a client's change through the users' own functions, so that it changes no more than it must. */
export class Converters implements Updating {
  isLoosened = false;
  hasOthers = false;

  /** @param picker For values whose nested models are in their newest shape, as converters see them. */
  constructor(
    private readonly picker: Picker,
    private readonly context: unknown,
  ) {}

  branchOf(union: UnionShape, stored: unknown): number {
    return knownBranch(stored, union) ?? this.picker.pick(union, stored);
  }

  branchFor(union: UnionShape, change: Change): number {
    return this.picker.pick(
      union,
      attempt(() => asSent.apply(change, undefined, undefined)),
    );
  }

  down({ down, newer, older, isPartial = false }: Conversion, stored: unknown): unknown {
    if (!down || stored === undefined) return undefined;
    if (isPartial && isEmpty(stored)) return {};
    // A `down` that spreads its input gives more than its version has.
    const filtered = (result: unknown): unknown =>
      project(older, result, { picker: this.picker, stopsAtModels: true, leaf: (leaf) => leaf });
    return attempt(() => filtered(this.call(down, this.argument(newer, stored), isPartial)));
  }

  up(conversion: Conversion, change: Change, stored: Stored): Change | undefined {
    try {
      return this.through(conversion, change, stored());
    } catch (error) {
      // The object around it may yet be removed whole, and then there is nothing to refuse.
      const parts = conversion.isPartial && change.kind === 'object' ? [...change.fields.values()] : [change];
      if (!parts.some(isRemoval)) throw error;
      const refused = { ...setTo(undefined, change.at), refusal: error as Error };
      if (!conversion.isPartial || change.kind !== 'object') return refused;
      return {
        ...change,
        fields: new Map([...fieldsOf(conversion.newer as ValueShape).keys()].map((name) => [name, refused])),
      };
    }
  }

  upAlias(conversion: Conversion, change: Change, stored: Stored): Map<string, Change | undefined> {
    const before = stored();
    const { at } = change;
    const written = asSent.apply(change, this.down(conversion, before), conversion.older);
    const made = recordOf(this.runUp({ ...conversion, isPartial: true }, written, change, at).incoming)!;
    const object = conversion.newer as ValueShape;
    const changes = new Map<string, Change | undefined>();
    for (const [name, incoming] of Object.entries(made)) {
      const field = fieldOf(object, name);
      if (!field) throw this.fault(new Error(`up gave '${name}', which is no newer field.`), conversion, at);
      if (flagged(field, 'readOnly')) continue;
      const draft = new Draft(this.picker, at, true);
      const build = draft.compare(field, {
        stored: getField(recordOf(before), name),
        incoming,
        unedited: NOTHING_STORED,
        within: undefined,
        isResource: false,
        isNested: true,
      });
      // What `up` does not mention inside a field, it does not mean to remove.
      if (incoming !== undefined)
        for (const each of draft.differences.groups.flat()) each.stands = each.kind !== 'field removed';
      changes.set(name, build?.());
    }
    return changes;
  }

  private through(conversion: Conversion, change: Change, stored: unknown): Change | undefined {
    const { picker } = this;
    const { newer, older } = conversion;
    const { at } = change;
    const before = this.down(conversion, stored);
    const unedited = encodedOf(older, before, picker);
    const written = asSent.apply(change, unedited, older);
    if (
      stored !== undefined &&
      before !== undefined &&
      (written === unedited || sameValue(this.look(older, written), this.look(older, unedited)))
    )
      return undefined;

    const { incoming, isParsedAlike } = this.runUp(conversion, written, change, at);
    const draft = new Draft(
      picker,
      at,
      remember(slotted, older, () => !reachesShortOfModels(older, holdsObjects)),
    );
    const isResource = change.kind !== 'hidden' && !!change.isResource;
    const isNested = !isResource && !conversion.isPartial;
    if (stored === undefined) return draft.whole(newer, incoming, isNested);

    if (isResource && rekeysInEnvelope(change, newer, stored, incoming, picker))
      throw refusal("changes the resource's key, which this version cannot do. Use a newer version", at);

    const baseline = lazy(() =>
      before === undefined
        ? undefined
        : attempt(() => this.runUp(conversion, unedited, undefined, at).incoming),
    );
    const build =
      draft.compare(newer, {
        stored,
        incoming,
        unedited: baseline,
        within: undefined,
        isResource,
        isNested,
      }) ?? ((): undefined => undefined);
    const candidate = (): unknown => {
      const made = build();
      return made ? asStored.apply(made, stored, newer) : stored;
    };
    const whole = candidate();
    const read = this.down(conversion, whole);
    const isMute =
      !conversion.down ||
      (read === undefined && whole !== undefined && written !== undefined && before === undefined);
    const missed =
      isMute || !isParsedAlike
        ? undefined
        : unread(change, older, { written, read: encodedOf(older, read, picker) }, picker);
    if (missed && !missed.isSecret)
      throw refusal(
        'cannot be stored as it is: it would read back as something else',
        missed.change.at ?? at,
      );

    const differences = draft.differences.groups.flat();
    if (isMute || missed) {
      // `down` does not show the client's edit, so it cannot tell which differences are that edit.
      const isStray = (each: Difference): boolean =>
        baseline() === undefined ? each.kind === 'field removed' && written !== undefined : each.isNoise();
      for (const each of differences) each.stands = !isStray(each);
    } else if (differences.length > 1 || differences[0]?.kind !== 'value' || sameValue(before, read)) {
      const expected = canonical(this.look(older, read));
      takeBack(
        draft.differences.groups,
        () => canonical(this.look(older, this.down(conversion, candidate()))) === expected,
        isPartlyEdited(change, written),
      );
      if (differences.some((each) => each.kind === 'element removed' && counts(each) && each.isNoise()))
        throw refusal(
          'cannot be stored without removing elements that this version does not show. Use a newer version',
          at,
        );
    }
    draft.forOther = (other, key, replaced) => {
      if (!mayInherit(other.value, key, replaced, change)) return other;
      this.hasOthers = true;
      return toRenew(other, key);
    };
    return build();
  }

  private runUp(
    conversion: Conversion,
    written: unknown,
    edited: Edited,
    at: At,
  ): { incoming: unknown; isParsedAlike: boolean } {
    const { up, parse, older, isPartial = false, runsOnAbsent } = conversion;
    const isAbsent =
      written === undefined ||
      (conversion.isPartial && older.kind === 'value' && older.key === null && isEmpty(written));
    if (isAbsent && !runsOnAbsent) return { incoming: isPartial ? {} : undefined, isParsedAlike: true };
    if (!up) throw new BackcastError('InvalidStep', lacksUp(conversion)!);
    try {
      const given = this.argument(older, written);
      const parsed = parse ? parse(given, edited) : given;
      const isParsedAlike =
        parsed === given ||
        sameValue(this.look(older, encodedOf(older, parsed, this.picker)), this.look(older, given));
      return { incoming: this.call(up, parsed, isPartial), isParsedAlike };
    } catch (error) {
      throw this.fault(error, conversion, at);
    }
  }

  private fault(error: unknown, { where }: Conversion, at: At): unknown {
    const place = pathTo(at).map(String);
    return converterFault(error, { at: place, from: place, name: where });
  }

  private call(converter: Converter, argument: unknown, givesFields: boolean): unknown {
    const result = converter(argument, this.context);
    checkResult(result, givesFields);
    return result;
  }

  /** As the compiled chain gives it: the declared fields, each as its type says. */
  private argument(given: Shape, value: unknown): unknown {
    const shape = open(given);
    if (shape.kind === 'union') {
      const branch = shape.branches[this.branchOf(shape, value)];
      return branch ? this.argument(branch, value) : value;
    }
    const record = shape.kind === 'value' && shape.fields && recordOf(value);
    if (!record) return argumentOf(value, shape);
    const fields: Fields = {};
    for (const name of namesIn(record, shape)) {
      const [field, inner] = [fieldOf(shape, name), getField(record, name)];
      if (field && inner !== undefined)
        setField(fields, name, field.kind === 'value' ? argumentOf(inner, field) : inner);
    }
    return fields;
  }

  /** A value as it would be written, for comparing. */
  private look(shape: Shape, value: unknown): unknown {
    return project(shape, value, { picker: this.picker, leaf: wireIfAble });
  }
}

const isEmpty = (value: unknown): boolean =>
  Object.values(value as Fields).every((inner) => inner === undefined);

function holdsObjects(shape: Shape): boolean {
  return shape.kind === 'value' && !!shape.items && alternativesOf(shape.items).some(({ fields }) => fields);
}

/** Whether the client left some of a converter's input alone, which a round trip may have changed all the same. */
function isPartlyEdited(change: Change, written: unknown): boolean {
  if (change.kind !== 'object') return change.kind === 'list';
  return Object.entries(recordOf(written) ?? {}).some(([name, inner]) => {
    const own = change.fields.get(name);
    return !own || own.kind === 'hidden' || isPartlyEdited(own, inner);
  });
}
