import { isExchanged } from '../schema/marks.js';
import { allows, fieldsOf, keyOf, type Shape, type ValueShape } from '../schema/shape.js';
import { open } from '../schema/walk.js';
import { recordOf, sameValue, type Fields, type Path } from '../values.js';
import { ObjectEdit, type Between } from './base.js';
import {
  hasContent,
  impliedObject,
  isRemoval,
  opened,
  setChild,
  setTo,
  type At,
  type Change,
  type ObjectChange,
} from './change.js';
import type { Updating } from './conversion.js';
import { ABSENT, derived, fieldPlan, isDefault, withFields, type Direction, type Plan } from './plan.js';
import { assign, copyOf, fieldIn, valueIn, type Stored } from './stored.js';

/** An object of the newer shape on the way to a field. */
interface Holder {
  readonly name: string;
  readonly shape: ValueShape;
  /** What stands in its place when it has no fields. */
  readonly vacant: 'absent' | 'null' | 'empty';
  /** It is not made just to hold the moved field, since it would then lack its required ones. */
  readonly staysNull: boolean;
}

/** `rename`: a field has another name or place. It loses nothing, unless it goes into an object that is null. */
export class MoveEdit extends ObjectEdit<ValueShape> {
  readonly kind = 'move';
  /** The objects that the field leaves, and those that it enters and that were there before, outermost first. */
  private readonly left: readonly Holder[];
  private readonly entered: readonly Holder[];
  private readonly field: Shape;

  /** @param existing How many of the objects on the way to `to` were there before. */
  constructor(
    between: Between<ValueShape>,
    readonly from: readonly string[],
    readonly to: readonly string[],
    existing: number,
  ) {
    super(between);
    this.left = holdersOn(between.newer, from.slice(0, -1));
    this.entered = holdersOn(between.newer, to.slice(0, existing));
    this.field = fieldsOf(this.left.at(-1)?.shape ?? between.newer).get(from.at(-1)!)!;
  }

  /** The outermost name that only the older shape has. */
  private get made(): readonly string[] {
    return this.to.slice(0, this.entered.length + 1);
  }

  fuse(plan: Plan, direction: Direction): Plan {
    const { from, to, made, entered } = this;
    if (direction === 'down') {
      // Clearing the new name keeps out an undeclared field that happens to have it.
      const cleared = [from, made].reduce((current, path) => changeAt(current, path, () => ABSENT), plan);
      return placed(cleared, to, from.reduce(fieldPlan, plan), entered);
    }
    const moved = to.reduce(fieldPlan, plan);
    const vacated = entered.reduceRight(
      (current, holder, depth) =>
        changeAt(current, to.slice(0, depth + 1), (found) => unlessEmptied(found, moved, holder)),
      changeAt(plan, made, () => ABSENT),
    );
    return placed(vacated, from, moved, []);
  }

  down(stored: unknown): unknown {
    const { from, to, made, left, entered, newer } = this;
    if (!recordOf(stored)) return stored;
    const copy = put(copyOf(stored, newer), from, undefined, left);
    return put(put(copy, made, undefined, entered), to, valueIn(stored, from), entered);
  }

  olderPath(path: Path): Path {
    const { from, to } = this;
    return from.every((name, depth) => name === path[depth]) ? [...to, ...path.slice(from.length)] : path;
  }

  protected raiseFields(change: ObjectChange, stored: Stored, update: Updating): void {
    const moved = this.take(change, 0, stored);
    update.isLoosened ||= this.loosens;
    if (this.left.length === 0) return setChild(change, this.from[0]!, moved);
    this.putBack(change, moved, stored, update);
  }

  /** Whether the stored value has the field, and a client both reads and writes it. */
  private isHeld(stored: Stored): boolean {
    return isExchanged(this.field) && valueIn(stored(), this.from) !== undefined;
  }

  /** Takes the field's change out of its older place. */
  private take(holder: ObjectChange, depth: number, stored: Stored): Change | undefined {
    const name = this.to[depth]!;
    const child = holder.fields.get(name);
    if (depth >= this.entered.length) holder.fields.delete(name);
    if (!child || depth === this.to.length - 1) return child;
    const inner = entering(child, holder.at);
    if (!inner) return undefined;
    let moved = this.take(inner, depth + 1, stored);
    if (child.kind === 'hidden') moved ??= { kind: 'hidden', isUnseen: child.isUnseen };
    // An object with another key lists only what it has, but this field is stored outside it.
    else if (inner.isNew && (!moved || moved.kind === 'hidden') && !moved?.isUnseen && this.isHeld(stored))
      moved = moved?.fallback?.() ?? setTo(undefined, inner.at);
    const entered = this.entered[depth];
    if (!entered) return moved;
    holder.fields.set(name, inner);
    // The older object may be there only to hold this field.
    if (
      entered.vacant !== 'empty' &&
      hasContent(moved) &&
      !inner.gone &&
      ![...inner.fields.values()].some(hasContent)
    ) {
      inner.implied ??= { otherwise: entered.vacant === 'null' ? 'null' : undefined };
      inner.isNew = false;
    }
    return moved;
  }

