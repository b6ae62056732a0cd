// Express shows an error only to what comes after the handler that threw it, and `versioned` comes before.
// So the route gains an error handler at its end, on its first request.
import type { NextFunction, Request, Response } from 'express';
import type { ExpressCall } from './call.js';

type Handle = (request: Request, response: Response, next: NextFunction) => unknown;

/** What Express keeps in `req.route`. */
export interface ExpressRoute {
  readonly stack: { handle: Handle; readonly method?: string }[];
  readonly methods: Readonly<Record<string, boolean>>;
}

export const CALL = Symbol('backcast.call');

/** The call is kept in `res.locals`, since each new property of Express's request or response costs microseconds. */
export const localsOf = (response: Response): { [CALL]?: ExpressCall } => response.locals as object;

const watched = new WeakSet<ExpressRoute>();

export function watchRoute(route: ExpressRoute): void {
  if (watched.has(route)) return;
  watched.add(route);
  for (const layer of route.stack) {
    const isExpress4 = 'handle_request' in layer;
    if (isExpress4 && layer.handle.length < 4 && !(CALL in layer.handle))
      layer.handle = awaited(layer.handle);
  }
  const add = route as unknown as Record<string, (handler: typeof onError) => void>;
  for (const method of Object.keys(route.methods)) add[method === '_all' ? 'all' : method]!(onError);
}

/** For `app.use(versioned(route))`, where the handler's route is matched later. */
export function watchLaterRoutes(request: Request): void {
  let route = request.route as ExpressRoute | undefined;
  if (route) watchRoute(route);
  Object.defineProperty(request, 'route', {
    configurable: true,
    enumerable: true,
    get: () => route,
    set(matched: ExpressRoute | undefined) {
      if ((route = matched)) watchRoute(route);
    },
  });
}

function onError(error: unknown, _request: Request, response: Response, next: NextFunction): void {
  const call = localsOf(response)[CALL];
  if (call?.exchange?.owns(error) && !response.headersSent) return call.send(call.exchange.fail(error));
  call?.release();
  next(error);
}

/** Express 4 ignores a handler's promise, so a client's bad body in `applyTo` would end the process. */
function awaited(handle: Handle): Handle {
  return (request, response, next) => {
    const result = handle(request, response, next);
    return localsOf(response)[CALL] && result instanceof Promise
      ? result.catch((error: unknown) => next(error || new Error('Rejected promise')))
      : result;
  };
}
