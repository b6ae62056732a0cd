import type { Context } from 'hono';
import { matchedRoutes } from 'hono/route';
import type { StatusCode } from 'hono/utils/http-status';
import {
  reply,
  type Exchange,
  type ExchangeRequest,
  type ExchangeResponse,
  type Handler,
  type HandlerOptions,
  type Route,
  type RouteTypes,
} from '../../index.js';
import { bodyOf, entriesOf, toBody } from '../fetch/messages.js';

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
    const exchange = await route.open(toRequest(c, context));
    if (exchange.refusal) return send(c, exchange.refusal);
    try {
      const result = await readingJson(c, exchange, () => handle(exchange.input, c));
      // Hono shows the status that was set only on a response.
      const { status } = c.newResponse(null);
      const response = await exchange.respond(result, status === 200 ? undefined : status);
      const isTagged = response.body && !response.headers.etag && usesEtag(c);
      const answer = isTagged ? exchange.tag(response, await tagOf(response.body)) : response;
      exchange.report(answer.status);
      return send(c, answer);
    } catch (error) {
      // Hono hands only instances of Error to onError.
      if (exchange.owns(error) || !(error instanceof Error)) return send(c, exchange.fail(error));
      setHeaders(c, exchange.headers());
      exchange.report((error as { status?: number }).status ?? 500);
      throw error;
    }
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
    body: () => (raw.bodyUsed ? cachedBody(c) : bodyOf(raw)),
    context: () => context?.(c),
  };
}

async function* cachedBody(c: Context): AsyncIterable<Uint8Array> {
  yield new Uint8Array(await c.req.arrayBuffer());
}

/** Runs a handler. If it answers with `c.json(value)`, the result is a reply of that value, not of its JSON. */
async function readingJson(
  c: Context,
  exchange: Pick<Exchange, 'describes'>,
  run: () => unknown,
): Promise<unknown> {
  const { json } = c;
  const values = new Map<unknown, unknown>();
  c.json = ((value: never, ...rest: []) => {
    const response = c.newResponse(null, ...rest);
    if (!exchange.describes(value, response.status)) return json(value, ...rest);
    values.set(response, value);
    return response;
  }) as Context['json'];
  try {
    const result = await run();
    if (!values.has(result)) return result;
    const { status, headers } = result as Response;
    return reply(values.get(result), { status, headers });
  } finally {
    c.json = json;
  }
}

/** Hono's etag middleware hashes only the bytes, which versions may share; but it keeps a tag that it finds. */
function usesEtag(c: Context): boolean {
  return matchedRoutes(c).some((matched) => matched.handler.name === 'etag');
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
  for (const name of omit) c.header(name, undefined);
  setHeaders(c, headers);
  return c.newResponse(toBody(body), status as StatusCode);
}
