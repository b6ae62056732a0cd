// What adapters do with the body of an `ExchangeResponse`, on any runtime.
import type { ExchangeResponse } from '../index.js';

/** Ends a list that will not be read to its end, so that its cursor is released. */
export function stop(body: ExchangeResponse['body']): void {
  if (body && !(body instanceof Uint8Array)) body.return?.().catch(() => undefined);
}
