import type { HandlerInput, Route, RouteTypes, Version } from '../index.js';

type InputOf<R extends Route> = HandlerInput<NonNullable<R['~types']>>;
type ChangesOf<Stored> = ReturnType<HandlerInput<RouteTypes & { updated: Stored }>['changes']>;

/**
 * What a controller knows of its client's request. Name the route, and `query` has that route's type.
 *
 * @example
 * const { version, query } = request.backcast as Versioning<typeof listPeople>;
 * if (version.before('3')) notifyByEmail();
 */
export interface Versioning<R extends Route = Route> {
  readonly version: Version;
  /** The query string, validated and in the newest shape, if the route has `query`. */
  readonly query: InputOf<R>['query'];
  /** Writes the body over a stored value, and keeps what the client's version cannot see. Changes neither. */
  readonly applyTo: <Stored>(stored: Stored | null | undefined) => Stored;
  /** Only the top-level fields that the body changes, with a removed one as null: what `db.update(table).set()` takes. */
  readonly changes: <Stored>(stored: Stored | null | undefined) => ChangesOf<Stored>;
  /** Whether If-Match lets the request go on, given the handler's own current tag; undefined if nothing is stored. */
  readonly ifMatch: HandlerInput['ifMatch'];
}

/** The usual bodies of a controller's own errors, which the types must allow beside the model. */
export type ErrorBody =
  { readonly error: unknown } | { readonly errors: unknown } | { readonly message: unknown };

/** A handler's input, with the types that a controller sees. */
export const versioningOf = (input: HandlerInput): Versioning => input as Versioning;

const HOLDER = Symbol('backcast.bodyHolder');
type Held = { [HOLDER]: { readonly body: unknown } };

/** Shared, since accessors made for each request would keep it alive until the next full collection. */
const LAZY_BODY: PropertyDescriptor = {
  configurable: true,
  enumerable: true,
  get(this: Held): unknown {
    return this[HOLDER].body;
  },
  set(this: Held, body: unknown): void {
    this[HOLDER] = { body };
  },
};

/** Puts the newest body where a controller looks for it. */
export function exposeBody(
  request: { body?: unknown; readonly method?: string },
  input: HandlerInput,
  route: Route,
): void {
  if (!route.acceptsBody) return;
  // A PUT is converted when it is first read, which a controller that calls applyTo never does.
  if (request.method !== 'PUT') return void (request.body = input.body);
  Object.defineProperty(Object.assign(request, { [HOLDER]: input }), 'body', LAZY_BODY);
}
