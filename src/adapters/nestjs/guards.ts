import type { CanActivate, ExecutionContext } from '@nestjs/common';
import type { Response } from 'express';
import { BackcastError } from '../../index.js';
import { CALL, type CalledRequest } from '../fastify/call.js';
import { keepRawBody } from './call.js';
import { methodOf } from './methods.js';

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
