import { codeAt, type ByteBuffer } from '../../compile/byte-writer.js';
import { Fault } from '../../compile/fault.js';
import { guard, needsQuotes, TOTAL } from './text.js';

const QUOTE = 0x22;
const LONGEST_TOTAL = 'grand totals:'.length;

const asciiTable = (test: (character: string) => boolean): Uint8Array =>
  Uint8Array.from({ length: 0x80 }, (_, code) => Number(test(String.fromCharCode(code))));
// Which ASCII characters need neither quotes nor a guard. With these tables, most text is copied in one pass.
const PLAIN_INSIDE = asciiTable((character) => !needsQuotes(`a${character}a`));
const PLAIN_AT_EDGE = asciiTable(
  (character) => !needsQuotes(character) && guard(`${character}=`) === `${character}=`,
);

/** Writes text so that it stays text, and returns the offset after it. */
export function writeTextCell(out: ByteBuffer, start: number, text: string): number {
  const { length } = text;
  if (length > 0 && isIn(PLAIN_AT_EDGE, text, 0) && isIn(PLAIN_AT_EDGE, text, length - 1)) {
    if (start + length > out.limit) out.grow(start, length);
    const { bytes } = out;
    let index = 0;
    for (; index < length && isIn(PLAIN_INSIDE, text, index); index++)
      bytes[start + index] = codeAt(text, index);
    if (index === length)
      return length <= LONGEST_TOTAL && TOTAL.test(text) ? writeCell(out, start, text, true) : start + length;
  }
  return writeCell(out, start, guard(text));
}

function isIn(table: Uint8Array, text: string, index: number): boolean {
  const code = codeAt(text, index);
  return code < 0x80 && table[code] === 1;
}

/** Encodes and quotes in one pass, which is faster than `replaceAll` and the engine's encoder. */
export function writeCell(
  out: ByteBuffer,
  start: number,
  text: string,
  isQuoted = needsQuotes(text),
): number {
  const { length } = text;
  if (start + length * 3 > out.limit) out.grow(start, length * 3);
  const { bytes } = out;
  let at = start;
  if (isQuoted) bytes[at++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code < 0x80) {
      bytes[at++] = code;
      if (code === QUOTE) bytes[at++] = QUOTE;
      continue;
    }
    const point = text.codePointAt(index)!;
    if (point < 0x800) bytes[at++] = 0xc0 | (point >> 6);
    else {
      if (point > 0xffff) {
        index++;
        bytes[at++] = 0xf0 | (point >> 18);
        bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      } else if ((point & 0xf800) !== 0xd800) bytes[at++] = 0xe0 | (point >> 12);
      else throw new Fault('holds half a surrogate pair, which UTF-8 cannot carry');
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (point & 0x3f);
  }
  if (isQuoted) bytes[at++] = QUOTE;
  return at;
}
