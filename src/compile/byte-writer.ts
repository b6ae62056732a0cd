/** Room kept past `limit`, so that one check covers a key and any value but a string. */
export const SLACK = 256;
const INITIAL_SIZE = 16 * 1024;

const encoder = new TextEncoder();

// eslint-disable-next-line @typescript-eslint/unbound-method
const { charCodeAt } = String.prototype;

/** `text.charCodeAt` is looked up anew for each character once a loop has met five of V8's kinds of string. */
export const codeAt = (text: string, index: number): number => charCodeAt.call(text, index);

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
  /** The same memory. Unlike a Buffer's, its `slice` copies. */
  plain = new Uint8Array(this.bytes.buffer);
  limit = INITIAL_SIZE - SLACK;

  /** Makes room for `needed` bytes after the `used` ones. */
  grow(used: number, needed: number): void {
    const bytes = allocate(Math.max(this.bytes.length * 2, used + needed + SLACK));
    bytes.set(this.bytes.subarray(0, used));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.plain = new Uint8Array(bytes.buffer);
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
  for (let index = 0; index < text.length; index++) bytes[start + index] = codeAt(text, index);
  return start + text.length;
}

/** Text as UTF-8, with no escapes. */
export function writeText(out: ByteBuffer, at: number, text: string, length = text.length): number {
  const most = length * 3;
  if (at + most > out.limit) out.grow(at, most);
  const { bytes } = out;
  return (
    at +
    (bytes.utf8Write ? bytes.utf8Write(text, at, most) : encoder.encodeInto(text, bytes.subarray(at)).written)
  );
}
