import { decode, decodeTimestampToTimeSpec, EXT_TIMESTAMP, type DecoderOptions } from '@msgpack/msgpack';
import { isList, isRecord, setField, type Fields } from '../../values.js';
import { textOf } from '../chunks.js';
import type { FormatInput } from '../format.js';
import { checkOutline, malformed } from './outline.js';

/** The decoder refuses `__proto__`, which JSON allows. No UTF-8 decodes to this stand-in. */
const PROTO = '\uD800';

function decodeString(bytes: Uint8Array): string {
  try {
    return textOf(bytes);
  } catch {
    throw malformed('has a string that is not UTF-8', 'Encode every string as UTF-8.');
  }
}

/** A timestamp is what most encoders make of a date, so it is read as the text that JSON would have. */
function decodeExtension(data: Uint8Array, type: number): string | undefined {
  // msgpackr writes `undefined` so. It is left out, as `JSON.stringify` would leave it out.
  if (type === 0 && data.length === 1 && data[0] === 0) return undefined;
  if (type !== EXT_TIMESTAMP)
    throw malformed(`has an extension of type ${type}, which JSON cannot hold`, 'Send plain values.');
  const { sec, nsec } = decodeTimestampToTimeSpec(data);
  const date = new Date(sec * 1000);
  if (Number.isNaN(date.getTime()) || nsec > 999_999_999)
    throw malformed('has a timestamp that is out of range', 'Correct it, or send a string.');
  const fraction = String(nsec)
    .padStart(9, '0')
    .replace(/(000){1,2}$/, '');
  return `${date.toISOString().slice(0, -4)}${fraction}Z`;
}

const OPTIONS: DecoderOptions = {
  useBigInt64: true,
  // Its own decoding lets invalid UTF-8 through, and drops a long string's leading U+FEFF.
  rawStrings: true,
  keyDecoder: {
    canBeCached: () => true,
    decode(bytes, start, length) {
      const key = decodeString(bytes.subarray(start, start + length));
      return key === '__proto__' ? PROTO : key;
    },
  },
  mapKeyConverter(key) {
    if (typeof key === 'string' || typeof key === 'bigint' || Number.isSafeInteger(key)) return String(key);
    throw malformed('has a key that is neither a string nor an integer', 'Use strings as keys.');
  },
  extensionCodec: { tryToEncode: () => null, decode: decodeExtension },
};

function toJson(value: unknown): unknown {
  if (value instanceof Uint8Array) return decodeString(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (isList(value)) return value.map((item) => toJson(item) ?? null);
  if (!isRecord(value)) return value;
  const object: Fields = {};
  for (const key of Object.keys(value))
    setField(object, key === PROTO ? '__proto__' : key, toJson(value[key]));
  return object;
}

export function readMessagePack({ bytes, maxDepth }: FormatInput): unknown {
  checkOutline(bytes, maxDepth);
  return toJson(decode(bytes, OPTIONS)) ?? null;
}
