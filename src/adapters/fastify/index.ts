import type {
  FastifyPluginCallback,
  FastifyRequest,
  preSerializationHookHandler,
  preValidationHookHandler,
  RouteOptions,
} from 'fastify';
import { BackcastError, type HandlerOptions, type HandlerResult, type Route } from '../../index.js';
import { addHooks, CALL, FastifyCall, listOfHooks, type CalledRequest } from './call.js';
import { changeRoute } from './internals.js';
import { expose, type ErrorBody, type Versioning } from '../versioning.js';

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

  const proceed = (
    call: FastifyCall,
    opened: Awaited<ReturnType<typeof route.open<FastifyRequest>>>,
    done: () => void,
  ): void => {
    if (opened.refusal) return call.send(opened.refusal);
    call.exchange = opened;
    expose(call.request, opened.input, route);
    done();
  };
  const open: preValidationHookHandler = (request, reply, done) => {
    const call = new FastifyCall(request, reply, context);
    const opened = route.open(call);
    if (opened instanceof Promise) opened.then((settled) => proceed(call, settled, done)).catch(done);
    else proceed(call, opened, done);
  };

  addHooks(options, route);
  options.config = { ...options.config, [IS_WRAPPED]: true } as RouteOptions['config'];
  options.preValidation = [...listOfHooks(options.preValidation), open];
  options.preSerialization = [answerEarly, ...listOfHooks(options.preSerialization)];

  // `reply.send` is also how Fastify passes on what was thrown, so it is ours only while the handler has not thrown.
  options.handler = function (request: CalledRequest, reply) {
    const call = request[CALL]!;
    call.begin(call.exchange!);
    try {
      const result = handler.call(this, request, reply) as PromiseLike<unknown> | undefined;
      if (result === (reply as unknown) || typeof result?.then !== 'function') return result;
      return Promise.resolve(result).catch((error: unknown) => rethrow(call, error));
    } catch (error) {
      return rethrow(call, error);
    }
  };

  options.errorHandler = function (error, request: CalledRequest, reply) {
    const call = request[CALL];
    call?.release();
    if (call?.exchange?.owns(error)) return call.send(call.exchange.fail(error));
    // Thrown here, anything but an Error would be sent as a success.
    return (errorHandler ? errorHandler.call(this, error, request, reply) : Promise.reject(error)) as void;
  };
}

/** A preHandler hook that answers in the handler's place, as a cache does, also holds the newest shape. */
const answerEarly: preSerializationHookHandler = (request: CalledRequest, reply, payload, done) => {
  const call = request[CALL];
  if (!call?.isReleased && call?.exchange?.describes(payload, reply.statusCode)) call.answer(payload);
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
  app.addHook('onRoute', (declared) => {
    const route = declared.config?.backcast;
    if (route && !(IS_WRAPPED in declared.config!)) wrap(declared, route, options);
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
