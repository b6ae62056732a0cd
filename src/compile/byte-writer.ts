import { stringifyWire } from './exact-json.js';

/** Room kept past `limit`, so that one check covers a key and any value but a string. */
export const SLACK = 256;
const INITIAL_SIZE = 16 * 1024;
/** From this length, the engine's own encoder repays the cost of calling it. */
const LONG_STRING = 48;

const encoder = new TextEncoder();
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Node's `Buffer` encodes into a given offset without making a view first. */
interface NodeBytes extends Uint8Array<ArrayBuffer> {
  utf8Write?: (text: string, offset: number, length: number) => number;
}

const allocate: (size: number) => NodeBytes =
  typeof Buffer === 'function' ? (size) => Buffer.allocUnsafeSlow(size) : (size) => new Uint8Array(size);

/** The growing buffer that generated code writes into. */
export class ByteBuffer {
  bytes: NodeBytes = allocate(INITIAL_SIZE);
  view = new DataView(this.bytes.buffer);
  limit = INITIAL_SIZE - SLACK;

  /** Makes room for `needed` bytes after the `used` ones. */
  grow(used: number, needed: number): void {
    const bytes = allocate(Math.max(this.bytes.length * 2, used + needed + SLACK));
    bytes.set(this.bytes.subarray(0, used));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.limit = bytes.length - SLACK;
  }

  enclose(start: number, at: number, opening: number, closing: number): number {
    if (at > this.limit) this.grow(at, 0);
    const end = at === start ? at + 1 : at;
    this.bytes[start] = opening;
    this.bytes[end] = closing;
    return end + 1;
  }
}

export function writeNull(out: ByteBuffer, at: number): number {
  out.view.setInt32(at, 0x6c6c756e, true);
  return at + 4;
}

export function writeBoolean(out: ByteBuffer, at: number, value: boolean): number {
  out.view.setInt32(at, value ? 0x65757274 : 0x736c6166, true);
  out.bytes[at + 4] = 0x65;
  return at + (value ? 4 : 5);
}

export function writeNumber(out: ByteBuffer, at: number, value: number | bigint): number {
  if (typeof value !== 'number') return writeText(out, at, String(value));
  if (value >= 0 && (value | 0) === value) return writeDigits(out.bytes, at, value | 0);
  return writeFraction(out, at, value);
}

function writeDigits(bytes: Uint8Array, at: number, value: number): number {
  const length =
    value < 1e5
      ? value < 100
        ? value < 10
          ? 1
          : 2
        : value < 1e3
          ? 3
          : value < 1e4
            ? 4
            : 5
      : value < 1e7
        ? value < 1e6
          ? 6
          : 7
        : value < 1e8
          ? 8
          : value < 1e9
            ? 9
            : 10;
  for (let index = at + length - 1, rest = value; index >= at; index--) {
    const tens = (rest / 10) | 0;
    bytes[index] = 48 + rest - tens * 10;
    rest = tens;
  }
  return at + length;
}

function writeFraction({ bytes }: ByteBuffer, start: number, value: number): number {
  const cents = Math.round(value * 100);
  // Prices: if two decimals give this very double back, they are also its shortest form.
  if (cents > 0 && cents < 2 ** 31 && cents / 100 === value) {
    const at = writeDigits(bytes, start, (cents / 100) | 0);
    const decimals = (cents | 0) % 100;
    bytes[at] = 0x2e;
    bytes[at + 1] = 48 + ((decimals / 10) | 0);
    bytes[at + 2] = 48 + (decimals % 10);
    return at + (decimals % 10 === 0 ? 2 : 3);
  }
  const text = String(value);
  for (let index = 0; index < text.length; index++) bytes[start + index] = text.charCodeAt(index);
  return start + text.length;
}

export function writeString(out: ByteBuffer, start: number, text: string): number {
  const { length } = text;
  if (length >= LONG_STRING) return writeLongString(out, start, text);
  if (start + LONG_STRING > out.limit) out.grow(start, LONG_STRING);
  const { bytes } = out;
  let at = start;
  bytes[at++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH)
      return writeEscaped(out, at, text, index);
    bytes[at++] = code;
  }
  bytes[at] = QUOTE;
  return at + 1;
}

