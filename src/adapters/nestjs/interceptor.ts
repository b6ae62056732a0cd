import {
  StreamableFile,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { Observable } from 'rxjs';
import { reply, type Exchange, type HandlerOptions, type RouteTypes } from '../../index.js';
import { FastifyCall } from '../fastify/call.js';
import type { Opened } from '../node/call.js';
import { exposeBody, versioningOf } from '../versioning.js';
import { keepRawBody, nestCallOf, type NestCall } from './call.js';
import { validationPipeOf, type Pipe } from './internals.js';
import { judging } from './judging.js';
import { methodOf, type VersionedMethod } from './methods.js';
import { Refusal } from './refusal.js';
import { restoreReply } from './replies.js';
import { Validation } from './validation.js';

/** The outermost interceptor: it negotiates and converts the body before the app's own run. */
export class ExchangeInterceptor implements NestInterceptor {
  private readonly pipes = new WeakMap<VersionedMethod, Promise<Pipe | undefined>>();

  constructor(
    private readonly config: ApplicationConfig,
    private readonly contextOf: HandlerOptions<unknown>['context'],
  ) {}

  intercept(
    context: ExecutionContext,
    next: CallHandler,
  ): Observable<unknown> | Promise<Observable<unknown>> {
    const method = methodOf(context);
    if (!method) return next.handle();
    const call = nestCallOf(method.route, context, this.contextOf);
    const opened = method.route.open<unknown>(call);
    if (!(opened instanceof Promise)) return proceed(context, method, call, opened, next);
    return opened.then(async (settled) =>
      proceed(context, method, call, settled, next, await this.pipeOf(method, context)),
    );
  }

  private pipeOf(method: VersionedMethod, context: ExecutionContext): Promise<Pipe | undefined> | undefined {
    if (!judging.hasDtos || !method.route.acceptsBody) return undefined;
    if (!this.pipes.has(method))
      this.pipes.set(method, validationPipeOf(context, this.config.getGlobalPipes()));
    return this.pipes.get(method);
  }
}

function proceed(
  context: ExecutionContext,
  method: VersionedMethod,
  call: NestCall,
  opened: Opened<unknown>,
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

  /** Nest passes only an object unchanged to `res.json` or `reply.send`, which convert it. So anything else goes in a `reply`. */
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
