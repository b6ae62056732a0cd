// What generated code calls, mostly off its fast path.
import {
  allows,
  ANYTHING,
  ENCODE,
  isBase64,
  NATIVE,
  typeOf,
  type Encode,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import { attempt, base64Of, isList, isRecord, setField, unwrap, type Fields, type Path } from '../values.js';
import { formatDate } from './dates.js';
import { CHILD, converterFault, fault, Fault, locate, type Site } from './fault.js';

const NO_FIELDS: Fields = Object.freeze(Object.create(null) as Fields);

/** A value as JSON has it, one level deep. */
export function toWire(given: unknown, format?: unknown): unknown {
  const value = unwrap(given);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? value : formatDate(value, format);
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function mismatch(value: unknown, shape: ValueShape): string | undefined {
  const type = value instanceof Date && Number.isNaN(value.getTime()) ? undefined : typeOf(value);
  if (type === 'object' && shape.types && isOpaque(value as object, shape))
    return `must be ${shape.types.join(' or ')}, not ${nameOfOpaque(value as object)}`;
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

/** As `toWire`, and with what only a shape can say: that a bigint is text, or that bytes are base64. */
export function wireOf(given: unknown, shape: Shape): unknown {
  return toWire(textOf(given, shape) ?? given, shape.keywords.format);
}

function textOf(value: unknown, shape: Shape): string | undefined {
  if (shape.kind !== 'value') return undefined;
  if (typeof value === 'bigint')
    return allows(shape, 'string') && !allows(shape, 'integer') ? String(value) : undefined;
  return ArrayBuffer.isView(value) && isBase64(shape) ? base64Of(value) : undefined;
}

/** The wire form of a value that is not plainly of its type. Throws if it has none. */
export function settle(given: unknown, shape: ValueShape, site: Site, ...dynamic: Path): unknown {
  const value = wireOf(given, shape);
  const detail = mismatch(value, shape);
  if (detail) throw fault(detail, site, ...dynamic);
  return value;
}

/** What a converter is given for a value: what its type says. So a Date, a bigint and an instance stay what they are. */
export function argumentOf(given: unknown, shape: Shape): unknown {
  const isAsStored =
    shape.kind === 'value' && (!shape.types || !!(shape.keywords[ENCODE] ?? shape.keywords[NATIVE]));
  return isAsStored && !shape.fields ? given : (textOf(given, shape) ?? unwrap(given));
}

/** As `settle`, for a converter's argument. */
export function admit(given: unknown, shape: ValueShape, site: Site, ...dynamic: Path): unknown {
  const value = argumentOf(given, shape);
  const isUnchecked =
    value !== undefined && !!(shape.keywords[ENCODE] ?? (shape.keywords[NATIVE] === 'bytes' || undefined));
  const detail = isUnchecked ? undefined : mismatch(value, shape);
  if (detail) throw fault(detail, site, ...dynamic);
  return value;
}

export function encodeValue(encode: Encode, value: unknown, site: Site, ...dynamic: Path): unknown {
  try {
    return value === undefined ? value : encode(value);
  } catch (error) {
    throw converterFault(error, { ...site, name: "A codec's encode" }, ...dynamic);
  }
}

// A stored value may be one that no response could hold, and a client's update may be what mends it.

export function encodeIfAble(encode: Encode, value: unknown): unknown {
  return attempt(() => encode(value));
}

export function wireIfAble(given: unknown, shape: Shape): unknown {
  return attempt(() => wireOf(given, shape));
}

export function plainIfAble(given: unknown): unknown {
  return attempt(() => checked(given));
}

const OPAQUE_TAGS =
  /^\[object (Map|Set|Weak\w+|Promise|RegExp|\w*ArrayBuffer|\w*Generator|Response|Blob|File|Headers|FormData|URLSearchParams)\]$/;

/** These keep their contents out of their fields, and would be written as `{}`. An error will do for a model of one. */
function isOpaque(object: object, shape?: ValueShape): boolean {
  if (
    typeof (object as Fields).then === 'function' ||
    ArrayBuffer.isView(object) ||
    Symbol.asyncIterator in object ||
    '~reply' in object
  )
    return true;
  if (object instanceof Error)
    return !shape?.fields || ![...shape.fields.keys()].some((name) => name !== 'name' && name in object);
  return (
    (Symbol.toStringTag in object || object instanceof RegExp) &&
    OPAQUE_TAGS.test(Object.prototype.toString.call(object))
  );
}

function nameOfOpaque(object: object): string {
  if (typeof (object as Fields).then === 'function') return 'a Promise, which has to be awaited';
  if ('~reply' in object) return 'a reply, which a handler has to return itself';
  return object instanceof Error
    ? 'an Error, which has to be thrown'
    : `a ${object.constructor?.name || 'stream'}`;
}

export function ownKeys(object: object, site: Site, ...dynamic: Path): string[] {
  if (object.constructor !== Object && isOpaque(object))
    throw fault(`must be a plain object, not ${nameOfOpaque(object)}`, site, ...dynamic);
  return Object.keys(object);
}

const HERE: Site = { at: [], from: [] };

/** Whether a value is JSON through and through, so that it can be handed on as it is. */
export function isWire(value: unknown): boolean {
  if (typeof value !== 'object')
    return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  if (value === null) return true;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (!isWire(value[index])) return false;
    return (value as { toJSON?: unknown }).toJSON === undefined;
  }
  if (value.constructor !== Object || (value as Fields).toJSON !== undefined) return false;
  for (const key in value) {
    const inner = (value as Fields)[key];
    if (typeof inner !== 'string' && !isWire(inner)) return false;
  }
  return true;
}

/** As `plain`, for what is only read: most values need no copy. */
export function checked(given: unknown): unknown {
  return isWire(given) ? given : plain(given);
}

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

/** As `plain`, for a value that its library cannot describe. Nothing could filter an object's fields, unless it has a `toJSON`. */
export function undescribed(given: unknown): unknown {
  const isBare = (value: unknown): boolean =>
    isList(value) ? value.some(isBare) : isRecord(value) && typeof value.toJSON !== 'function';
  if (isBare(given))
    throw fault(
      'is an object that its schema does not describe, so nothing could filter it. Pipe it into a schema of its fields, or into one that takes anything',
      HERE,
    );
  return plain(given);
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
