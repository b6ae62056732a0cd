import type { Context, MiddlewareHandler } from 'hono';
import type { StatusCode } from 'hono/utils/http-status';
import type {
  ExchangeRequest,
  ExchangeResponse,
  Handler,
  HandlerOptions,
  Route,
  RouteTypes,
} from '../../index.js';
import { stop } from '../bodies.js';
import { bodyOf, entriesOf, listenForAbort, toBody } from '../fetch/messages.js';
import { usesEtag, watchResponse } from './internals.js';
import { resultOf } from './result.js';

/**
 * A Hono handler. `handle` gets the context as its second argument, and returns the newest value or `c.json` of it.
 *
 * @example
 * app.get('/people/:id', handler(route, (_, c) => people.get(c.req.param('id')) ?? problem(404)));
 */
export function handler<Types extends RouteTypes, C extends Context = Context>(
  route: Route<Types>,
  handle: Handler<NoInfer<Types>, C, [c: C]>,
  { context }: HandlerOptions<C> = {},
): (c: NoInfer<C>) => Promise<Response> {
  return async (c) => {
    listenForAbort(route, c.req.raw);
    const exchange = await route.open(toRequest(c, context));
    if (exchange.refusal) {
      watchResponse(c, () => exchange.lastHeaders() ?? {});
      return send(c, exchange.refusal);
    }
    // Hono has no getter for `c.status`, but a new response takes it.
    const statusOf = (): number => c.newResponse(null).status;
    const success = route.status ?? 200;
    if (success !== 200 && statusOf() === 200) c.status(success as StatusCode);
    let isUntagged = false;
    try {
      const result = await resultOf(c, exchange, () => handle(exchange.input, c));
      const status = statusOf();
      const response = await exchange.respond(result, status === success ? undefined : status);
      // Middleware has failed meanwhile, as `timeout` does, so nothing will read this response.
      if (c.error) stop(response.body);
      const isTagged = response.body && !response.headers.etag && usesEtag(c);
      const answer = isTagged ? exchange.tag(response, await tagOf(response.body)) : response;
      exchange.report(answer.status);
      isUntagged = !!answer.omit?.includes('etag');
      return send(c, answer);
    } catch (error) {
      // Hono 4 hands only instances of Error to onError.
      if (exchange.owns(error) || !(error instanceof Error)) return send(c, exchange.fail(error));
      if (success !== 200 && statusOf() === success) c.status(200);
      setHeaders(c, exchange.headers());
      exchange.report((error as { status?: number }).status ?? 500);
      throw error;
    } finally {
      // Older versions of Hono's etag middleware tag the answer to any method.
      watchResponse(c, () => ({ ...exchange.lastHeaders(), ...(isUntagged && { etag: null }) }));
    }
  };
}

/**
 * Middleware that gives a `problem` which was thrown outside a versioned route, as by authentication, the
 * API's `formatProblem` and Vary. Put it first. Any route of the API will do.
 *
 * @example
 * app.use(sendProblems(api.route()));
 */
export function sendProblems(route: Route): MiddlewareHandler {
  return async (c, next) => {
    await next();
    const response = route.problem(c.error, toRequest(c, undefined));
    if (response) send(c, response);
  };
}

function toRequest<C extends Context>(c: C, context: HandlerOptions<C>['context']): ExchangeRequest<C> {
  const { raw } = c.req;
  return {
    request: c,
    method: raw.method,
    url: raw.url,
    dropsHeadBody: true,
    revalidates: true,
    header: (name) => c.req.header(name),
    responseHeader: (name) =>
      name === 'set-cookie' ? c.res.headers.getSetCookie() : c.res.headers.get(name),
    responseHeaders: () => c.res.headers,
    body: () => (raw.bodyUsed ? cachedBody(c) : bodyOf(raw)),
    context: () => context?.(c),
  };
}

async function* cachedBody(c: Context): AsyncIterable<Uint8Array> {
  yield new Uint8Array(await c.req.arrayBuffer());
}

async function tagOf(body: NonNullable<ExchangeResponse['body']>): Promise<string> {
  // To hash a streamed list, the middleware would hold all of it in memory.
  if (!(body instanceof Uint8Array)) return `W/"${crypto.randomUUID()}"`;
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-1', body));
  return btoa(String.fromCharCode(...digest));
}

/** On the context, since Hono copies its headers over those of any response that it is given. */
function setHeaders(c: Context, headers: ExchangeResponse['headers']): void {
  for (const name in headers) c.header(name, undefined);
  for (const [name, value] of entriesOf(headers)) c.header(name, value, { append: true });
}

function send(c: Context, { status, headers, omit = [], body }: ExchangeResponse): Response {
  // Hono copies `c.res` to change a header, which it cannot do once the body has been read.
  if (c.finalized) c.res = new Response(null, c.res);
  for (const name of omit) c.header(name, undefined);
  setHeaders(c, headers);
  const response = c.newResponse(toBody(body, c.req.raw), status as StatusCode);
  // Hono ignores what a handler returns once `c.res` has been assigned.
  if (c.finalized) c.res = response;
  return response;
}
