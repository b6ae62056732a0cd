import type { Handler, HandlerOptions, Route, RouteTypes } from '../../index.js';
import { bodyOf, entriesOf, toBody } from './messages.js';

/** Next.js marks such errors with a digest, React Router throws a `Response`, and SvelteKit a status with a location. */
function steers(error: unknown): boolean {
  const { digest, status, location } = Object(error) as Record<string, unknown>;
  if (typeof digest === 'string') return /^[A-Z_]+(;|$)/.test(digest);
  return Number(status) >= 300 && (error instanceof Response || typeof location === 'string');
}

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
    const { status, headers, body } = await route.run(
      {
        request,
        method: request.method,
        url: request.url,
        header: (name) => request.headers.get(name) ?? undefined,
        body: () => bodyOf(request),
        context: () => context?.(request, ...rest),
        steers,
      },
      (input) => handle(input, ...rest),
    );
    return new Response(toBody(body), { status, headers: entriesOf(headers) });
  };
}
