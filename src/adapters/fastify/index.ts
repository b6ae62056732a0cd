import type {
  FastifyInstance,
  FastifyPluginCallback,
  FastifyRequest,
  preSerializationHookHandler,
  preValidationHookHandler,
  RouteOptions,
} from 'fastify';
import { BackcastError, type HandlerOptions, type HandlerResult, type Route } from '../../index.js';
import { openCall } from '../node/call.js';
import type { ErrorBody, Versioning } from '../versioning.js';
import { CALL, fastifyCallOf, type CalledRequest, type FastifyCall } from './call.js';
import { addHooks, afterOtherPlugins, keepHooksLast } from './hooks.js';
import { changeRoute, dropBodyValidation, hasOwnJsonParser, listOfHooks } from './internals.js';

export type { Versioning };

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Makes the route a versioned one. */
    backcast?: Route;
  }
  interface FastifyRequest {
    /** Set only on a route that has `config.backcast`, from its validation on. */
    backcast: Versioning;
  }
}

/**
 * A route's body and answer, as Fastify's type argument.
 *
 * @example
 * app.post<RouteGeneric<typeof route>>('/people', { config: { backcast: route } }, ({ body }) => create(body));
 */
export interface RouteGeneric<R extends Route> {
  Body: NonNullable<R['~types']>['body'];
  Reply: HandlerResult<NonNullable<R['~types']>> | ErrorBody;
}

type Options = HandlerOptions<FastifyRequest>;

const IS_WRAPPED = Symbol('backcast.isWrapped');

function wrap(options: RouteOptions, route: Route, { context }: Options): void {
  const { handler, errorHandler } = options;
  const body = options.schema?.body;
  // If `schema.body` is the model's own Zod schema or the like, Fastify would run its transforms a second time.
  let validatesTwice = '~standard' in Object(body) && route.runs(body);

  const open: preValidationHookHandler = (request, reply, done) => {
    if (validatesTwice) dropBodyValidation(request);
    validatesTwice = false;
    openCall(fastifyCallOf(route, request, reply, context), done);
  };

  addHooks(options, route, context);
  options.config = { ...options.config, [IS_WRAPPED]: true } as RouteOptions['config'];
  options.preValidation = [...listOfHooks(options.preValidation), open];
  options.preSerialization = [answerEarly, ...listOfHooks(options.preSerialization)];

  // `reply.send` is also how Fastify passes on what was thrown, so it is ours only while the handler has not thrown.
  options.handler = function (request: CalledRequest, reply) {
    const call = request[CALL]!;
    call.takeSend();
    try {
      const result = handler.call(this, request, reply) as PromiseLike<unknown> | undefined;
      if (result === (reply as unknown) || typeof result?.then !== 'function') return result;
      return Promise.resolve(result).catch((error: unknown) => rethrow(call, error));
    } catch (error) {
      return rethrow(call, error);
    }
  };

  options.errorHandler = function (error, request, reply) {
    if (fastifyCallOf(route, request, reply, context).sendsError(error)) return;
    // Thrown here, anything but an Error would be sent as a success.
    return (errorHandler ? errorHandler.call(this, error, request, reply) : Promise.reject(error)) as void;
  };
}

function warnOfMistakes(scope: FastifyInstance, { method, schema, url }: RouteOptions, route: Route): void {
  if (hasOwnJsonParser(scope))
    route.warn(
      "Backcast reads the body of a route with accepts, so the app's own JSON parser does not run there. " +
        'Move any check that it makes, as of a signature, to a hook, and add the parser in a plugin with only the routes that need it.',
    );
  if (method === 'PATCH' && schema?.body)
    route.warn(`PATCH ${url} has a schema.body, but a versioned PATCH has no body to check. Remove it.`);
}

/** A preHandler hook that answers in the handler's place, as a cache does, also holds the newest shape. */
const answerEarly: preSerializationHookHandler = (request: CalledRequest, _reply, payload, done) => {
  const call = request[CALL];
  if (call?.takes(payload)) void call.answer(payload);
  else done(null, payload);
};

function rethrow(call: FastifyCall, error: unknown): never {
  call.release();
  throw error;
}

/**
 * The plugin. On a route with `config: { backcast: route }`, `request.body` is in the newest shape,
 * and the handler returns the newest.
 *
 * @example
 * app.register(backcast);
 * app.get('/people/1', { config: { backcast: route } }, () => people.get(1) ?? problem(404));
 */
const backcast: FastifyPluginCallback<Options> = (app, options, done) => {
  if (!app.hasRequestDecorator('backcast')) app.decorateRequest('backcast');
  const withBodies: [FastifyInstance, RouteOptions, Route][] = [];
  app.addHook('onRoute', function (declared) {
    const route = declared.config?.backcast;
    if (!route || IS_WRAPPED in declared.config!) return;
    wrap(declared, route, options);
    afterOtherPlugins(this, () => keepHooksLast(declared));
    if (route.acceptsBody) withBodies.push([this, declared, route]);
  });
  app.addHook('onReady', (ready) => {
    for (const [scope, declared, route] of withBodies.splice(0)) warnOfMistakes(scope, declared, route);
    ready();
  });
  app.addHook('onRequest', (request, _reply, next) => {
    const { config } = request.routeOptions;
    const route = config.backcast;
    if (!route || IS_WRAPPED in config) return next();
    if (changeRoute(request, (early) => wrap(early, route, options))) return next();
    // Left as it is, the route would send the newest shape to all.
    const message = `The route ${config.url} was declared before the backcast plugin had loaded. Write await app.register(backcast) above it.`;
    next(new BackcastError('InvalidConfiguration', message));
  });
  done();
};

// As fastify-plugin would: without this, the hooks reach only the plugin's own, empty scope.
Object.assign(backcast, {
  [Symbol.for('skip-override')]: true,
  [Symbol.for('plugin-meta')]: { name: 'backcast', fastify: '5.x' },
});

export default backcast;
