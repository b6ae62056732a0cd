// What generated code calls, mostly off its fast path.
import { allows, ANYTHING, typeOf, type ValueShape } from '../schema/shape.js';
import { isList, isRecord, setField, unwrap, type Fields, type Path } from '../values.js';
import { formatDate } from './dates.js';
import { CHILD, fault, Fault, locate, type Site } from './fault.js';

/** Counts the bigints that no number can hold, so that a writer can tell whether a value has any. */
export const tally = { bigints: 0 };

const NO_FIELDS: Fields = Object.freeze(Object.create(null) as Fields);

/** A value as JSON has it, one level deep. */
export function toWire(given: unknown, format?: unknown): unknown {
  const value = unwrap(given);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? value : formatDate(value, format);
  if (typeof value !== 'bigint') return value;
  if (Number.isSafeInteger(Number(value))) return Number(value);
  tally.bigints++;
  return value;
}

function mismatch(value: unknown, shape: ValueShape): string | undefined {
  const type = value instanceof Date && Number.isNaN(value.getTime()) ? undefined : typeOf(value);
  if (type && allows(shape, type)) return undefined;
  if (value === undefined) return 'is missing';
  const found =
    type ??
    (typeof value === 'number'
      ? 'NaN or infinite'
      : value instanceof Date
        ? 'an invalid Date'
        : typeof value);
  return `must be ${shape.types?.join(' or ') ?? 'JSON'}, not ${found === 'number' && shape.types?.includes('integer') ? 'a fraction' : found}`;
}

/** The wire form of a value that is not plainly of its type. Throws if it has none. */
export function settle(given: unknown, shape: ValueShape, site: Site, ...dynamic: Path): unknown {
  const value = toWire(given, shape.keywords.format);
  const detail = mismatch(value, shape);
  if (detail) throw fault(detail, site, ...dynamic);
  return value;
}

/** As `settle`, for a converter's input: a Date and a bigint stay what they are. */
export function admit(given: unknown, shape: ValueShape, site: Site, ...dynamic: Path): unknown {
  const value = unwrap(given);
  const detail = mismatch(value, shape);
  if (detail) throw fault(detail, site, ...dynamic);
  return value;
}

/** These keep their contents out of their keys, and would be written as `{}`. */
function isOpaque(object: object): boolean {
  return (
    object instanceof Map || object instanceof Set || object instanceof Promise || ArrayBuffer.isView(object)
  );
}

export function ownKeys(object: object, site: Site, ...dynamic: Path): string[] {
  if (isOpaque(object))
    throw fault(`must be a plain object, not a ${object.constructor.name}`, site, ...dynamic);
  return Object.keys(object);
}

const HERE: Site = { at: [], from: [] };

/** A checked copy in wire form of a value that its schema does not describe. */
export function plain(given: unknown): unknown {
  if (typeof given === 'string' || typeof given === 'boolean' || given === null || Number.isFinite(given))
    return given;
  const value = settle(given, ANYTHING, HERE);
  if (typeof value !== 'object' || value === null) return value;
  const child = (inner: unknown, key: string | number): unknown => {
    try {
      return plain(inner);
    } catch (error) {
      throw locate(error, CHILD, key);
    }
  };
  if (isList(value)) return Array.from(value, child);
  const copy: Fields = {};
  for (const key of ownKeys(value, HERE)) {
    const inner = (value as Fields)[key];
    if (inner !== undefined) setField(copy, key, child(inner, key));
  }
  return copy;
}

export function fieldsIn(given: unknown): Fields {
  const value = unwrap(given);
  return isRecord(value) ? value : NO_FIELDS;
}

/** Refuses what a converter returned, if going on would lose it in silence. */
export function checkResult(result: unknown, mustBeObject: boolean): void {
  if (result instanceof Promise) {
    result.catch(() => undefined);
    throw new Fault('Converters are synchronous, but this one returned a promise.');
  }
  if (mustBeObject && !isRecord(result)) throw new Fault('This converter must return an object of fields.');
}

/** An object exists if a field has been moved into it. */
export function holding(object: unknown, moved: unknown): unknown {
  return object ?? (moved === undefined ? object : NO_FIELDS);
}
