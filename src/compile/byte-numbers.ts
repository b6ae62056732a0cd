import { codeAt, writeText, type ByteBuffer } from './byte-writer.js';

/** The two digits of each number below 100, as the 16 bits that store them. */
const PAIRS = Uint16Array.from(
  { length: 100 },
  (_, number) => (48 + ((number / 10) | 0)) | ((48 + (number % 10)) << 8),
);
const BILLION = 1e9;

export function writeNumber(out: ByteBuffer, at: number, value: number | bigint): number {
  if (typeof value !== 'number') return writeText(out, at, String(value));
  return value >= 0 && (value | 0) === value
    ? writeDigits(out.view, at, value | 0, lengthOf(value | 0))
    : writeOther(out, at, value);
}

function lengthOf(value: number): number {
  if (value < 1e4) return value < 100 ? (value < 10 ? 1 : 2) : value < 1e3 ? 3 : 4;
  if (value < 1e7) return value < 1e5 ? 5 : value < 1e6 ? 6 : 7;
  return value < 1e8 ? 8 : value < BILLION ? 9 : 10;
}

/** Pads with zeros to `length`. */
function writeDigits(view: DataView, at: number, value: number, length: number): number {
  let end = at + length;
  let rest = value;
  for (; end - at >= 2; end -= 2) {
    const hundreds = (rest / 100) | 0;
    view.setUint16(end - 2, PAIRS[rest - hundreds * 100]!, true);
    rest = hundreds;
  }
  if (end > at) view.setUint8(at, 48 + rest);
  return at + length;
}

function writeOther({ view }: ByteBuffer, start: number, given: number): number {
  let at = start;
  if (given < 0) view.setUint8(at++, 0x2d);
  const value = Math.abs(given);
  const whole = Math.floor(value);
  if (whole === value && value <= Number.MAX_SAFE_INTEGER) {
    if (value < BILLION) return writeDigits(view, at, value | 0, lengthOf(value | 0));
    // Times in milliseconds. The quotient may round up, just below a multiple.
    let high = (value / BILLION) | 0;
    if (high * BILLION > value) high--;
    return writeDigits(view, writeDigits(view, at, high, lengthOf(high)), (value - high * BILLION) | 0, 9);
  }
  // A decimal of at most 15 digits that gives this very double back is also its shortest form.
  const scale = value < 1e6 ? BILLION : 1e6;
  const scaled = Math.round(value * scale);
  if (value < 1e-6 || value >= BILLION || scaled / scale !== value)
    return writeAscii(view, at, String(value));
  let fraction = (scaled - whole * scale) | 0;
  let length = value < 1e6 ? 9 : 6;
  for (; fraction % 1000 === 0; length -= 3) fraction = (fraction / 1000) | 0;
  for (; fraction % 10 === 0; length--) fraction = (fraction / 10) | 0;
  at = writeDigits(view, at, whole | 0, lengthOf(whole | 0));
  view.setUint8(at, 0x2e);
  return writeDigits(view, at + 1, fraction, length);
}

function writeAscii(view: DataView, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) view.setUint8(at + index, codeAt(text, index));
  return at + text.length;
}
