import { BackcastError, type BodySource, type ExchangeResponse, type Route } from '../../index.js';
import { stop } from '../bodies.js';

/** Some versions of Node cancel a request's body when its copy is collected. */
const copies = new WeakMap<Request, Request>();

/** Reads a copy, so that the app can still read the request, as for a signature. */
export function bodyOf(request: Request): BodySource {
  if (request.bodyUsed)
    throw new BackcastError(
      'InvalidConfiguration',
      "The request's body was read before Backcast got it. Read it from request.clone(), or in the handler.",
    );
  const copy = request.clone();
  copies.set(request, copy);
  // On Node, cancelling an upload closes the socket that the refusal needs.
  return copy.body?.values({ preventCancel: true });
}

/** @hono/node-server creates `request.signal` on first use, and a signal that is created after the client left never aborts. */
export function listenForAbort(route: Route, request: Request): void {
  if (route.returns === 'list') void request.signal;
}

export function toBody(
  body: ExchangeResponse['body'],
  request: Request,
): Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array> | null {
  if (body === undefined) return null;
  return body instanceof Uint8Array ? (body as Uint8Array<ArrayBuffer>) : toStream(body, request.signal);
}

export function entriesOf(headers: ExchangeResponse['headers']): [string, string][] {
  const entries: [string, string][] = [];
  for (const [name, values] of Object.entries(headers))
    for (const value of typeof values === 'string' ? [values] : values) entries.push([name, value]);
  return entries;
}

const nextTimer = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

function toStream(
  chunks: AsyncIterableIterator<Uint8Array>,
  signal: AbortSignal,
): ReadableStream<Uint8Array> {
  // A runtime need not cancel the body of a response whose client has left.
  if (signal.aborted) stop(chunks);
  else signal.addEventListener('abort', () => stop(chunks), { once: true });
  return new ReadableStream(
    {
      async pull(controller) {
        try {
          const next = await chunks.next();
          signal.throwIfAborted();
          if (next.done) controller.close();
          else controller.enqueue(next.value);
        } catch (error) {
          // @hono/node-server reads ahead for one timer, and takes a fault in that time for the body's end.
          await nextTimer().then(nextTimer);
          throw error;
        }
      },
      cancel: async () => void (await chunks.return?.()),
    },
    { highWaterMark: 0 },
  );
}
