// An `up` gives a whole newer value, of which only a part is the client's doing. The rest is what the round trip
// did: a field that `down` left out, a placeholder, a split in the wrong place. A draft lists every difference
// from the stored value, so that each can be taken back if the client would read the same without it.
import type { Picker } from '../compile/picker.js';
import { encodeIfAble, wireIfAble } from '../compile/runtime.js';
import { isShared, unshared } from '../edits/branches.js';
import {
  objectChange,
  setChild,
  setTo,
  type At,
  type Change,
  type Element,
  type ObjectChange,
} from '../edits/change.js';
import { fieldIn, knownBranch, type Stored } from '../edits/stored.js';
import { flagged, isExchanged, isTaken } from '../schema/marks.js';
import {
  COMPUTED,
  ENCODE,
  fieldOf,
  fieldsOf,
  itemOf,
  keyOf,
  type Encode,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { open, reachesShortOfModels } from '../schema/walk.js';
import {
  canonical,
  elementsOf,
  getField,
  isPlainObject,
  lazy,
  recordOf,
  remember,
  sameValue,
} from '../values.js';
import { haveOtherKeys } from './keys.js';
import { withUnseen } from './match.js';
import { matchConverted } from './match-converted.js';
import { namesIn, project } from './project.js';

/** One difference between the stored value and what `up` gave. */
export interface Difference {
  readonly kind: 'value' | 'field removed' | 'element removed';
  /** False once it is taken back. */
  stands: boolean;
  /** It counts only once that one, which replaces the object around it, is taken back. */
  readonly within: Difference | undefined;
  /** Whether a round trip without any edit makes it too. Asking runs `up` once more. */
  readonly isNoise: () => boolean;
}

/** The same place in the stored value, in what `up` gave, and in what `up` gives when nothing is edited. */
interface Place {
  readonly stored: unknown;
  readonly incoming: unknown;
  readonly unedited: Stored;
  readonly within: Difference | undefined;
  readonly isResource: boolean;
  readonly isNested: boolean;
}

type Build = () => Change | undefined;

export class Draft {
  /** The differences at one place of the schema, such as in every element's `cost`, outer places first. */
  readonly groups: Difference[][] = [];
  private readonly groupsByShape = new Map<Shape, Map<string, Difference[]>>();

  /** @param hasSlots The older value has no list of objects, so a name alone may tell which element is meant. */
  constructor(
    private readonly picker: Picker,
    private readonly at: At,
    private readonly hasSlots: boolean,
  ) {}

  /** A new value as a change, without what no client may write. */
  whole(shape: Shape, value: unknown, isNested: boolean): Change {
    const keeps = (field: Shape, isNestedKey: boolean): boolean => isNestedKey || !flagged(field, 'readOnly');
    const decoded = project(
      shape,
      value,
      { picker: this.picker, stopsAtModels: true, keeps, leaf: (leaf) => leaf },
      isNested,
    );
    const encoded = encodedOf(shape, decoded, this.picker);
    return encoded === decoded ? setTo(decoded, this.at) : { ...setTo(encoded, this.at), decoded };
  }

  /** Lists the differences at a place, and gives a function that builds the change of those that stand. */
  compare(shape: Shape, place: Place): Build | undefined {
    const { stored, incoming } = place;
    if (stored === incoming) return undefined;
    if (shape.keywords[ENCODE] || typeof stored !== 'object' || stored === null)
      return this.leaf(shape, place);
    if (shape.kind === 'ref') return this.compare(shape.target.shape, place);
    if (shape.kind === 'union') return this.union(shape, place);
    const isUndescribed = !shape.types && !shape.fields && !isPlainObject(stored) && !Array.isArray(stored);
    const isGone = incoming === undefined || incoming === null;
    if (!isUndescribed && elementsOf(stored) && (isGone || elementsOf(incoming)))
      return this.list(shape, place);
    if (!isUndescribed && recordOf(stored) && (isGone || recordOf(incoming)))
      return this.object(shape, place);
    return this.leaf(shape, place);
  }

  private note(
    shape: Shape,
    name: string,
    kind: Difference['kind'],
    within: Difference | undefined,
    isNoise: () => boolean,
  ): Difference {
    const difference = { kind, stands: true, within, isNoise };
    const byName = remember(this.groupsByShape, shape, () => new Map<string, Difference[]>());
    remember(byName, `${kind} ${name}`, () => this.groups[this.groups.push([]) - 1]!).push(difference);
    return difference;
  }

  private leaf(shape: Shape, { stored, incoming, unedited, within, isNested }: Place): Build | undefined {
    if (isAlike(shape, stored, incoming)) return undefined;
    const kind = incoming === undefined ? 'field removed' : 'value';
    const difference = this.note(shape, '', kind, within, () => isAlike(shape, unedited(), incoming));
    const change = this.whole(shape, incoming, isNested);
    return () => (difference.stands ? change : undefined);
  }

  private union(shape: UnionShape, place: Place): Build | undefined {
    const { stored, incoming, isResource } = place;
    const original = shape.original ?? shape;
    const from = knownBranch(stored, shape) ?? this.picker.pick(shape, stored);
    const to = incoming === undefined || incoming === null ? from : this.picker.pick(shape, incoming, from);
    const [before, after] = [shape.branches[from], shape.branches[to]];
    if (!before || !after) return this.leaf(shape, place);
    const inBranch = (change: Change | undefined, index: number): Change | undefined => {
      if (change?.kind === 'object' || change?.kind === 'list')
        (change.branches ??= new Map()).set(original, index);
      return change;
    };
    if (from === to) {
      const build = this.compare(before, place);
      return build && (() => inBranch(build(), from));
    }
    const object = open(after);
    if (object.kind !== 'value' || !recordOf(stored) || !recordOf(incoming)) return this.leaf(shape, place);

    // The other branch may be only `up`'s guess, with the client's edit in a field that both have.
    const switched = this.note(
      shape,
      'branch',
      'value',
      place.within,
      () => this.picker.pick(shape, place.unedited(), from) === to,
    );
    const names = [...fieldsOf(object).keys()];
    const kept = names.filter((name) => isShared(before, after, name, isResource));
    const fields = this.fields(
      object,
      place,
      names.filter((name) => isShared(before, after, name, true)),
    );
    if (kept.length === 0 && !isResource)
      return () =>
        switched.stands ? this.whole(after, incoming, place.isNested) : inBranch(this.build(fields), from);
    return () => {
      if (!switched.stands) return inBranch(this.build(fields), from);
      const change = this.build(fields) ?? objectChange(this.at);
      for (const [name, field] of fieldsOf(object))
        if (!kept.includes(name))
          setChild(
            change,
            name,
            isTaken(field) ? this.whole(field, fieldIn(incoming, name), true) : undefined,
          );
      return inBranch(
        Object.assign(change, { isResource, dropped: unshared(before, after, isResource) }),
        to,
      );
    };
  }

  private object(shape: ValueShape, place: Place): Build | undefined {
    const { stored, incoming, unedited, within, isResource, isNested } = place;
    const record = recordOf(incoming);
    const names = new Set([...namesIn(recordOf(stored)!, shape), ...(record ? namesIn(record, shape) : [])]);
    if (record && (isResource || !haveOtherKeys(shape, stored, incoming))) {
      const fields = this.fields(shape, place, names);
      return fields.size === 0 ? undefined : () => this.build(fields, isResource);
    }
    // It is removed or replaced whole, unless the client reads the same with only its optional fields changed.
    const isNoise = (): boolean =>
      record ? !haveOtherKeys(shape, unedited(), incoming) : !recordOf(unedited());
    const whole = this.note(
      shape,
      'whole',
      incoming === undefined ? 'field removed' : 'value',
      within,
      isNoise,
    );
    const others = [...names].filter(
      (name) => name !== keyOf(shape)?.[0] && (record || !shape.required?.has(name)),
    );
    const fields = this.fields(shape, { ...place, within: whole }, others);
    return () => {
      const change = whole.stands ? undefined : this.build(fields, isResource);
      const isEmptied =
        !record &&
        [...names].every((name) => fieldIn(stored, name) === undefined || change?.fields.get(name));
      if (!whole.stands && !isEmptied) return change;
      return record ? this.whole(shape, incoming, isNested) : this.gone(shape, stored, incoming);
    };
  }

  private gone(shape: Shape, stored: unknown, value: unknown): Change {
    const object = open(shape);
    if (object.kind !== 'value' || !recordOf(stored)) return setTo(value, this.at);
    const change = objectChange(this.at);
    change.gone = { value };
    for (const [name, field] of fieldsOf(object)) {
      const inner = fieldIn(stored, name);
      if (inner !== undefined && isExchanged(field))
        change.fields.set(name, this.gone(field, inner, undefined));
    }
    return change;
  }

  private fields(shape: ValueShape, place: Place, names: Iterable<string>): Map<string, Build> {
    const [stored, incoming] = [recordOf(place.stored), recordOf(place.incoming)];
    const fields = new Map<string, Build>();
    for (const name of names) {
      const field = fieldOf(shape, name);
      if (!field || flagged(field, 'readOnly') || flagged(field, COMPUTED)) continue;
      const build = this.compare(field, {
        stored: getField(stored, name),
        incoming: getField(incoming, name),
        unedited: () => fieldIn(place.unedited(), name),
        within: place.within,
        isResource: false,
        isNested: true,
      });
      if (build) fields.set(name, build);
    }
    return fields;
  }

  private build(fields: ReadonlyMap<string, Build>, isResource = false): ObjectChange | undefined {
    const change = objectChange(this.at);
    change.isResource = isResource;
    for (const [name, build] of fields) setChild(change, name, build());
    return change.fields.size > 0 ? change : undefined;
  }

  private list(shape: ValueShape, place: Place): Build {
    const stored = elementsOf(place.stored)!;
    const given = elementsOf(place.incoming);
    const incoming = given ?? [];
    const unedited = lazy(() => elementsOf(place.unedited()) ?? []);
    const gone = given
      ? undefined
      : this.note(shape, 'whole', 'value', place.within, () => !elementsOf(place.unedited()));
    const { within } = place;
    const { matches, shown } = matchConverted(
      shape,
      { stored, incoming, unedited },
      this.picker,
      this.hasSlots,
    );
    const placeholders = lazy(() => new Set(unedited().map(canonical)));

    const written = incoming.map((element, index) => {
      const from = matches[index]!;
      const item = itemOf(shape, index);
      const inner = { stored: stored[from], incoming: element, within, isResource: false, isNested: true };
      if (from >= 0)
        return {
          from,
          build: this.compare(item, { ...inner, unedited: () => unedited()[shown().get(from) ?? -1] }),
        };
      const change = this.whole(item, element, true);
      const added = this.note(shape, 'added', 'value', within, () => placeholders().has(canonical(element)));
      return { from, added, build: () => change };
    });
    const matched = new Set(matches);
    const removed = stored.flatMap((_, from) =>
      matched.has(from)
        ? []
        : [{ from, difference: this.note(shape, '', 'element removed', within, () => !shown().has(from)) }],
    );
    // One that the client saw and replaced is gone, even if it would read the same with both in the list.
    const replaced = removed.length > 0 && matches.includes(-1) ? shown() : new Map();
    const places = matches.filter((from) => from >= 0);
    const isSorted = places.every((from, index) => index === 0 || places[index - 1]! < from);
    const order = isSorted ? undefined : this.note(shape, 'order', 'value', within, () => false);

    return () => {
      let items = written
        .filter(({ added }) => !added || added.stands)
        .map(({ from, build }): Element => ({ from, change: build?.() }));
      if (order && !order.stands) items = inStoredOrder(items);
      const kept = removed.filter(({ from, difference }) => !difference.stands && !replaced.has(from));
      items = withUnseen(
        items,
        kept.map(({ from }) => ({ from, change: undefined })),
        stored.length,
      );
      if (gone && (gone.stands || items.length === 0) && (gone.stands || stored.length > 0))
        return setTo(place.incoming, this.at);
      const isUnchanged =
        items.length === stored.length && items.every(({ from, change }, index) => from === index && !change);
      return isUnchanged ? undefined : { kind: 'list', at: this.at, items };
    };
  }
}

function inStoredOrder(items: readonly Element[]): Element[] {
  const sorted = items.filter(({ from }) => from >= 0).sort((left, right) => right.from - left.from);
  return items.map((item) => (item.from < 0 ? item : sorted.pop()!));
}

function isAlike(shape: Shape, left: unknown, right: unknown): boolean {
  if (left === right || left === undefined || right === undefined) return left === right;
  return sameValue(wireIfAble(left, shape), wireIfAble(right, shape));
}

/** A stored value with each codec's part as a client writes it. */
export function encodedOf(shape: Shape, value: unknown, picker: Picker): unknown {
  if (!remember(codecs, shape, () => reachesShortOfModels(shape, ({ keywords }) => !!keywords[ENCODE])))
    return value;
  const leaf = (inner: unknown, { keywords }: Shape): unknown =>
    keywords[ENCODE] ? encodeIfAble(keywords[ENCODE] as Encode, inner) : inner;
  return project(shape, value, { picker, stopsAtModels: true, leaf });
}

const codecs = new WeakMap<Shape, boolean>();
