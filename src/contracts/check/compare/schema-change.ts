import { EACH } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import type { ChangeKind } from '../change.js';
import type { Locked } from '../lock/lock.js';
import type { Option } from '../lock/schema-reader.js';

/** In a path, each value of a map. */
export const EXTRAS = '*';

/** The object or list that a path enters after `depth` keys, as locked and as it is today. */
export interface Container {
  readonly depth: number;
  readonly was: Option;
  readonly now: Option;
  /** The whole schemas there, of which those two may be one branch each. */
  readonly within: { readonly was?: Locked; readonly now?: Locked };
}

/** A place in a model, by its locked names. */
export interface SchemaPath {
  readonly path: readonly string[];
  readonly holders?: readonly Container[];
  /** How many of its keys a verb's path can follow, if not all. No verb enters a map, a tuple or another model. */
  readonly reach?: number;
  /** The models that an `allOf` merges in along the path, each with the number of keys before it. */
  readonly bases?: readonly (readonly [model: string, depth: number])[];
}

/** A change at one place in a model's schema. */
export interface SchemaChange extends SchemaPath {
  readonly kind: ChangeKind;
  readonly breaks: boolean;
  readonly detail: string;
  /** What to do about a break that no further verb mends. */
  readonly remedy?: string;
  /** The schema there, if there was or is one. */
  readonly was?: Locked;
  readonly now?: Locked;
  /** The change is in whether the field is there, and not in its value. */
  readonly isPresence?: boolean;
  /** Where a renamed field stands now. */
  readonly newPath?: readonly string[];
  /** The branch of a union that the other schema has nothing like. */
  readonly branch?: Option;
  /** The change is reported in full at another use of the same definition. For a recursive one, `depth` is that of its first use. */
  readonly repeats?: { readonly depth?: number };
}

export interface SidedChange extends SchemaChange {
  readonly side: Side;
}

export const enter = (place: SchemaPath, key: string): SchemaPath => ({
  ...place,
  path: [...place.path, key],
});
export const beyondReach = (place: SchemaPath): SchemaPath => ({
  ...place,
  reach: place.reach ?? place.path.length,
});

export const shortened = (text: string): string => (text.length > 80 ? `${text.slice(0, 79)}…` : text);

export function showField(path: readonly string[]): string | undefined {
  if (path.length === 0) return undefined;
  const shown = path.map((key) => (/^[^\p{C}\s]+$/u.test(key) ? key : JSON.stringify(key)));
  return shown.join('.').replaceAll(`.${EACH}`, EACH);
}
