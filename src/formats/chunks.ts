import type { Chunk } from './format.js';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const hasBuffer = typeof Buffer === 'function';

export function bytesOf(chunk: Chunk): Uint8Array {
  if (typeof chunk !== 'string') return chunk;
  return hasBuffer ? Buffer.from(chunk) : encoder.encode(chunk);
}

/** Throws if the chunk is not UTF-8. */
export function textOf(chunk: Chunk): string {
  return typeof chunk === 'string' ? chunk : decoder.decode(chunk);
}

/** Memory that is not cleared first. On Node, a small piece comes from `Buffer`'s pool, like `Buffer.from(text)`. */
export function allocate(length: number): Uint8Array<ArrayBuffer> {
  return hasBuffer ? Buffer.allocUnsafe(length) : new Uint8Array(length);
}

export function concat(chunks: readonly Uint8Array[]): Uint8Array {
  if (chunks.length === 1) return chunks[0]!;
  const joined = allocate(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  chunks.reduce((offset, chunk) => (joined.set(chunk, offset), offset + chunk.length), 0);
  return joined;
}

/** Bytes that share their memory with nothing, so that the caller may keep, change or transfer them. */
export function exclusiveBytes(chunk: Chunk): Uint8Array<ArrayBuffer> {
  const bytes = bytesOf(chunk);
  return bytes.length === bytes.buffer.byteLength
    ? new Uint8Array(bytes.buffer as ArrayBuffer)
    : new Uint8Array(bytes);
}
