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
  /** Reading `buffer` is a call into the engine. */
  memory = this.bytes.buffer;
  view = new DataView(this.memory);
  /** The same memory. Unlike a Buffer's, its `slice` copies. */
  plain = new Uint8Array(this.bytes.buffer);
  limit = INITIAL_SIZE - SLACK;
  weakly: WeakRef<ByteBuffer> | undefined;

  /** Makes room for `needed` bytes after the `used` ones. */
  grow(used: number, needed: number): void {
    const bytes = allocate(Math.max(this.bytes.length * 2, used + needed + SLACK));
    bytes.set(this.bytes.subarray(0, used));
    this.bytes = bytes;
    this.memory = bytes.buffer;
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
