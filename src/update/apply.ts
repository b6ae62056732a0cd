import {
  hasContent,
  isRemoval,
  type Change,
  type Element,
  type ListChange,
  type ObjectChange,
} from '../edits/change.js';
import { BackcastError } from '../errors.js';
import type { Shape } from '../schema/shape.js';
import { elementOf, memberOf } from '../schema/walk.js';
import {
  canonical,
  elementsOf,
  getField,
  isList,
  isPlainObject,
  recordOf,
  setField,
  type Fields,
} from '../values.js';
import { matchElements, withUnseen } from './match.js';
import { stateOf } from './state.js';

/** Makes a change to a copy of a stored value. Untouched parts are shared with it. */
class Applier {
  constructor(private readonly decodes: boolean) {}

  /** @param shown The same value as its holder's `toJSON` shows it, which is what the change was worked out against. */
  apply(change: Change, stored: unknown, shape: Shape | undefined, shown = stored): unknown {
    switch (change.kind) {
      case 'hidden':
        return stored;
      case 'set':
        if (change.refusal) throw change.refusal;
        return this.decodes ? (change.decoded ?? change.value) : change.value;
      case 'list':
        return this.list(change, stored, shape, shown);
      case 'object':
        if (change.gone) return change.gone.value;
        return this.object(change, stored, shape, shown);
    }
  }

  private object(change: ObjectChange, stored: unknown, shape: Shape | undefined, shown: unknown): unknown {
    const record = change.isNew ? undefined : recordOf(shown);
    if (!record) return change.implied && !hasContent(change) ? stored : this.made(change, shape);
    const result = stateOf(shown === stored || recordOf(stored) ? stored : shown, shape);
    let isSame = !change.dropped;
    for (const name of change.dropped ?? []) delete result[name];
    for (const [name, inner] of change.fields) {
      if (inner.kind === 'hidden' && !change.dropped) continue;
      const before = getField(result, name);
      const field = shape && memberOf(shape, name);
      const value =
        change.dropped && before === undefined
          ? this.inNew(inner, field)
          : this.apply(inner, before, field, getField(record, name) ?? before);
      if (value === before) continue;
      setField(result, name, value);
      isSame = false;
    }
    if (isSame) return stored;
    const vacant = change.implied?.vacant;
    if (!vacant || vacant === 'empty' || hasContent(change) || !isHollow(result)) return result;
    return vacant === 'null' ? null : undefined;
  }

  private made(change: ObjectChange, shape: Shape | undefined): Fields {
    const result: Fields = {};
    for (const [name, inner] of change.fields)
      setField(result, name, this.inNew(inner, shape && memberOf(shape, name)));
    return result;
  }

  /** A field of an object that is being made, where defaults count. */
  private inNew(change: Change | undefined, shape: Shape | undefined): unknown {
    if (!change || isRemoval(change)) return undefined;
    if (change.kind === 'hidden') {
      if (change.gap) throw new BackcastError('InvalidStep', change.gap);
      return this.inNew(change.fallback?.(), shape);
    }
    if (change.kind !== 'object' || !change.implied || hasContent(change))
      return this.apply(change, undefined, shape);
    const { otherwise } = change.implied;
    return otherwise === 'empty' ? this.made(change, shape) : otherwise && null;
  }

  private list(change: ListChange, stored: unknown, shape: Shape | undefined, shown: unknown): unknown {
    const seen = elementsOf(shown) ?? [];
    const held = isList(stored) ? stored : seen;
    const places = held === seen ? undefined : placesIn(held, seen);
    if (
      places &&
      held.length > seen.length &&
      !places.includes(-1) &&
      !change.items.some(({ isUnseen }) => isUnseen)
    ) {
      const visible = new Set(places);
      const unseen = held.flatMap((_, from): Element[] =>
        visible.has(from) ? [] : [{ from, change: undefined, isUnseen: true }],
      );
      change.items = withUnseen(change.items, unseen, held.length);
    }
    const result = change.items.map(({ from, change: inner, isUnseen }, index) => {
      if (isUnseen) return held[from];
      const before = places ? (held[places[from] ?? -1] ?? seen[from]) : held[from];
      return inner ? this.apply(inner, before, shape && elementOf(shape, index), seen[from]) : before;
    });
    const isSame =
      held === stored && result.length === held.length && result.every((each, index) => each === held[index]);
    return isSame ? stored : result;
  }
}

/** Leaves a codec's value in wire form, for its library to parse. */
export const asSent = new Applier(false);
/** Gives a codec's value as it would be stored. */
export const asStored = new Applier(true);

/** For each element that a `toJSON` shows, its index in the stored list. It may have sorted or filtered that. */
function placesIn(held: readonly unknown[], seen: readonly unknown[]): number[] {
  const idOf = (element: unknown): string | undefined => {
    const id = getField(element, 'id') ?? getField(element, '_id');
    return id === undefined ? undefined : canonical(id);
  };
  return matchElements(held.length, seen.length, [
    [(index) => idOf(held[index]), (index) => idOf(seen[index])],
    [(index) => canonical(held[index]), (index) => canonical(seen[index])],
    [() => (held.length === seen.length ? '' : undefined), () => ''],
  ]);
}

function isHollow(value: unknown): boolean {
  return value === undefined || (isPlainObject(value) && Object.values(value).every(isHollow));
}
