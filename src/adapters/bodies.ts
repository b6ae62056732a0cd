// What adapters ask about a response's body, on any runtime.
import type { ExchangeResponse } from '../index.js';

/** By its tag, since naming the global makes Node load its whole fetch client. */
export function isResponse(value: unknown): value is Response {
  return (value as { [Symbol.toStringTag]?: unknown } | undefined)?.[Symbol.toStringTag] === 'Response';
}

/** Ends a list that will not be read to its end, so that its cursor is released. */
export function stop(body: ExchangeResponse['body']): void {
  if (body && !(body instanceof Uint8Array)) body.return?.().catch(() => undefined);
}

/** The body as text, if it is JSON and is not streamed. */
export function jsonTextOf({ body, headers }: ExchangeResponse): string | undefined {
  const isJson = body instanceof Uint8Array && /[/+]json(;|$)/.test(String(headers['content-type']));
  return isJson ? new TextDecoder().decode(body) : undefined;
}

/** Undefined if an integer would lose digits. */
export function parseExactly(json: string): unknown {
  let isExact = true;
  const parsed: unknown = JSON.parse(json, (_name, value: unknown) => {
    if (Number.isInteger(value) && !Number.isSafeInteger(value) && Math.abs(value as number) < 1e21)
      isExact = false;
    return value;
  });
  return isExact ? parsed : undefined;
}
