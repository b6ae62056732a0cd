// All that leans on Express's private parts: the list of handlers in `req.route`, body-parser's mark, and how `res` is built.
// If one of them changes, an error goes to the app's handlers or a passed-on request stays versioned. Nothing goes out unconverted.
import type { NextFunction, Request, Response } from 'express';

type Handle = (request: Request, response: Response, next: NextFunction) => unknown;

interface ExpressRoute {
  readonly stack?: { handle: Handle; readonly method?: string }[];
  readonly methods?: Readonly<Record<string, boolean>>;
}

/** What a route's handlers are watched for. */
export interface RouteListener {
  readonly onError: (error: unknown, request: Request, response: Response, next: NextFunction) => void;
  /** A handler has said with `next('route')` or `next('router')` that the request is not this route's. */
  readonly onLeave: (response: Response) => void;
  readonly isVersioned: (response: Response) => boolean;
}

export const IS_OURS = Symbol('backcast.isOurs');
const PARSER = /^(json|raw|text|urlencoded)Parser$/;

/** Tells a later parser of Express 4 not to wait for the stream. */
export function markAsParsed(request: Request): void {
  (request as { _body?: boolean })._body = true;
}

/** Where a middleware stands in the route that the request has matched. */
export interface Position {
  /** It is for one method, and has a handler behind it. If not, the handler's route is matched later. */
  readonly hasHandler: boolean;
  readonly isBeforeParser: boolean;
}

export function positionOf(middleware: Handle, request: Request): Position {
  const { stack = [], methods = {} } = (request.route ?? {}) as ExpressRoute;
  const index = stack.findIndex((layer) => layer.handle === middleware);
  const own = stack[index];
  const behind = own ? stack.slice(index + 1).filter(({ method }) => method === own.method) : [];
  // `app.all` adds its handlers for each method that Node knows.
  const isForAll = !own?.method || 'm-search' in methods;
  return {
    hasHandler: !isForAll && behind.some(({ handle }) => handle.length < 4),
    isBeforeParser: behind.some(({ handle }) => PARSER.test(handle.name)),
  };
}

const watched = new WeakSet<ExpressRoute>();

/**
 * Express shows an error only to what comes after the handler that threw it, and `versioned` comes before.
 * So the route gains an error handler at its end.
 */
function watch(route: ExpressRoute | undefined, listener: RouteListener): void {
  if (!route?.stack || !route.methods || watched.has(route)) return;
  watched.add(route);
  for (const layer of route.stack) {
    const isExpress4 = 'handle_request' in layer;
    if (isExpress4 && isAppHandler(layer.handle)) layer.handle = awaited(layer.handle, listener);
  }
  const add = route as Record<string, (handler: RouteListener['onError']) => void>;
  for (const method of Object.keys(route.methods)) add[method === '_all' ? 'all' : method]!(listener.onError);
}

const routesWithHandler = new WeakSet<ExpressRoute>();

/** For a route that holds both `versioned` and its handler. */
export function watchRoute(request: Request, listener: RouteListener): void {
  const route = request.route as ExpressRoute;
  if (routesWithHandler.has(route)) return;
  routesWithHandler.add(route);
  watch(route, listener);
  for (const layer of route.stack!) {
    const { handle } = layer;
    if (!isAppHandler(handle)) continue;
    layer.handle = named(handle, (request, response, next) =>
      handle(request, response, (signal?: unknown) => {
        if (signal === 'route' || signal === 'router') listener.onLeave(response);
        next(signal);
      }),
    );
  }
}

/** For `app.use(versioned(route))` and `app.all`, where the handler's route is matched later. */
export function watchLaterRoutes(request: Request, listener: RouteListener): void {
  let route = request.route as ExpressRoute | undefined;
  watch(route, listener);
  Object.defineProperty(request, 'route', {
    configurable: true,
    enumerable: true,
    get: () => route,
    set: (matched: ExpressRoute | undefined) => watch((route = matched), listener),
  });
}

const isAppHandler = (handle: Handle): boolean => handle.length < 4 && !(IS_OURS in handle);

/** Tools that list an app's routes show these names. */
const named = (original: Handle, wrapper: Handle): Handle =>
  Object.defineProperty(wrapper, 'name', { value: original.name });

/** Express 4 ignores a handler's promise, so a client's bad body in `applyTo` would end the process. */
function awaited(handle: Handle, { isVersioned }: RouteListener): Handle {
  return named(handle, (request, response, next) => {
    const result = handle(request, response, next);
    return isVersioned(response) && result instanceof Promise
      ? result.catch((error: unknown) => next(error || new Error('Rejected promise')))
      : result;
  });
}

const expressMethods = new WeakSet<object>();

/** Whether the app has put a function of its own in front of Express's, on the response or on `app.response`. */
export function isWrapped(response: Response, name: 'json' | 'send'): boolean {
  const method = response[name];
  if (expressMethods.has(method)) return false;
  let deepest = response;
  for (let holder: unknown = response; holder; holder = Object.getPrototypeOf(holder))
    if (Object.hasOwn(holder, name)) deepest = holder as Response;
  expressMethods.add(deepest[name]);
  return deepest[name] !== method;
}

/** `res.send` hashes only the bytes, which versions may share, and gives the tag to `res.set`. */
export function fitTags(response: Response, fit: (tag: string) => string | string[] | undefined): void {
  const set = response.set.bind(response) as (...given: unknown[]) => Response;
  response.set = (...given: unknown[]) => {
    if (given[0] !== 'ETag') return set(...given);
    const tag = fit(given[1] as string);
    return tag ? set('ETag', tag) : response;
  };
}

/** Measured on Node 20, 24 and 26: on the last two, the remedy below costs more than it saves. */
const COPIES_HIDDEN_CLASSES = parseInt(process.versions.node) < 24;

/**
 * Express gives each request and response a new prototype. An older V8 then copies its hidden class for each property that is
 * added, which costs microseconds. An object that has lost a property is a hash table, and takes new ones cheaply.
 */
export function readyForProperties(request: Request, response: Response): void {
  if (!COPIES_HIDDEN_CLASSES) return;
  const { res } = request;
  const { locals } = response;
  delete request.res;
  delete (response as Partial<Response>).locals;
  request.res = res;
  response.locals = locals;
}
