import {
  HttpException,
  StreamableFile,
  type ArgumentsHost,
  type CallHandler,
  type CanActivate,
  type ExceptionFilter,
  type ExecutionContext,
  type NestInterceptor,
  Catch,
} from '@nestjs/common';
import type { Request, Response } from 'express';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { catchError, map, type Observable } from 'rxjs';
import {
  BackcastError,
  reply,
  type Exchange,
  type ExchangeResponse,
  type Route,
  type RouteTypes,
} from '../../index.js';
import { ExpressCall } from '../express/call.js';
import { FastifyCall } from '../fastify/call.js';
import { isFile } from '../node/messages.js';
import { expose } from '../versioning.js';

export const ROUTE = Symbol('backcast.route');

export function routeOf(method: object): Route | undefined {
  return Reflect.getMetadata(ROUTE, method) as Route | undefined;
}

const versionedRoute = (context: ExecutionContext): Route | undefined =>
  context.getType() === 'http' ? routeOf(context.getHandler()) : undefined;

/** Carries a response past the handler and its decorators, none of which may run for it. */
class Refusal extends HttpException {
  constructor(
    response: ExchangeResponse,
    readonly send: () => void,
  ) {
    super(JSON.parse(new TextDecoder().decode(response.body as Uint8Array)) as object, response.status);
  }
}

@Catch(Refusal)
export class RefusalFilter implements ExceptionFilter {
  catch(refusal: Refusal, _host: ArgumentsHost): void {
    refusal.send();
  }
}

/** Guards run before any interceptor, so this gives their refusals Vary. On Fastify, a hook does. */
export const varyGuard: CanActivate = {
  canActivate(context) {
    const route = versionedRoute(context);
    const response = route && context.switchToHttp().getResponse<Partial<Response>>();
    response?.setHeader?.('vary', route!.vary(response.getHeader!('vary')));
    return true;
  },
};

/** Without the module, a versioned method would send the newest shape to all. */
export const moduleCheck: NestInterceptor = {
  intercept(context, next) {
    if (context.switchToHttp().getRequest<Partial<Request>>().backcast) return next.handle();
    const method = `${context.getClass().name}.${context.getHandler().name}`;
    throw new BackcastError(
      'InvalidConfiguration',
      `${method} is @Versioned. Add BackcastModule to the root module's imports.`,
    );
  },
};

export class ExchangeInterceptor implements NestInterceptor {
  constructor(private readonly contextOf: ((request: unknown) => unknown) | undefined) {}

  intercept(
    context: ExecutionContext,
    next: CallHandler,
  ): Observable<unknown> | Promise<Observable<unknown>> {
    const route = versionedRoute(context);
    return route ? this.exchange(route, context, next) : next.handle();
  }

  private async exchange(
    route: Route,
    context: ExecutionContext,
    next: CallHandler,
  ): Promise<Observable<unknown>> {
    const [request, response] = context.getArgs<[Request, Response] | [FastifyRequest, FastifyReply]>();
    const call =
      'raw' in response
        ? new FastifyCall(request as FastifyRequest, response, this.contextOf)
        : new ExpressCall(request as Request, response, this.contextOf);
    const refusal = (answer: ExchangeResponse): Refusal => new Refusal(answer, () => call.send(answer));

    const exchange = await route.open<unknown>(call);
    if (exchange.refusal) throw refusal(exchange.refusal);
    expose(request, exchange.input, route);
    call.begin(exchange as Exchange<RouteTypes, never>);

    const hasOwnCode = Reflect.hasMetadata('__httpCode__', context.getHandler());
    return next.handle().pipe(
      map((value: unknown) => {
        const status = response.statusCode;
        const isTyped = response.getHeader('content-type') !== undefined;
        if (value instanceof StreamableFile || isFile(value, isTyped) || !exchange.describes(value, status))
          return value;
        // Nest hands only plain objects to `res.json` or `reply.send`, where the call awaits them.
        const isPlain =
          typeof value === 'object' &&
          value !== null &&
          !(Symbol.asyncIterator in value) &&
          !(Symbol.toStringTag in value);
        return isPlain ? value : reply(value, { status: hasOwnCode ? status : undefined });
      }),
      catchError((error: unknown) => {
        call.release();
        throw exchange.owns(error) ? refusal(exchange.fail(error)) : error;
      }),
    );
  }
}
