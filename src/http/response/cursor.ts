// What a handler returns may hold a cursor or a file open. These functions let go of it.
import { isResponse } from './web-response.js';

export const DONE = { done: true, value: undefined } as const;

/** What Node's streams and web streams have, beside their iterator. */
interface StreamMethods<T> {
  destroy?(): unknown;
  on?(event: 'error', listener: () => void): unknown;
  getReader?(): { read(): Promise<IteratorResult<T>>; cancel(): Promise<void> };
}

const ignore = (): void => undefined;

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

/**
 * An iterator whose `return` releases the source at once. A stream's own iterator does nothing
 * before its first `next`, and waits for a `next` that is pending.
 */
export function iteratorOf<T>(source: AsyncIterable<T> & StreamMethods<T>): AsyncIterator<T> {
  if (typeof source.getReader === 'function') {
    const reader = source.getReader();
    return {
      next: () => reader.read(),
      return: () =>
        reader.cancel().then(
          () => DONE,
          () => DONE,
        ),
    };
  }
  const iterator = source[Symbol.asyncIterator]();
  if (typeof source.destroy !== 'function') return iterator;
  // An error that comes before the first `next`, as for a missing file, would end the process.
  source.on?.('error', ignore);
  let isReleased = false;
  return {
    next: () =>
      Promise.resolve(iterator.next()).catch((error: unknown) => {
        if (isReleased) return DONE;
        throw error;
      }),
    async return() {
      isReleased = true;
      source.destroy!();
      await iterator.return?.();
      return DONE;
    },
  };
}

/** Releases a result that will not be sent. */
export function discard(value: unknown): void {
  if (isResponse(value)) discard(value.body);
  else if (isAsyncIterable(value)) (async () => iteratorOf(value).return?.())().catch(ignore);
}
