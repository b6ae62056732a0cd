import type { ExchangeResponse, Handler, HandlerOptions, Route, RouteTypes } from '../index.js';

/**
 * A function from `Request` to `Response`.
 *
 * @example
 * export const GET = handler(api.route({ returns: Person }), () => people.get(1) ?? problem(404));
 */
export function handler<Types extends RouteTypes, Incoming extends Request = Request>(
  route: Route<Types>,
  handle: Handler<NoInfer<Types>, Incoming>,
  { context }: HandlerOptions<Incoming> = {},
): (request: Incoming) => Promise<Response> {
  return async (request) => {
    const { method, url, headers } = request;
    const header = (name: string): string | undefined => headers.get(name) ?? undefined;
    return toResponse(
      await route.run(
        {
          method,
          url,
          request,
          header,
          body: () => request.body ?? undefined,
          context: () => context?.(request),
        },
        handle,
      ),
    );
  };
}

function toResponse({ status, headers, body }: ExchangeResponse): Response {
  const entries = Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
  return new Response(body === undefined || body instanceof Uint8Array ? body : toStream(body), {
    status,
    headers: entries,
  });
}

function toStream(chunks: AsyncIterator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      async pull(controller) {
        const next = await chunks.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      cancel: async () => void (await chunks.return?.()),
    },
    { highWaterMark: 0 },
  );
}
