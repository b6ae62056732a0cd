import { codeAt, writeText, type ByteBuffer } from './byte-writer.js';

/** From this length, the engine's own encoder repays the cost of calling it. */
const LONG_STRING = 40;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** What each byte is written as, in the low half, and in how many bytes, in the high. 0 if it needs `\u`. */
const SPELLINGS = Int32Array.from({ length: 0x100 }, (_, byte) => {
  const text = JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return text.length > 2 ? 0 : text.charCodeAt(0) | (text.charCodeAt(1) << 8) | (text.length << 16);
});

/** Not 0 if any of the four bytes is a control character, a quote or a backslash. */
function escapesIn(word: number): number {
  // Flipping one bit puts the quote right after the control characters.
  return (((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & ~word & 0x80808080;
}

export function writeString(out: ByteBuffer, start: number, given: string): number {
  // Tells the optimizer that it is a string, which spares `length` a look-up.
  const text = '' + given;
  const { length } = text;
  if (length >= LONG_STRING) return writeLongString(out, start, text, length);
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
    if ((a | b | c | d) > 0x7f || escapesIn(word) !== 0)
      return writeEscaped(out, first + index, text, index, length);
    view.setInt32(first + index, word, true);
  }
  for (; index < length; index++) {
    const code = codeAt(text, index);
    if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH)
      return writeEscaped(out, first + index, text, index, length);
    bytes[first + index] = code;
  }
  bytes[first + length] = QUOTE;
  return first + length + 1;
}

/** Encodes natively further on in the buffer, then moves the bytes into place, four at a time, with their escapes. */
function writeLongString(out: ByteBuffer, start: number, text: string, length: number): number {
  // Each character gains at most a byte here, so what is written never overtakes what is read.
  const first = start + length + 8;
  if (first + length * 3 > out.limit) out.grow(start, length * 4 + 8);
  const end = writeText(out, first, text, length);
  const { bytes, view } = out;
  bytes[start] = QUOTE;
  // The encoder turns a lone surrogate into U+FFFD, where JSON has an escape for it.
  if (end - first !== length && !(text as unknown as { isWellFormed(): boolean }).isWellFormed())
    return writeEscaped(out, start + 1, text, 0, length);
  view.setInt32(end, 0x20202020, true);
  let at = (start + 1) | 0;
  // `| 0` spares each addition its overflow check.
  for (let from = first | 0; from < end; from = (from + 4) | 0) {
    const word = view.getInt32(from, true);
    if (escapesIn(word) === 0) {
      view.setInt32(at, word, true);
      at = (at + 4) | 0;
      continue;
    }
    const a = SPELLINGS[word & 0xff]!;
    const b = SPELLINGS[(word >> 8) & 0xff]!;
    const c = SPELLINGS[(word >> 16) & 0xff]!;
    const d = SPELLINGS[word >>> 24]!;
    if (a === 0 || b === 0 || c === 0 || d === 0) return writeEscaped(out, start + 1, text, 0, length);
    view.setInt16(at, a, true);
    view.setInt16((at = (at + (a >> 16)) | 0), b, true);
    view.setInt16((at = (at + (b >> 16)) | 0), c, true);
    view.setInt16((at = (at + (c >> 16)) | 0), d, true);
    at = (at + (d >> 16)) | 0;
  }
  // Takes back the spaces that filled the last word.
  at -= (first - end) & 3;
  bytes[at] = QUOTE;
  return at + 1;
}

/** Escapes and encodes the rest of a string in one pass, and closes it. */
function writeEscaped(out: ByteBuffer, start: number, text: string, from: number, length: number): number {
  if (start + (length - from) * 6 > out.limit) out.grow(start, (length - from) * 6);
  const { bytes, view } = out;
  let at = start;
  for (let index = from; index < length; index++) {
    const code = codeAt(text, index);
    if (code < 0x80) {
      const spelling = SPELLINGS[code]!;
      view.setInt16(at, spelling, true);
      at = spelling === 0 ? writeUnicodeEscape(bytes, at, code) : at + (spelling >> 16);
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
