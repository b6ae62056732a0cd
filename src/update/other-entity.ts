// `up` is given the stored value with the client's edit in it. If that edit was a key, such as a flattened
// `ownerId`, what `up` makes is a new entity with parts of the old one.
import type { Picker } from '../compile/picker.js';
import { objectChange, opened, setTo, type Change, type SetChange } from '../edits/change.js';
import { fieldIn, valueIn } from '../edits/stored.js';
import type { Shape } from '../schema/shape.js';
import { canonical, elementsOf, recordOf } from '../values.js';
import { keyIn, shapeFor } from './keys.js';

/** Whether an entity that `up` gave may hold something of the stored one that the client never sent. */
export function mayInherit(entity: unknown, key: readonly string[], stored: unknown, sent: Change): boolean {
  if (isInNewObject(sent, canonical(valueIn(entity, key)))) return false;
  const old = new Set(leavesOf(stored));
  return leavesOf(entity).some((leaf) => old.has(leaf));
}

/** Whether `up` gave a value that it was not given and that is not stored, as a placeholder is. */
export function makesUpValues(incoming: unknown, sources: readonly unknown[]): boolean {
  const known = new Set(leavesOf(sources));
  return leavesOf(incoming).some((leaf) => !known.has(leaf));
}

/** Only the entity's key. The rest is to be taken from the body alone. */
export function toRenew({ at, value }: SetChange, [name]: readonly string[]): Change {
  const change = objectChange(at, new Map([[name!, setTo(fieldIn(value, name!), at)]]));
  change.isOther = true;
  return change;
}

/** An older version may wrap the resource in an object. With another key it looks new there, and has lost its hidden fields. */
export function rekeysInEnvelope(
  sent: Change,
  newer: Shape,
  stored: unknown,
  incoming: unknown,
  picker: Picker,
): boolean {
  const [before, after] = [stored, incoming].map((value) => keyIn(shapeFor(newer, value, picker), value));
  return after !== undefined && after !== before && partsOf(sent).some((part) => isInNewObject(part, after));
}

/** Whether a key stands in an object that the client sent whole. */
function isInNewObject(given: Change, key: string): boolean {
  const change = opened(given);
  const isNew = change.kind === 'object' && change.isNew;
  return partsOf(change).some(
    (part) => (isNew && part.kind === 'set' && canonical(part.value) === key) || isInNewObject(part, key),
  );
}

function partsOf(change: Change): Change[] {
  if (change.kind === 'list') return change.items.flatMap((item) => item.change ?? []);
  return change.kind === 'object' ? [...change.fields.values()] : [];
}

function leavesOf(value: unknown): string[] {
  const record = recordOf(value);
  const parts = record ? Object.values(record) : elementsOf(value);
  return parts?.flatMap(leavesOf) ?? (value === undefined || value === null ? [] : [canonical(value)]);
}