/** Encodes natively, then looks through the bytes, four at a time, for one that needs an escape. */
function writeLongString(out: ByteBuffer, start: number, text: string): number {
  const end = writeText(out, start + 1, text);
  const { bytes, view } = out;
  bytes[start] = QUOTE;
  view.setInt32(end, 0x20202020, true);
  for (let at = start + 1; at < end; at += 4) {
    const word = view.getInt32(at, true);
    const quotes = word ^ 0x22222222;
    const backslashes = word ^ 0x5c5c5c5c;
    if (((word - 0x20202020) | (quotes - 0x01010101) | (backslashes - 0x01010101)) & ~word & 0x80808080) {
      return writeEscaped(
        out,
        end - start - 1 === text.length ? at : start + 1,
        text,
        end - start - 1 === text.length ? at - start - 1 : 0,
      );
    }
  }
  // The encoder turns a lone surrogate into U+FFFD, where JSON has an escape for it.
  if (end - start - 1 !== text.length && !(text as unknown as { isWellFormed(): boolean }).isWellFormed())
    return writeEscaped(out, start + 1, text, 0);
  bytes[end] = QUOTE;
  return end + 1;
}

/** The letter after the backslash for each character that has a short escape. */
const SHORT_ESCAPES = new Uint8Array(0x80);
for (const character of '"\\\b\f\n\r\t')
  SHORT_ESCAPES[character.charCodeAt(0)] = JSON.stringify(character).charCodeAt(2);

/** Escapes and encodes the rest of a string in one pass, and closes it. */
function writeEscaped(out: ByteBuffer, start: number, text: string, from: number): number {
  const { length } = text;
  let { bytes, limit } = out;
  let at = start;
  for (let index = from; index < length; index++) {
    if (at > limit) {
      out.grow(at, length - index);
      ({ bytes, limit } = out);
    }
    const code = text.charCodeAt(index);
    if (code < 0x80) {
      const letter = SHORT_ESCAPES[code]!;
      if (letter !== 0) {
        bytes[at++] = BACKSLASH;
        bytes[at++] = letter;
      } else if (code >= 0x20) bytes[at++] = code;
      else at = writeUnicodeEscape(bytes, at, code);
    } else if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else if ((code & 0xf800) !== 0xd800) {
      bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else if (code < 0xdc00 && index + 1 < length && (text.charCodeAt(index + 1) & 0xfc00) === 0xdc00) {
      const point = 0x10000 + ((code & 0x3ff) << 10) + (text.charCodeAt(++index) & 0x3ff);
      bytes[at++] = 0xf0 | (point >> 18);
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
      bytes[at++] = 0x80 | (point & 0x3f);
    } else at = writeUnicodeEscape(bytes, at, code);
  }
  bytes[at] = QUOTE;
  return at + 1;
}

function writeUnicodeEscape(bytes: Uint8Array, at: number, code: number): number {
  bytes[at] = BACKSLASH;
  bytes[at + 1] = 0x75;
  for (let digit = 0; digit < 4; digit++)
    bytes[at + 2 + digit] = '0123456789abcdef'.charCodeAt((code >> (12 - 4 * digit)) & 0xf);
  return at + 6;
}

function writeText(out: ByteBuffer, at: number, text: string): number {
  const most = text.length * 3;
  if (at + most > out.limit) out.grow(at, most);
  const { bytes } = out;
  return (
    at +
    (bytes.utf8Write ? bytes.utf8Write(text, at, most) : encoder.encodeInto(text, bytes.subarray(at)).written)
  );
}

/** Any value in wire form. */
export function writeJson(out: ByteBuffer, at: number, value: unknown): number {
  if (typeof value === 'string') return writeString(out, at, value);
  return typeof value === 'number' ? writeNumber(out, at, value) : writeText(out, at, stringifyWire(value));
}
