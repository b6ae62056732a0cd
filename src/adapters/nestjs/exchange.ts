import {
  StreamableFile,
  type CallHandler,
  type CanActivate,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { Response } from 'express';
import { Observable } from 'rxjs';
import { BackcastError, reply, type Exchange, type Route, type RouteTypes } from '../../index.js';
import { CALL, FastifyCall, type CalledRequest } from '../fastify/call.js';
import { exposeBody, versioningOf } from '../versioning.js';
import { hasHttpCode, sendsEvents, validationPipeOf, type Pipe } from './internals.js';
import { judging } from './judging.js';
import { callOf, Refusal, type ContextOf, type NestCall } from './refusal.js';
import { restoreReply } from './replies.js';
import { Validation } from './validation.js';

type Opened = Awaited<ReturnType<Route['open']>>;

export const ROUTE = Symbol('backcast.route');

export function routeOf(method: object): Route | undefined {
  return Reflect.getMetadata(ROUTE, method) as Route | undefined;
}

/** What the decorators of a versioned method say. */
interface Method {
  readonly route: Route;
  readonly hasHttpCode: boolean;
  readonly sendsEvents: boolean;
}

/** Reading metadata takes longer than converting a small object. */
const methods = new WeakMap<object, Method | null>();

function methodOf(context: ExecutionContext): Method | null {
  if (context.getType() !== 'http') return null;
  const handler = context.getHandler();
  let method = methods.get(handler);
  if (method === undefined) {
    const route = routeOf(handler);
    method = route ? { route, hasHttpCode: hasHttpCode(handler), sendsEvents: sendsEvents(handler) } : null;
    methods.set(handler, method);
  }
  return method;
}

/** The requests that the module's guard has seen, by Nest's context of each. */
const guarded = new WeakSet<ExecutionContext>();

/** Guards run before any interceptor, so this gives their refusals Vary. On Fastify, a hook does. */
export const moduleGuard: CanActivate = {
  canActivate(context) {
    const method = methodOf(context);
    if (!method) return true;
    guarded.add(context);
    const [request, response] = context.getArgs<[CalledRequest, Partial<Response>]>();
    response.setHeader?.('vary', method.route.vary(response.getHeader!('vary')));
    keepRawBody(request[CALL]);
    return true;
  },
};

/** Stops a versioned method that would send the newest shape to all. Not an interceptor, which NestJS 11 runs after an event stream's head. */
export const methodCheck: CanActivate = {
  canActivate(context) {
    const method = methodOf(context);
    if (!method) return true;
    const mistake = !guarded.has(context)
      ? "is @Versioned. Add BackcastModule to the root module's imports."
      : method.sendsEvents && method.route.returns !== 'nothing'
        ? 'is @Sse, and Backcast cannot convert events. Take returns off its route, and send api.convert(Model, data, version.label).'
        : undefined;
    if (!mistake) return true;
    throw new BackcastError(
      'InvalidConfiguration',
      `${context.getClass().name}.${context.getHandler().name} ${mistake}`,
    );
  },
};

/** Where Backcast has read a body in the place of Nest's parser, it leaves the bytes as that does with `rawBody: true`. */
function keepRawBody(call: NestCall | undefined): void {
  if (call?.upload) (call.request as { rawBody?: Buffer }).rawBody ??= call.upload.bytes;
}

export class ExchangeInterceptor implements NestInterceptor {
  private readonly pipes = new WeakMap<Method, Promise<Pipe | undefined>>();

  constructor(
    private readonly config: ApplicationConfig,
    private readonly contextOf: ContextOf,
  ) {}

  intercept(
    context: ExecutionContext,
    next: CallHandler,
  ): Observable<unknown> | Promise<Observable<unknown>> {
    const method = methodOf(context);
    if (!method) return next.handle();
    const call = callOf(method.route, context, this.contextOf);
    const opened = method.route.open<unknown>(call);
    if (!(opened instanceof Promise)) return proceed(context, method, call, opened, next);
    return opened.then(async (settled) =>
      proceed(context, method, call, settled, next, await this.pipeOf(method, context)),
    );
  }

  private pipeOf(method: Method, context: ExecutionContext): Promise<Pipe | undefined> | undefined {
    if (!judging.hasDtos || !method.route.acceptsBody) return undefined;
    if (!this.pipes.has(method))
      this.pipes.set(method, validationPipeOf(context, this.config.getGlobalPipes()));
    return this.pipes.get(method);
  }
}

function proceed(
  context: ExecutionContext,
  method: Method,
  call: NestCall,
  opened: Opened,
  next: CallHandler,
  pipe?: Pipe,
): Observable<unknown> {
  if (opened.refusal) throw new Refusal(call.refuse(opened), call);
  const { request, route } = call;
  const response = call instanceof FastifyCall ? call.reply : call.response;
  // Nest has set its default for the method, which is 201 for a POST.
  if (route.status !== undefined && !method.hasHttpCode) response.statusCode = route.status;
  call.begin(opened as Exchange<RouteTypes, never>);
  if (call instanceof FastifyCall) call.takeSend();
  const input = versioningOf(opened.input);
  const validation = pipe && new Validation(pipe, route, input, call.method);
  request.backcast = validation?.versioning ?? input;
  exposeBody(request, opened.input, route);
  keepRawBody(call);

  /** Nest hands only plain objects to `res.json` or `reply.send`, where the call awaits them. */
  const forNest = (value: unknown): unknown => {
    if (isPlain(value) || value instanceof StreamableFile || method.sendsEvents) return value;
    if (!call.takes(value)) return value;
    const status = method.hasHttpCode ? response.statusCode : undefined;
    const isText = typeof value === 'string' && call.responseHeader('content-type') !== undefined;
    return reply(isText ? Buffer.from(value) : value, { status });
  };
  const handled = next.handle();
  return new Observable((subscriber) =>
    handled.subscribe({
      next: (value) => subscriber.next(forNest(restoreReply(context, value))),
      error(error: unknown) {
        call.release();
        const fail = (exception: unknown): void => subscriber.error(exception);
        // The pipe's `exceptionFactory` may be asynchronous, and may throw what it makes.
        new Promise((resolve) => resolve(validation?.exceptionFor(error)))
          .then((own) => own ?? (opened.owns(error) ? new Refusal(opened.fail(error), call) : error))
          .then(fail, fail);
      },
      complete: () => subscriber.complete(),
    }),
  );
}

function isPlain(value: unknown): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    !(Symbol.asyncIterator in value) &&
    !(Symbol.toStringTag in value)
  );
}
