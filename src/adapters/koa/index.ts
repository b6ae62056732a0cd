import type { DefaultState, Middleware, ParameterizedContext } from 'koa';
import type {
  BodySource,
  Exchange,
  ExchangeResponse,
  HandlerOptions,
  Route,
  RouteTypes,
} from '../../index.js';
import {
  beforeHead,
  bodyOf,
  chosenStatus,
  isFile,
  NodeRequest,
  prepare,
  setHeaders,
  toReadable,
} from '../node/messages.js';
import type { Versioning } from '../versioning.js';

export type { Versioning };

declare module 'koa' {
  interface ExtendableContext {
    /** Set by `versioned`, and only behind it. */
    backcast: Versioning;
  }
}

type Context = ParameterizedContext;

class KoaRequest extends NodeRequest<Context> {
  readonly dropsHeadBody = true;
  readonly revalidates = true;

  override body(): BodySource {
    // Tells a later parser not to wait for the stream.
    this.request.disableBodyParser = true;
    return bodyOf(this.incoming, (this.request.request as { body?: unknown }).body);
  }
}

/**
 * Middleware for Koa. Behind it `ctx.request.body` is in the newest shape, and `ctx.body` takes the newest.
 *
 * @example
 * router.put('/people/:id', versioned(route), (ctx) => {
 *   ctx.body = save(ctx.backcast.applyTo(find(ctx.params.id)));
 * });
 */
export function versioned<Types extends RouteTypes>(
  route: Route<Types>,
  options?: HandlerOptions<Context>,
): Middleware<DefaultState, { request: { body: Types['body'] } }>;
export function versioned(route: Route, { context }: HandlerOptions<Context> = {}): Middleware {
  return async (ctx, next) => {
    const exchange = await route.open(new KoaRequest(ctx, ctx.req, ctx.res, context, ctx.originalUrl));
    if (exchange.refusal) return send(ctx, exchange.refusal);
    ctx.backcast = exchange.input;
    if (route.acceptsBody) Object.assign(ctx.request, { body: exchange.input.body });
    // Not any sooner, since Koa's error handler clears every header.
    beforeHead(ctx.res, (status) => {
      setHeaders(ctx.res, exchange.headers());
      exchange.report(status);
    });

    let body: Assigned;
    try {
      body = await assignedBody(ctx, next);
    } catch (error) {
      if (exchange.owns(error)) return send(ctx, exchange.fail(error));
      throw error;
    }

    const { status } = ctx;
    const value = body?.value;
    const isKoas = ctx.respond === false || ctx.headerSent || (!body && status >= 300);
    if (
      isKoas ||
      value instanceof Blob ||
      value instanceof Response ||
      isFile(value, !!ctx.type) ||
      !exchange.describes(value, status)
    ) {
      // Koa may guess the type after all.
      if (value !== undefined && value !== null && !ctx.type) Object.assign(ctx, { body: value, status });
      return;
    }
    const response = await exchange.respond(value, body ? chosenStatus(status) : status);
    send(ctx, response);
    // No head is written for a client that has left.
    if (!ctx.writable) exchange.report(response.status);
    fitTags(ctx, exchange, response);
  };
}

type Assigned = { readonly value: unknown } | undefined;

/** Runs the controller, and keeps Koa from guessing: it gives any string a type, and makes null a 204. */
async function assignedBody(ctx: Context, next: () => Promise<unknown>): Promise<Assigned> {
  const { response } = ctx;
  const koas = Object.getPrototypeOf(response) as object;
  let assigned: Assigned;
  Object.defineProperty(response, 'body', {
    configurable: true,
    get: () => Reflect.get(koas, 'body', response) as unknown,
    set(value: unknown) {
      const { status, type } = response;
      assigned = { value };
      Reflect.set(koas, 'body', value, response);
      if (value === null || value === undefined) response.status = status === 404 ? 200 : status;
      else if (!type) response.remove('content-type');
    },
  });
  try {
    await next();
    return assigned;
  } finally {
    Reflect.deleteProperty(response, 'body');
  }
}

function send(ctx: Context, response: ExchangeResponse): void {
  const { status, headers, omit = [], body } = response;
  if (!prepare(ctx.res, response)) return;
  ctx.remove('content-type');
  if (body instanceof Uint8Array) ctx.body = Buffer.from(body.buffer, body.byteOffset, body.length);
  else ctx.body = body ? toReadable(ctx.res, body) : null;
  ctx.status = status;
  if (!headers['content-type']) ctx.remove('content-type');
  for (const name of omit) ctx.remove(name);
  setHeaders(ctx.res, headers);
}

/** ETag middleware runs after this one, and hashes only the bytes, which versions may share. */
function fitTags(ctx: Context, exchange: Pick<Exchange, 'tag'>, response: ExchangeResponse): void {
  Object.defineProperty(ctx.response, 'etag', {
    configurable: true,
    get: () => ctx.response.get('etag'),
    set(tag: string) {
      const { etag } = exchange.tag(response, tag).headers;
      if (etag) ctx.set('etag', etag);
    },
  });
}
