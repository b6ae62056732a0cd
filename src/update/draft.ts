// An `up` gives a whole newer value, of which only a part is the client's doing. The rest is what the round trip
// did: a field that `down` left out, a placeholder, a split in the wrong place. A draft lists every difference
// from the stored value, so that each can be taken back if the client would read the same without it.
import type { Picker } from '../compile/picker.js';
import { wireIfAble } from '../compile/runtime.js';
import { isShared, unshared } from '../edits/branches.js';
import {
  objectChange,
  setChild,
  setTo,
  type At,
  type Change,
  type ObjectChange,
  type SetChange,
} from '../edits/change.js';
import { fieldIn, knownBranch } from '../edits/stored.js';
import { flagged, isExchanged, isTaken } from '../schema/marks.js';
import {
  COMPUTED,
  ENCODE,
  fieldOf,
  fieldsOf,
  keyOf,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { open } from '../schema/walk.js';
import { elementsOf, getField, isPlainObject, recordOf, sameValue } from '../values.js';
import { Differences, type Build, type Compared } from './differences.js';
import { compareLists } from './draft-list.js';
import { haveOtherKeys } from './keys.js';
import { encodedOf, namesIn, project } from './project.js';

export class Draft {
  readonly differences = new Differences();
  /** Set for the last build: gives what to put in the place of an entity that replaces the stored one. */
  forOther: ((whole: SetChange, key: readonly string[], stored: unknown) => Change) | undefined;

  /** @param hasSlots The older value has no list of objects: `homePhone`, say, stands for the element whose `type` is 'home'. */
  constructor(
    readonly picker: Picker,
    readonly at: At,
    readonly hasSlots: boolean,
  ) {}

  /** A new value as a change, without what no client may write. */
  whole(shape: Shape, value: unknown, isNested: boolean): SetChange {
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
  compare(shape: Shape, place: Compared): Build | undefined {
    const { stored, incoming } = place;
    if (stored === incoming) return undefined;
    if (shape.keywords[ENCODE] || typeof stored !== 'object' || stored === null)
      return this.leaf(shape, place);
    if (shape.kind === 'ref') return this.compare(shape.target.shape, place);
    if (shape.kind === 'union') return this.union(shape, place);
    const isUndescribed = !shape.types && !shape.fields && !isPlainObject(stored) && !Array.isArray(stored);
    const isGone = incoming === undefined || incoming === null;
    if (!isUndescribed && elementsOf(stored) && (isGone || elementsOf(incoming)))
      return compareLists(this, shape, place);
    if (!isUndescribed && recordOf(stored) && (isGone || recordOf(incoming)))
      return this.object(shape, place);
    return this.leaf(shape, place);
  }

  private leaf(shape: Shape, { stored, incoming, unedited, within, isNested }: Compared): Build | undefined {
    if (isAlike(shape, stored, incoming)) return undefined;
    const kind = incoming === undefined ? 'field removed' : 'value';
    const difference = this.differences.note(shape, '', kind, within, () =>
      isAlike(shape, unedited(), incoming),
    );
    const change = this.whole(shape, incoming, isNested);
    return () => (difference.stands ? change : undefined);
  }

  private union(shape: UnionShape, place: Compared): Build | undefined {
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

    // `up` may have guessed the branch, as when the older version has no tag. So the switch is a difference of
    // its own, which can be taken back while the client's edit of a common field stays.
    const switched = this.differences.note(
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

  private object(shape: ValueShape, place: Compared): Build | undefined {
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
    const whole = this.differences.note(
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
      if (!record) return this.gone(shape, stored, incoming);
      const other = this.whole(shape, incoming, isNested);
      return this.forOther?.(other, keyOf(shape)!, stored) ?? other;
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

  private fields(shape: ValueShape, place: Compared, names: Iterable<string>): Map<string, Build> {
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
}

function isAlike(shape: Shape, left: unknown, right: unknown): boolean {
  if (left === right || left === undefined || right === undefined) return left === right;
  return sameValue(wireIfAble(left, shape), wireIfAble(right, shape));
}
