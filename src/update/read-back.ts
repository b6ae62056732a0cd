// Whether a client would read back what it wrote. A converter may tidy a value, but not lose it or make another of it.
import type { Picker } from '../compile/picker.js';
import { wireIfAble } from '../compile/runtime.js';
import { opened, type Change } from '../edits/change.js';
import { isSent, isTaken } from '../schema/marks.js';
import { fieldOf, itemOf, keyOf, type Shape } from '../schema/shape.js';
import { canonical, elementsOf, getField, recordOf } from '../values.js';
import { keyIn, shapeFor } from './keys.js';
import { project } from './project.js';

export const UNREAD = 'cannot be stored as it is: it would read back as something else';

/** The first part of a change that `read` does not show, and whether that part is a secret, which nothing need show. */
export function unread(
  given: Change | undefined,
  shape: Shape,
  values: { readonly written: unknown; readonly read: unknown },
  picker: Picker,
): { readonly change: Change; readonly isSecret: boolean } | undefined {
  const { written, read } = values;
  // The server may fill in what a client leaves out.
  if (!given || given.kind === 'hidden') return undefined;
  if (written === undefined) return !isSent(shape) ? { change: given, isSecret: true } : undefined;
  const change = opened(given);
  const found = shapeFor(shape, written, picker);
  const lost = { change, isSecret: !isSent(shape) };
  if (!found || (isBlank(written) && isBlank(read))) return undefined;

  if (change.kind === 'list') {
    const [before, after] = [elementsOf(written)!, elementsOf(read)];
    if (before.length !== after?.length) return lost;
    const missed = firstOf(change.items.entries(), ([index, item]) =>
      unread(item.change, itemOf(found, index), { written: before[index], read: after[index] }, picker),
    );
    // `down` may sort a list.
    const sorted = (list: readonly unknown[]): string =>
      list
        .map((element) => canonical(project(itemOf(found, Infinity), element, { picker, leaf: wireIfAble })))
        .sort()
        .join();
    return missed && sorted(before) !== sorted(after)
      ? { ...missed, isSecret: missed.isSecret || lost.isSecret }
      : undefined;
  }
  const record = recordOf(written);
  if (change.kind !== 'object' || !record)
    return isTidied(wireIfAble(written, found), wireIfAble(read, found)) ? undefined : lost;
  // `up` may take only the key of another entity, whose fields are then that entity's own.
  if (
    change.isNew &&
    !change.isResource &&
    keyOf(found) &&
    keyIn(found, written) !== undefined &&
    keyIn(found, written) === keyIn(found, read)
  )
    return undefined;
  const missed = firstOf(change.fields, ([name, inner]) => {
    const field = fieldOf(found, name);
    return field && isTaken(field)
      ? unread(
          inner,
          field,
          { written: getField(record, name), read: getField(recordOf(read), name) },
          picker,
        )
      : undefined;
  });
  return missed && lost.isSecret ? { ...missed, isSecret: true } : missed;
}

/** A lost secret is given only if nothing else is lost. */
function firstOf<T, Found extends { readonly isSecret: boolean }>(
  all: Iterable<T>,
  find: (each: T) => Found | undefined,
): Found | undefined {
  let secret: Found | undefined;
  for (const each of all) {
    const found = find(each);
    if (found && !found.isSecret) return found;
    secret ??= found;
  }
  return secret;
}

function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === '' || elementsOf(value)?.length === 0;
}

const INSTANT = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/i;
const DECIMAL = /^[+-]?\d{1,15}(\.\d+)?$/;

/** The same but for spaces, case, a time zone, trailing zeros or the last bits of a float. */
function isTidied(written: unknown, read: unknown): boolean {
  if (written === read) return true;
  if (typeof written === 'number' && typeof read === 'number')
    return Math.abs(written - read) <= Math.abs(written) * 1e-14;
  if (typeof written !== 'string' || typeof read !== 'string') return canonical(written) === canonical(read);
  if (INSTANT.test(written) && INSTANT.test(read))
    return Math.abs(Date.parse(written) - Date.parse(read)) < 1000;
  if (DECIMAL.test(written) && DECIMAL.test(read)) return Number(written) === Number(read);
  const tidy = (text: string): string => text.trim().replace(/\s+/g, ' ').toLowerCase();
  return tidy(written) === tidy(read);
}
