// Results that a handler has written itself: text, bytes, a Blob, a stream or a Response.
import { BackcastError } from '../../errors.js';
import { bytesOf, concat } from '../../formats/chunks.js';
import { parseJson } from '../../formats/json/parse.js';
import { DONE, isAsyncIterable, iteratorOf } from './cursor.js';
import { isResponse } from './web-response.js';

export type Bytes = Uint8Array | AsyncIterableIterator<Uint8Array>;

export type WrittenChunk = string | ArrayBufferView;

export function isChunk(value: unknown): value is WrittenChunk {
  return typeof value === 'string' || ArrayBuffer.isView(value);
}

function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === 'string') return bytesOf(chunk);
  if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  throw new BackcastError(
    'InvalidResponse',
    "The handler's stream holds both bytes and objects. Send one or the other.",
  );
}

/** An iterator that passes `return` on even before its first `next`, which a generator would not. */
function over<T>(
  source: AsyncIterator<unknown>,
  next: () => Promise<IteratorResult<T>>,
): AsyncIterableIterator<T> {
  const iterator: AsyncIterableIterator<T> = {
    next,
    return: async () => (await source.return?.(), DONE),
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}

export function bytesIn(written: unknown): Bytes | undefined {
  if (written === null) return undefined;
  if (isChunk(written)) return toBytes(written);
  if (isResponse(written)) return bytesIn(written.body);
  if (!isAsyncIterable(written))
    return 'stream' in (written as Blob)
      ? bytesIn((written as Blob).stream())
      : new Uint8Array(written as ArrayBuffer);
  const source = iteratorOf(written);
  return over(source, async () => {
    const next = await source.next();
    try {
      return next.done ? next : { value: toBytes(next.value) };
    } catch (error) {
      await source.return?.();
      throw error;
    }
  });
}

function chunksIn(written: unknown): AsyncIterable<Uint8Array> {
  const bytes = bytesIn(written)!;
  return bytes instanceof Uint8Array ? new Blob([bytes]).stream() : bytes;
}

/** A stream's first chunk, and the whole stream with that chunk put back. */
export async function peek(written: unknown): Promise<{ first: unknown; whole: AsyncIterable<unknown> }> {
  const stream = isAsyncIterable(written) ? written : chunksIn(written);
  const source = iteratorOf(stream);
  const first = await source.next();
  const unread = [first];
  return { first: first.value, whole: over(source, async () => unread.pop() ?? source.next()) };
}

export async function wholeOf(written: unknown): Promise<Uint8Array> {
  const bytes = bytesIn(written) ?? new Uint8Array();
  const chunks: Uint8Array[] = [];
  for await (const chunk of bytes instanceof Uint8Array ? [bytes] : bytes) chunks.push(chunk);
  return concat(chunks);
}

/** Undefined if the bytes are no JSON. */
export function parseWritten(bytes: Uint8Array): unknown {
  try {
    return parseJson(new TextDecoder().decode(bytes), Infinity);
  } catch {
    return undefined;
  }
}
