// An app's interceptors reshape what a method returns: they put it in an envelope, or copy the fields that are
// exposed. That would lose the status of a `reply` or a `problem`, so it is noted before them and restored after.
import type { ExecutionContext, NestInterceptor } from '@nestjs/common';
import { map } from 'rxjs';
import { reply, type Reply } from '../../index.js';
import { isResponse } from '../bodies.js';
import { ProblemClass } from './refusal.js';

const ReplyClass = reply(null).constructor as new () => Reply<unknown>;

/** By Nest's context of a request, what turns the interceptors' result back into the method's answer. */
const restorers = new WeakMap<ExecutionContext, (intercepted: unknown) => unknown>();

const isAnswer = (value: unknown): boolean =>
  value instanceof ReplyClass || value instanceof ProblemClass || isResponse(value);

/** Stands between a method and the app's interceptors, which get a successful reply's value alone. */
export const replyKeeper: NestInterceptor = {
  intercept: (context, next) =>
    context.getType() !== 'http' ? next.handle() : next.handle().pipe(map((result) => keep(context, result))),
};

function keep(context: ExecutionContext, result: unknown): unknown {
  restorers.delete(context);
  if (result instanceof ReplyClass && (result.status ?? 200) < 300) {
    restorers.set(context, (value) => reply(value, result));
    return result['~reply'].value;
  }
  if (isAnswer(result)) restorers.set(context, () => result);
  return result;
}

/** An interceptor that gives an answer of its own has the last word. */
export function restoreReply(context: ExecutionContext, intercepted: unknown): unknown {
  const restore = restorers.get(context);
  return restore && !isAnswer(intercepted) ? restore(intercepted) : intercepted;
}
