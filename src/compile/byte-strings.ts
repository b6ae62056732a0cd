import { codeAt, writeNumber, writeText, type ByteBuffer } from './byte-writer.js';
import { stringifyWire } from './exact-json.js';

/** From this length, the engine's own encoder repays the cost of calling it. */
const LONG_STRING = 40;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** For each byte that has a short escape, the letter after the backslash. */
const SHORT_ESCAPES = new Uint8Array(0x100);
for (const character of '"\\\b\f\n\r\t')
  SHORT_ESCAPES[character.charCodeAt(0)] = JSON.stringify(character).charCodeAt(2);

/** Not 0 if any of the four bytes is a control character, a quote or a backslash. */
function escapesIn(word: number): number {
  // Flipping one bit puts the quote right after the control characters.
  return (((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & ~word & 0x80808080;
}

export function writeString(out: ByteBuffer, start: number, given: string): number {
  // Tells the optimizer that it is a string, which spares `length` a look-up.
  const text = '' + given;
  const { length } = text;
  if (length >= LONG_STRING) return writeLongString(out, start, text);
  if (start > out.limit) out.grow(start, 0);
  const { bytes, view } = out;
  const first = start + 1;
  bytes[start] = QUOTE;
  let index = 0;
  for (; index + 4 <= length; index += 4) {
    const a = codeAt(text, index);
    const b = codeAt(text, index + 1);
    const c = codeAt(text, index + 2);
    const d = codeAt(text, index + 3);
    const word = a | (b << 8) | (c << 16) | (d << 24);
    if ((a | b | c | d) > 0x7f || escapesIn(word) !== 0) return writeEscaped(out, first + index, text, index);
    view.setInt32(first + index, word, true);
  }
  for (; index < length; index++) {
    const code = codeAt(text, index);
    if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH)
      return writeEscaped(out, first + index, text, index);
    bytes[first + index] = code;
  }
  bytes[first + length] = QUOTE;
  return first + length + 1;
}

/** Encodes natively, then looks through the bytes, eight at a time, for one that needs an escape. */
function writeLongString(out: ByteBuffer, start: number, text: string): number {
  const first = start + 1;
  let end = writeText(out, first, text);
  const { view } = out;
  out.bytes[start] = QUOTE;
  // The encoder turns a lone surrogate into U+FFFD, where JSON has an escape for it.
  if (end - first !== text.length && !(text as unknown as { isWellFormed(): boolean }).isWellFormed())
    return writeEscaped(out, first, text, 0);
  view.setInt32(end, 0x20202020, true);
  view.setInt32(end + 4, 0x20202020, true);
  let at = first;
  while (at < end && (escapesIn(view.getInt32(at, true)) | escapesIn(view.getInt32(at + 4, true))) === 0)
    at += 8;
  if (at < end && (end = escapeInPlace(out, at, end)) < 0) return writeEscaped(out, first, text, 0);
  out.bytes[end] = QUOTE;
  return end + 1;
}

/** Returns the new end, or -1 at a character that has no short escape. */
function escapeInPlace(out: ByteBuffer, start: number, end: number): number {
  const length = end - start;
  if (end + length > out.limit) out.grow(end, length);
  const { bytes, view } = out;
  // Moved out by their own length, the bytes are never overtaken by their escapes.
  bytes.copyWithin(end, start, end);
  const last = end + length;
  let at = start;
  for (let from = end; from < last;) {
    const word = view.getInt32(from, true);
    if (from + 4 <= last && escapesIn(word) === 0) {
      view.setInt32(at, word, true);
      at += 4;
      from += 4;
      continue;
    }
    for (const stop = Math.min(from + 4, last); from < stop; from++) {
      const byte = bytes[from]!;
      const letter = SHORT_ESCAPES[byte]!;
      if (letter !== 0) {
        bytes[at++] = BACKSLASH;
        bytes[at++] = letter;
      } else if (byte >= 0x20) bytes[at++] = byte;
      else return -1;
    }
  }
  return at;
}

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
    const code = codeAt(text, index);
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
    } else if (code < 0xdc00 && index + 1 < length && (codeAt(text, index + 1) & 0xfc00) === 0xdc00) {
      const point = 0x10000 + ((code & 0x3ff) << 10) + (codeAt(text, ++index) & 0x3ff);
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

/** Any value in wire form. */
export function writeJson(out: ByteBuffer, at: number, value: unknown): number {
  if (typeof value === 'string') return writeString(out, at, value);
  return typeof value === 'number' ? writeNumber(out, at, value) : writeText(out, at, stringifyWire(value));
}
