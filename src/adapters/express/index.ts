import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ErrorRequestHandler, NextFunction, Request, Response } from 'express';
import type { HandlerOptions, HandlerResult, Route, RouteTypes } from '../../index.js';
import { openCall } from '../node/call.js';
import type { ErrorBody, Versioning } from '../versioning.js';
import { ExpressCall } from './call.js';
import {
  IS_OURS,
  positionOf,
  watchLaterRoutes,
  watchRoute,
  type Position,
  type RouteListener,
} from './internals.js';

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

const CALL = Symbol('backcast.call');

/** The call is kept in `res.locals`, since each new property of Express's request or response costs microseconds. */
const localsOf = (response: Response): { [CALL]?: ExpressCall } => response.locals as object;

const listener: RouteListener = {
  onError(error, _request, response, next) {
    if (!localsOf(response)[CALL]?.sendsError(error)) next(error);
  },
  onLeave: (response) => localsOf(response)[CALL]?.abandon(),
  isVersioned: (response) => CALL in localsOf(response),
};

/**
 * What {@link versioned} returns. It names only the body and the answer, so that Express still takes the parameters' types from the path.
 *
 * @example
 * const mount = <Body, Answer>(path: string, middleware: VersionedMiddleware<Body, Answer>) => app.use(path, middleware);
 */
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
  const positions = new WeakMap<object, Position>();

  function positionIn(request: Request): Position {
    const key = (request.route as object | undefined) ?? middleware;
    const known = positions.get(key);
    if (known) return known;
    const position = positionOf(middleware, request);
    if (position.isBeforeParser && route.acceptsBody)
      route.warn(
        'A body parser stands behind versioned(), which has read the body by then, so neither the parser nor its verify runs. Put it in front, or remove it.',
      );
    positions.set(key, position);
    return position;
  }

  function middleware(request: Request, response: Response, next: NextFunction): void {
    if (positionIn(request).hasHandler) watchRoute(request, listener);
    else watchLaterRoutes(request, listener);
    const call = new ExpressCall(route, request, response, context);
    const locals = localsOf(response);
    call.succeed(locals[CALL]);
    locals[CALL] = call;
    openCall(call, next);
  }

  return Object.assign(middleware, { [IS_OURS]: true });
}

/**
 * An error handler that sends a `problem` which was thrown outside a versioned route, as by authentication.
 * Any route of the API will do: it brings `formatProblem` and Vary.
 *
 * @example
 * app.use(sendProblems(api.route()));
 */
export function sendProblems(route: Route): ErrorRequestHandler {
  return (error, request, response, next) => {
    const call = localsOf(response)[CALL] ?? new ExpressCall(route, request, response, undefined);
    if (!call.sendsError(error)) next(error);
  };
}
