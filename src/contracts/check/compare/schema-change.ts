import { EACH } from '../../../model/path.js';
import type { ChangeKind } from '../change.js';
import type { Locked } from '../lock/lock.js';

/** Where in a model a comparison stands. Names are the locked ones. */
export interface SchemaPath {
  readonly path: readonly string[];
  /** Set past a union, a map or another model: a verb's path then reaches only so many keys deep. */
  readonly reach?: number;
  /** The refined models that the path has entered, each with the depth at which it did. */
  readonly bases?: readonly (readonly [model: string, depth: number])[];
}

export interface SchemaChange extends SchemaPath {
  readonly kind: ChangeKind;
  readonly breaks: boolean;
  readonly detail: string;
  /** The schema there, if there was or is one. */
  readonly was?: Locked;
  readonly now?: Locked;
  /** The field's presence changed, rather than its value. */
  readonly isPresence?: boolean;
  readonly wasRequired?: boolean;
  /** Where a renamed field stands now. */
  readonly newPath?: readonly string[];
  /** The enum values that came or went. */
  readonly values?: readonly unknown[];
}

export const enter = (place: SchemaPath, key: string): SchemaPath => ({
  ...place,
  path: [...place.path, key],
});
export const beyondReach = (place: SchemaPath): SchemaPath => ({
  ...place,
  reach: place.reach ?? place.path.length,
});

export function showField(path: readonly string[]): string | undefined {
  if (path.length === 0) return undefined;
  const shown = path.map((key) => (/^[^\p{C}\s]+$/u.test(key) ? key : JSON.stringify(key)));
  return shown.join('.').replaceAll(`.${EACH}`, EACH);
}
