import type { DefaultState, Middleware } from 'koa';
import type { HandlerOptions, Route, RouteTypes } from '../../index.js';
import { exposeBody, versioningOf, type Versioning } from '../versioning.js';
import { KoaCall } from './call.js';
import { whileAssigning, type KoaContext } from './internals.js';

export type { Versioning };

declare module 'koa' {
  interface ExtendableContext {
    /** Set by `versioned`, and only behind it. */
    backcast: Versioning;
  }
}

const CALL = Symbol('backcast.call');
type CalledContext = KoaContext & { [CALL]?: KoaCall };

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
  options?: HandlerOptions<KoaContext>,
): Middleware<DefaultState, { request: { body: Types['body'] }; backcast: Versioning<Route<Types>> }>;
export function versioned(route: Route, { context }: HandlerOptions<KoaContext> = {}): Middleware {
  return async (ctx: CalledContext, next) => {
    const call = new KoaCall(route, ctx, context);
    const isInner = ctx[CALL]?.isHandling;
    call.succeed(ctx[CALL]);
    ctx[CALL] = call;
    const exchange = await route.open(call);
    if (exchange.refusal) return call.send(call.refuse(exchange));
    call.begin(exchange);
    ctx.backcast = versioningOf(exchange.input);
    exposeBody(ctx.request, exchange.input, route);
    // Of two `versioned`, the inner one's route counts, and the outer one sends, once all between them have run.
    if (isInner) return void (await next());
    try {
      const assigned = await whileAssigning(ctx, () => ctx[CALL]!.route.status, next);
      await ctx[CALL].finish(assigned);
    } catch (error) {
      if (!ctx[CALL].sendsError(error)) throw error;
    }
  };
}

/**
 * Middleware that sends a `problem` which was thrown outside a versioned route, as by authentication. Put it first.
 * Any route of the API will do: it brings `formatProblem` and Vary.
 *
 * @example
 * app.use(sendProblems(api.route()));
 */
export function sendProblems(route: Route): Middleware {
  return (ctx: CalledContext, next) =>
    next().catch((error: unknown) => {
      if (!(ctx[CALL] ?? new KoaCall(route, ctx, undefined)).sendsError(error)) throw error;
    });
}
