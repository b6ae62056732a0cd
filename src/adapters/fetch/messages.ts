import type { BodySource, ExchangeResponse } from '../../index.js';

export function bodyOf({ body }: Request): BodySource {
  // On Node, cancelling an upload closes the socket that the refusal needs.
  return body?.values({ preventCancel: true });
}

export function toBody(
  body: ExchangeResponse['body'],
): Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array> | null {
  if (body === undefined) return null;
  return body instanceof Uint8Array ? (body as Uint8Array<ArrayBuffer>) : toStream(body);
}

export function entriesOf(headers: ExchangeResponse['headers']): [string, string][] {
  const entries: [string, string][] = [];
  for (const [name, values] of Object.entries(headers))
    for (const value of typeof values === 'string' ? [values] : values) entries.push([name, value]);
  return entries;
}

const nextTimer = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

function toStream(chunks: AsyncIterator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      async pull(controller) {
        try {
          const next = await chunks.next();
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