  /** Puts it into its newer place, with the objects on the way. */
  private putBack(top: ObjectChange, moved: Change | undefined, stored: Stored, update: Updating): void {
    const { from, left } = this;
    const isUnchanged = !moved || (moved.kind === 'hidden' && !moved.isUnseen);
    const isKept = (): boolean => isUnchanged && this.isHeld(stored);
    let holder = top;
    for (const { name, vacant } of left) {
      const child = holder.fields.get(name);
      if (!child && !moved) return;
      let inner = child && entering(child, holder.at);
      // The client set the object to null, and sent nothing to put into it.
      if (!inner && !hasContent(moved) && child?.kind === 'set') return;
      inner ??= impliedObject(moved?.at ?? holder.at);
      if (child?.kind === 'hidden') inner.implied!.vacant = vacant;
      // The client removed or replaced the object, but still holds this field elsewhere.
      if (hasContent(moved) || (inner.gone && isKept())) inner.gone = undefined;
      if (inner.isNew && (isKept() || (moved && isPartial(moved)))) update.hasOthers = inner.isOther = true;
      if (inner.implied) (inner.implied.keptBy ??= []).push(isKept);
      holder.fields.set(name, (holder = inner));
    }
    if (moved) holder.fields.set(from.at(-1)!, moved);
    if (moved?.kind === 'set' && keyOf(left.at(-1)!.shape)?.[0] === from.at(-1))
      this.rekey(holder, moved, stored, update);
  }

  /** The field is the key of the object that it left, so a change of it names another entity, or none. */
  private rekey(holder: ObjectChange, key: Change & { kind: 'set' }, stored: Stored, update: Updating): void {
    const before = valueIn(stored(), this.from);
    if (before === undefined || before === null || holder.isNew || sameValue(before, key.value)) return;
    const { vacant } = this.left.at(-1)!;
    const { implied } = holder;
    const isInUse = (): boolean => hasContent(holder) || !!implied?.keptBy?.some((isKept) => isKept());
    if (!isRemoval(key)) update.hasOthers = holder.isOther = true;
    else if (implied?.vacant && vacant !== 'empty' && !isInUse())
      holder.gone = { value: vacant === 'null' ? null : undefined };
  }
}

/** Whether a change says only how a value differs from the stored one. */
function isPartial(change: Change): boolean {
  if (change.kind === 'list') return change.items.some(({ from }) => from >= 0);
  return change.kind === 'object' && !change.isNew && !change.gone;
}

/** Whether an object stays null rather than be made to hold a field that is moved into it. */
export function staysNull(holder: ValueShape): boolean {
  return !!holder.types?.includes('null') && !!holder.required?.size;
}

function holdersOn(root: ValueShape, path: readonly string[]): Holder[] {
  let outer = root;
  return path.map((name) => {
    const shape = open(fieldsOf(outer).get(name)!) as ValueShape;
    const vacant = !outer.required?.has(name) ? 'absent' : allows(shape, 'null') ? 'null' : 'empty';
    outer = shape;
    return { name, shape, vacant, staysNull: staysNull(shape) };
  });
}

/** A change as one of an object's fields. A hidden object's default becomes a default for each. */
function entering(change: Change, at: At): ObjectChange | undefined {
  if (change.kind !== 'hidden') {
    const object = opened(change);
    return object.kind === 'object' ? object : undefined;
  }
  const fallback = change.fallback?.();
  const whole = fallback && opened(fallback);
  if (whole?.kind !== 'object') return impliedObject(at, { otherwise: fallback && 'null' });
  const object = impliedObject(at, { otherwise: 'empty' });
  for (const [name, inner] of whole.fields)
    object.fields.set(name, inner.kind === 'hidden' ? inner : { ...change, fallback: () => inner });
  return object;
}

/** Puts `inner` at a path in a copy of a stored value. The objects on the way are copied, or made if it needs them. */
function put(
  copy: Fields,
  path: readonly string[],
  inner: unknown,
  holders: readonly Holder[],
  depth = 0,
): Fields {
  const [name, holder] = [path[depth]!, holders[depth]];
  if (depth === path.length - 1) return assign(copy, name, inner);
  const found = fieldIn(copy, name);
  if (!recordOf(found) && (inner === undefined || holder?.staysNull)) return copy;
  return assign(copy, name, put(copyOf(found, holder?.shape), path, inner, holders, depth + 1));
}

function changeAt(plan: Plan, [name, ...rest]: readonly string[], change: (found: Plan) => Plan): Plan {
  return name === undefined
    ? change(plan)
    : withFields(plan, [[name, changeAt(fieldPlan(plan, name), rest, change)]]);
}

const NO_FIELDS: unknown = Object.freeze(Object.create(null));

function holding(object: unknown, moved: unknown): unknown {
  return object ?? (moved === undefined ? object : NO_FIELDS);
}

/** Puts `moved` at a path. The objects on the way exist whenever it does, unless it is only a default. */
function placed(
  plan: Plan,
  [name, ...rest]: readonly string[],
  moved: Plan,
  [holder, ...holders]: readonly Holder[],
): Plan {
  if (rest.length === 0) return withFields(plan, [[name!, moved]]);
  const parent = fieldPlan(plan, name!);
  const like = parent.source.kind === 'absent' ? moved.source : parent.source;
  const source =
    isDefault(moved.source) || holder?.staysNull
      ? parent.source
      : derived(holding, [parent.source, moved.source], like);
  return withFields(plan, [[name!, placed({ ...parent, source }, rest, moved, holders)]]);
}

/** An older object that held nothing but the moved field was not in the newer value. */
function unlessEmptied(found: Plan, moved: Plan, { shape, vacant }: Holder): Plan {
  if (vacant === 'empty') return found;
  const emptied = (object: unknown, value: unknown, ...others: unknown[]): unknown =>
    value !== undefined && others.every((other) => other === undefined)
      ? vacant === 'null'
        ? null
        : undefined
      : object;
  const others = [...fieldsOf(shape).keys()].map((name) => fieldPlan(found, name).source);
  return { ...found, source: derived(emptied, [found.source, moved.source, ...others], found.source) };
}
