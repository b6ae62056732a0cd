import { annotate, LOST, type Shape } from '../schema/shape.js';
import type { Path } from '../values.js';
import { opened, type Change, type ObjectChange } from './change.js';
import type { Updating } from './conversion.js';
import type { Direction, Plan } from './plan.js';
import { inherited, NOTHING_STORED, type Stored } from './stored.js';

/** What the older shape cannot hold: a hidden field, one that an `omit` or `pick` leaves out, or the difference between some values. */
export interface Loss {
  readonly kind: 'field' | 'omitted' | 'values';
  /** The field's name, or the verb that maps the values. */
  readonly of: string;
}

/** What steps have lost of a value, but not of its members. */
export function lossesOf(shape: Shape): readonly Loss[] {
  return (shape.keywords[LOST] ?? []) as readonly Loss[];
}

export interface Between<S extends Shape> {
  readonly newer: S;
  readonly older: S;
  /** A value that is valid in the older shape might be invalid in the newer. */
  readonly loosens?: boolean | undefined;
}

/** What every kind of edit says of itself. */
export abstract class BaseEdit<S extends Shape> {
  readonly newer: S;
  /** It carries what this edit loses, so that later edits take the note along to wherever the value goes. */
  readonly older: S;
  readonly loosens: boolean;
  /** Why a body cannot be converted through this edit, and the remedy. */
  readonly gap: string | undefined;
  /** Whether `fuse` can say how a new value goes up. If not, a POST is converted as an update of nothing. */
  readonly fusesUp: boolean = true;

  constructor({ newer, older, loosens = false }: Between<S>, losses: readonly Loss[] = [], gap?: string) {
    const all = [...new Set([...lossesOf(newer), ...lossesOf(older), ...losses])];
    this.newer = newer;
    this.older = all.length > 0 ? annotate(older, { [LOST]: all }) : older;
    this.loosens = loosens;
    this.gap = gap;
  }

  /** Adds the edit to a description of the value, from which the compiler writes one function for a whole chain. */
  abstract fuse(plan: Plan, direction: Direction): Plan;

  /** The older form of a stored value. */
  abstract down(stored: unknown, update: Updating): unknown;

  /** Where a place in the newer value stands in the older one; the nearest place, if it has none. */
  abstract olderPath(path: Path): Path;

  /** Turns a change of the older value into one of the newer. It may reuse `change`. `stored` is the newer value. */
  up(change: Change, stored: Stored, update: Updating): Change | undefined {
    if (change.kind !== 'hidden') return this.raise(change, stored, update);
    const { fallback } = change;
    if (!fallback) return change;
    // A default is converted only if a new object needs it.
    return {
      ...change,
      fallback: () => {
        const made = fallback();
        return made && this.up(made, NOTHING_STORED, update);
      },
    };
  }

  protected abstract raise(change: Change, stored: Stored, update: Updating): Change | undefined;
}

/** An edit of some fields of an object. */
export abstract class ObjectEdit<S extends Shape> extends BaseEdit<S> {
  protected raise(given: Change, stored: Stored, update: Updating): Change {
    const change = opened(given);
    if (change.kind === 'object') this.raiseFields(change, inherited(change, stored), update);
    return change;
  }

  protected abstract raiseFields(change: ObjectChange, stored: Stored, update: Updating): void;
}
