// All that leans on Fastify's private parts: its record of a route, its list of parsers, and the order in which
// it looks at a request. If one of them changes, Fastify's own parser or validation runs, or the route is a 500.
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';

export const listOfHooks = <Hook>(hooks: Hook | Hook[] | undefined): Hook[] => [hooks ?? []].flat() as Hook[];

const HOOKS = ['preParsing', 'preValidation', 'preSerialization', 'onSend'] as const;

type Hooks = Record<(typeof HOOKS)[number], unknown[] | null>;

interface RouteRecord extends Hooks {
  readonly server: object;
  readonly schema: RouteOptions['schema'];
  readonly config: RouteOptions['config'];
  handler: RouteOptions['handler'];
  /** Its prototype is the next handler. */
  errorHandler: { readonly func?: RouteOptions['errorHandler'] };
}

interface Parsers {
  readonly customParsers?: ReadonlyMap<string, { readonly fn: { readonly name: string } }>;
  getParser?(type: string): unknown;
}

function keyOf(owner: object | undefined, name: string): symbol | undefined {
  for (let holder: unknown = owner; holder; holder = Object.getPrototypeOf(holder)) {
    const key = Object.getOwnPropertySymbols(holder).find(({ description }) => description === name);
    if (key) return key;
  }
  return undefined;
}

function hidden<Value>(owner: object | undefined, name: string): Value | undefined {
  const key = keyOf(owner, name);
  return key && (owner as Record<symbol, Value>)[key];
}

/**
 * Fastify never shows a plugin the routes that were declared before it ran, as after a `register` with no await.
 * This does to the request's route what `change` would have done to its options. False if this Fastify keeps routes otherwise.
 */
export function changeRoute(request: FastifyRequest, change: (options: RouteOptions) => void): boolean {
  const record = hidden<RouteRecord>(request, 'fastify.context');
  const shared = hidden<Hooks>(record?.server, 'fastify.hooks');
  if (!record?.errorHandler?.func || !shared || HOOKS.some((name) => !(name in record))) return false;

  // Each list has the app's hooks, and then the route's own.
  const lists = HOOKS.map((name) => [name, record[name] ?? [], shared[name]?.length ?? 0] as const);
  const own = Object.fromEntries(lists.map(([name, hooks, count]) => [name, hooks.slice(count)]));
  const options = {
    ...own,
    handler: record.handler,
    config: record.config,
    schema: record.schema,
  } as RouteOptions;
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

/** Keeps Fastify from validating this route's bodies. `schema.body` stays, for the tools that document it. */
export function dropBodyValidation(request: FastifyRequest): void {
  const record = hidden<Record<symbol, unknown>>(request, 'fastify.context');
  const key = keyOf(record, 'body-schema');
  if (key) record![key] = undefined;
}

const parsersOf = (app: FastifyInstance): Parsers | undefined => hidden(app, 'fastify.contentTypeParser');

export function lacksParser({ server }: FastifyRequest, type: string): boolean {
  const parsers = parsersOf(server);
  return !!parsers?.getParser && !parsers.getParser(type);
}

/** The names of Fastify's JSON parser and of fastify-raw-body's. Neither checks anything. */
const STOCK_PARSER = /^(defaultJsonParser|almostDefaultJsonParser)$/;

/** Whether the app parses JSON with a function of its own. */
export function hasOwnJsonParser(app: FastifyInstance): boolean {
  const parsers = parsersOf(app)?.customParsers ?? new Map<never, never>();
  const forJson = [...parsers].filter(([type]) => type.includes('json'));
  return forJson.length > 0 ? forJson.some(([, { fn }]) => !STOCK_PARSER.test(fn.name)) : parsers.has('');
}

/** Parsers are chosen by type, not by route, and the other routes need theirs. Call this last in `preParsing`. */
export function skipParser(request: FastifyRequest): void {
  const { headers } = request;
  const added = headers === request.raw.headers ? undefined : headers;
  // Fastify's next look at the headers is the one that picks a parser. That look finds no body, and undoes this.
  request.headers = {
    get 'content-type'() {
      request.headers = added!;
      return undefined;
    },
    'content-length': undefined,
    'transfer-encoding': undefined,
  };
  if (request.method !== 'QUERY') return;
  // It would refuse a QUERY that seems to have no body, so its next look at the method finds a GET.
  Object.defineProperty(request, 'method', {
    configurable: true,
    get() {
      Reflect.deleteProperty(request, 'method');
      request.headers = added!;
      return 'GET';
    },
  });
}
