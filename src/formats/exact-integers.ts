import { tooDeep } from '../update/inspect.js';
import { isPlainObject, lazy, setField, type Fields } from '../values.js';
import type { FormatReader, FormatSubject } from './format.js';
import { rootTypeOf, type FieldType } from './from-text/field-type.js';

const isUnsafe = (value: number): boolean =>
  Math.abs(value) > Number.MAX_SAFE_INTEGER && Number.isFinite(value);

/** The digits that JSON has for a large float: its shortest ones, and then zeros. */
function digitsOf(value: number): bigint {
  const [, whole, decimals = '', power] = /^(-?\d)\.?(\d*)e\+(\d+)$/.exec(value.toExponential())!;
  return BigInt(whole + decimals.padEnd(Number(power), '0'));
}

/** Most bodies have none, so this looks without the schema. */
function hasUnsafe(value: unknown, maxDepth: number, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'number' && isUnsafe(value);
  if (depth >= maxDepth) throw tooDeep(maxDepth);
  let found = false;
  if (Array.isArray(value)) for (const item of value) found = hasUnsafe(item, maxDepth, depth + 1) || found;
  else for (const key in value) found = hasUnsafe((value as Fields)[key], maxDepth, depth + 1) || found;
  return found;
}

function withBigints(value: unknown, type: FieldType | undefined): unknown {
  if (typeof value === 'number') return type?.scalar.isInteger && isUnsafe(value) ? digitsOf(value) : value;
  if (!type || typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item, index) => withBigints(item, type.item(index)));
  if (!isPlainObject(value)) return value;
  const fields: Fields = {};
  for (const [name, inner] of Object.entries(value))
    setField(fields, name, withBigints(inner, type.field(name)));
  return fields;
}

/**
 * Python and Java send an id that they held in a float as `1.152921504606847e+18`, which has lost digits. In an integer
 * field this makes it a `bigint`, which is refused unless it is the stored value. A `number` field keeps its float.
 */
export function withExactIntegers(subject: FormatSubject, read: FormatReader): FormatReader {
  const type = lazy(() => rootTypeOf(subject));
  return (input) => {
    const value = read(input);
    return hasUnsafe(value, input.maxDepth) ? withBigints(value, type()) : value;
  };
}
