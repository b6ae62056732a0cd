import type { Shape, UnionShape } from '../schema/shape.js';
import type { Fields } from '../values.js';
import type { Change, Edited } from './change.js';
import type { Stored } from './stored.js';

export type Converter = (value: unknown, context: unknown) => unknown;

/** A user's pair of functions, between two shapes. */
export interface Conversion {
  /** The model, version and verb, for errors. */
  readonly where: string;
  readonly newer: Shape;
  readonly older: Shape;
  /** Absent in a model that is only ever accepted. */
  readonly down: Converter | undefined;
  readonly up: Converter | undefined;
  /** Runs the schema library of the older shape, whose result `up` is given. */
  readonly parse?: ((older: unknown, edited: Edited) => unknown) | undefined;
  /** Both shapes are some fields of one object, as in `replace`. */
  readonly isPartial?: boolean;
  /** The newer value is required, so `up` runs even when the client leaves the older one out. */
  readonly runsOnAbsent?: boolean;
}

/** What edits need of the update that runs them. */
export interface Updating {
  /** An edit ran whose older shape allows more than its newer, so the result must be validated. */
  isLoosened: boolean;
  /** Some object in the change has `isOther`. */
  hasOthers: boolean;
  /** The branch that a stored value is in, or -1. */
  branchOf(union: UnionShape, stored: unknown): number;
  /** The branch that a new value is in, or -1. */
  branchFor(union: UnionShape, change: Change): number;
  /** The older form of a stored value; undefined if `down` cannot make one. */
  down(conversion: Conversion, stored: unknown): unknown;
  /** Runs `up`, and gives only as much of its result as the client's change needs. */
  up(conversion: Conversion, change: Change, stored: Stored): Change | undefined;
  /** Runs the `up` of `had`, and gives a change for each newer field that it names. */
  upAlias(
    alias: Conversion,
    change: Change,
    stored: Stored,
    isUnseen: (name: string) => boolean,
  ): Map<string, Change | undefined>;
  /** What that `up` gives for the stored value. */
  fieldsBehind(alias: Conversion, stored: Stored): Fields;
}

export function lacksUp({ up, where }: Pick<Conversion, 'up' | 'where'>): string | undefined {
  return up ? undefined : `${where} has no up, so a body of this version cannot be read. Add { up }.`;
}
