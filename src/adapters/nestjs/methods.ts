import type { ExecutionContext } from '@nestjs/common';
import type { Route } from '../../index.js';
import { hasHttpCode, sendsEvents } from './internals.js';

export const ROUTE = Symbol('backcast.route');

export function routeOf(method: object): Route | undefined {
  return Reflect.getMetadata(ROUTE, method) as Route | undefined;
}

/** What the decorators of a versioned method say. */
export interface VersionedMethod {
  readonly route: Route;
  readonly hasHttpCode: boolean;
  readonly sendsEvents: boolean;
}

/** Reading metadata takes longer than converting a small object. */
const methods = new WeakMap<object, VersionedMethod | null>();

export function methodOf(context: ExecutionContext): VersionedMethod | null {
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
