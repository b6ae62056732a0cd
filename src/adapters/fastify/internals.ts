// Fastify never shows a plugin the routes that were declared before it ran, as after a `register` with no await.
// Such a route is changed on its first request instead, in the record that Fastify keeps of it.
import type { FastifyRequest, RouteOptions } from 'fastify';
import { listOfHooks } from './call.js';

const HOOKS = ['preParsing', 'preValidation', 'preSerialization', 'onSend'] as const;

type Hooks = Record<(typeof HOOKS)[number], unknown[] | null>;

interface RouteRecord extends Hooks {
  readonly server: object;
  readonly config: RouteOptions['config'];
  handler: RouteOptions['handler'];
  /** Its prototype is the next handler. */
  errorHandler: { readonly func?: RouteOptions['errorHandler'] };
}

function hidden<Value>(owner: object | undefined, name: string): Value | undefined {
  for (let holder: unknown = owner; holder; holder = Object.getPrototypeOf(holder)) {
    const key = Object.getOwnPropertySymbols(holder).find(({ description }) => description === name);
    if (key) return (owner as Record<symbol, Value>)[key];
  }
  return undefined;
}

/** Does to the request's route what `change` would have done to its options. False if this Fastify keeps routes otherwise. */
export function changeRoute(request: FastifyRequest, change: (options: RouteOptions) => void): boolean {
  const record = hidden<RouteRecord>(request, 'fastify.context');
  const shared = hidden<Hooks>(record?.server, 'fastify.hooks');
  if (!record?.errorHandler?.func || !shared || HOOKS.some((name) => !(name in record))) return false;

  // Each list has the app's hooks, and then the route's own.
  const lists = HOOKS.map((name) => [name, record[name] ?? [], shared[name]?.length ?? 0] as const);
  const own = Object.fromEntries(lists.map(([name, hooks, count]) => [name, hooks.slice(count)]));
  const options = { ...own, handler: record.handler, config: record.config } as RouteOptions;
  change(options);

  for (const [name, hooks, count] of lists) {
    const changed = [...hooks.slice(0, count), ...listOfHooks<unknown>(options[name])];
    record[name] = changed.length > 0 ? changed : null;
  }
  record.handler = options.handler;
  record.errorHandler = Object.assign(Object.create(record.errorHandler) as object, {
    func: options.errorHandler,
  });
  Object.assign(record.config!, options.config);
  return true;
}
