import type { ExchangeResponse, Handler, HandlerOptions, Route, RouteTypes } from '../../index.js';
import { isResponse } from '../bodies.js';
import { bodyOf, entriesOf, listenForAbort, toBody } from './messages.js';
import { steers } from './steering.js';

/**
 * A function from `Request` to `Response`. Its further arguments, such as Next.js's `{ params }`
 * or Bun's server, are passed on to `handle` and `context`.
 *
 * @example
 * export const GET = handler(api.route({ returns: Person }), () => people.get(1) ?? problem(404));
 */
export function handler<
  Types extends RouteTypes,
  Incoming extends Request = Request,
  Rest extends unknown[] = [],
>(
  route: Route<Types>,
  handle: Handler<NoInfer<Types>, Incoming, Rest>,
  {
    context,
  }: {
    readonly context?: (
      request: Incoming,
      ...rest: Rest
    ) => ReturnType<NonNullable<HandlerOptions<Incoming>['context']>>;
  } = {},
): (request: Incoming, ...rest: Rest) => Promise<Response> {
  return async (request, ...rest) => {
    const toResponse = ({ status, headers, body }: ExchangeResponse): Response =>
      new Response(toBody(body, request), { status, headers: entriesOf(headers) });
    listenForAbort(route, request);
    const exchange = await route.open({
      request,
      method: request.method,
      url: request.url,
      header: (name) => request.headers.get(name) ?? undefined,
      body: () => bodyOf(request),
      context: () => context?.(request, ...rest),
      steers,
    });
    if (exchange.refusal) return toResponse(exchange.refusal);
    let result: unknown;
    try {
      result = await handle(exchange.input, ...rest);
    } catch (error) {
      // A success is converted even if it is thrown.
      // eslint-disable-next-line @typescript-eslint/only-throw-error -- The framework expects it so.
      if (isResponse(error) && error.ok) throw toResponse(await exchange.respond(error));
      return toResponse(exchange.fail(error));
    }
    return toResponse(await exchange.respond(result));
  };
}
