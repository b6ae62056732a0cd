import type { IncomingMessage, ServerResponse } from 'node:http';
import type { NextFunction, Request, Response } from 'express';
import type { HandlerOptions, HandlerResult, Route, RouteTypes } from '../../index.js';
import { ExpressCall } from './call.js';
import { CALL, watchLaterRoutes, watchRoute, localsOf, type ExpressRoute } from './internals.js';
import { expose, type ErrorBody, type Versioning } from '../versioning.js';

export type { Versioning };

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- The way to extend Express's types.
  namespace Express {
    interface Request {
      /** Set by `versioned`, and only behind it. */
      backcast: Versioning;
    }
  }
}

/** Names only the body and the answer, so that Express still takes the parameters' types from the path. */
export type VersionedMiddleware<Body, Answer> = (
  request: IncomingMessage & { body: Body },
  response: ServerResponse & { json: (answer?: Answer) => unknown },
  next: NextFunction,
) => void;

/**
 * Middleware for Express 4 and 5. Behind it `req.body` is in the newest shape, and `res.json` takes the newest.
 *
 * @example
 * app.put('/people/:id', versioned(route), (req, res) => {
 *   res.json(save(req.backcast.applyTo(find(req.params.id))));
 * });
 */
export function versioned<Types extends RouteTypes>(
  route: Route<Types>,
  options?: HandlerOptions<Request>,
): VersionedMiddleware<Types['body'], Exclude<HandlerResult<Types>, void> | ErrorBody>;
export function versioned(route: Route, { context }: HandlerOptions<Request> = {}): unknown {
  /** By Express route, whether it has its handler behind this middleware. */
  const homes = new WeakMap<ExpressRoute, boolean>();

  function homeOf(request: Request): ExpressRoute | undefined {
    const current = request.route as ExpressRoute | undefined;
    if (current && !homes.has(current)) {
      const { stack } = current;
      const index = stack.findIndex((layer) => layer.handle === middleware);
      const behind = index < 0 ? [] : stack.slice(index + 1);
      homes.set(
        current,
        behind.some(({ method, handle }) => method === stack[index]!.method && handle.length < 4),
      );
      watchRoute(current);
    }
    return current && homes.get(current) ? current : undefined;
  }

  function proceed(
    call: ExpressCall,
    opened: Awaited<ReturnType<typeof route.open<Request>>>,
    next: NextFunction,
  ): void {
    if (opened.refusal) return call.send(opened.refusal);
    const { request, response } = call;
    const home = homeOf(request);
    if (!home) watchLaterRoutes(request);
    // A handler that passes the request on gives it to a route that is not this one.
    call.begin(opened, home && (() => request.route === home));
    localsOf(response)[CALL] = call;
    expose(request, opened.input, route);
    next();
  }

  function middleware(request: Request, response: Response, next: NextFunction): void {
    localsOf(response)[CALL]?.release();
    const call = new ExpressCall(request, response, context);
    const opened = route.open(call);
    if (opened instanceof Promise) opened.then((settled) => proceed(call, settled, next)).catch(next);
    else proceed(call, opened, next);
  }

  return Object.assign(middleware, { [CALL]: true });
}
