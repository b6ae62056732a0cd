import type { Version } from '../versions/version-list.js';
import type { BodySource } from './request/body.js';
import type { HeaderMap, HeadersInput, HeaderValue } from './headers.js';
import type { RequestHead } from './negotiate/readers.js';
import type { Problem, Reply } from './response/results.js';
import type { MaybePromise } from './promises.js';
import type { Context } from '../model/types/model.js';

/**
 * A framework's request, as an adapter presents it.
 *
 * @example
 * const presented: ExchangeRequest<Request> = {
 *   request,
 *   method: request.method,
 *   url: request.url,
 *   header: (name) => request.headers.get(name) ?? undefined,
 * };
 */
export interface ExchangeRequest<Request = unknown> extends RequestHead {
  /** The framework's own request, for the handler and for `createApi`'s callbacks. */
  readonly request: Request;
  /** Called at most once, and only if the route needs the body. */
  body?(): BodySource;
  /** What converters get. Called once the request is negotiated. */
  context?(): MaybePromise<Context>;
  /** A header that the response has already, from middleware or the handler. `name` is in lower case. */
  responseHeader?(name: string): HeaderValue;
  /** All the headers that the response has already, for the functions of `older`. */
  responseHeaders?(): HeadersInput;
  /** Whether the framework threw this as control flow, as Next.js's `redirect()` does. It is then thrown on, from any method. */
  steers?(error: unknown): boolean;
  /** The framework drops the body of a HEAD itself, and its middleware should see the bytes that a GET has. */
  readonly dropsHeadBody?: boolean;
  /** The framework may yet turn a 200 into a 304, so the adapter calls `report` with the status that it sends. */
  readonly revalidates?: boolean;
  /** The adapter calls `head` for all that the framework writes, so an error stays the framework's even if `older` changes it. */
  readonly callsHead?: boolean;
}

/**
 * What to send.
 *
 * @example
 * const { status, headers, body }: ExchangeResponse = await route.run(request, handle);
 */
export interface ExchangeResponse {
  readonly status: number;
  /** To be set over the response's own. Names are in lower case, and Vary, Link and Set-Cookie are merged already. */
  readonly headers: HeaderMap;
  /** Headers to take off the response, if it has them. */
  readonly omit?: readonly string[];
  /** If it is an iterator, call `return` when the client leaves, and break the connection if `next` throws. */
  readonly body: Uint8Array | AsyncIterableIterator<Uint8Array> | undefined;
}

/** Any value. The literals in it keep the compiler from widening those in a handler that takes no parameter. */
type AnyValue =
  | ''
  | 0
  | true
  | { readonly [key: string]: AnyValue }
  | readonly AnyValue[]
  | NonNullable<unknown>
  | null
  | undefined
  | void;

/**
 * The types that a route's options give its handler.
 *
 * @example
 * function serve<Types extends RouteTypes>(route: Route<Types>, handle: Handler<Types, Request>) {}
 */
export interface RouteTypes {
  /** What the handler may return for a success. */
  readonly returns: AnyValue;
  readonly body: unknown;
  readonly query?: unknown;
  /** The accepted model, as it may be stored. */
  readonly stored: unknown;
  /** The accepted model in its newest shape. */
  readonly updated: unknown;
}

/** Writes the body over a stored value, and keeps what the client's version cannot see. Changes neither. */
export type ApplyTo<Types extends RouteTypes> = {
  // As methods, so that the route of any model is also a plain `Route`.
  applyTo<Stored extends Types['stored']>(
    stored: Stored,
  ): Stored extends readonly unknown[]
    ? Types['updated']
    : Omit<Stored, keyof Types['updated']> & Types['updated'];
  applyTo(stored: Types['stored'] | null | undefined): Types['updated'];
}['applyTo'];

/** The top-level fields that an update changes, with a removed one as null. */
export type Changes<Updated> = unknown extends Updated
  ? Record<string, unknown>
  : {
      [Name in keyof Updated]?: undefined extends Updated[Name]
        ? Exclude<Updated[Name], undefined> | null
        : Updated[Name];
    };

/**
 * What a handler is given.
 *
 * @example
 * const pageSize = ({ version }: HandlerInput) => (version.before('2') ? 100 : 20);
 */
export interface HandlerInput<Types extends RouteTypes = RouteTypes, Request = unknown> {
  readonly request: Request;
  readonly version: Version;
  /** The body in the newest shape: enough to create. A PATCH has none. */
  readonly body: Types['body'];
  /** The query string, validated and in the newest shape, if the route has `query`. */
  readonly query: Types['query'];
  readonly applyTo: ApplyTo<Types>;
  /** Only the top-level fields that the body changes, with a removed one as null: what `db.update(table).set()` takes. */
  readonly changes: {
    changes(stored: Types['stored'] | null | undefined): Changes<Types['updated']>;
  }['changes'];
  /** Whether If-Match lets the request go on, given the handler's own current tag; undefined if nothing is stored. */
  readonly ifMatch: (tag: string | undefined) => boolean;
}

/**
 * What a handler may return.
 *
 * @example
 * const find = (id: number): HandlerResult => people.get(id) ?? problem(404);
 */
export type HandlerResult<Types extends RouteTypes = RouteTypes> =
  Types['returns'] | Reply<Types['returns']> | Problem | Response;

/**
 * `Rest` is what an adapter passes after the input. Spell its parameter with this name, or `byVersion` loses its types.
 *
 * @example
 * const ping: Handler = ({ version }) => ({ version: version.label });
 */
export type Handler<Types extends RouteTypes = RouteTypes, Request = unknown, Rest extends unknown[] = []> = (
  input: HandlerInput<Types, Request>,
  ...rest: Rest
) => MaybePromise<HandlerResult<Types>>;

/**
 * A request that has been negotiated and read, and awaits its handler's answer.
 *
 * @example
 * const opened = await route.open(request);
 * send(opened.refusal ?? (await opened.respond(await controller(opened.input))));
 */
export interface Exchange<Types extends RouteTypes = RouteTypes, Request = unknown> {
  readonly refusal?: undefined;
  readonly input: HandlerInput<Types, Request>;
  /**
   * Turns a handler's result into the response. It never throws: a fault gives a 500 problem.
   *
   * @param status The status that the handler set on the framework's response, if any.
   */
  respond(result: unknown, status?: number): MaybePromise<ExchangeResponse>;
  /**
   * Whether a result is for `respond`. The framework writes the rest: a file, text that has a Content-Type, and an
   * error or redirect that the route says nothing of. Text or bytes that are JSON are for `respond`.
   */
  describes(result: unknown, status: number): boolean;
  /** The response with an ETag that the framework made from its bytes, fitted to the version and format; or its 304. */
  tag(response: ExchangeResponse, tag: string): ExchangeResponse;
  /** The response for whatever a handler threw. */
  fail(error: unknown): ExchangeResponse;
  /** Whether an error is a thrown `problem` or came from the body, and so is for `fail` rather than for the framework. */
  owns(error: unknown): boolean;
  /** The headers to set on a response that the framework writes itself, such as a redirect or an error page. */
  headers(): HeaderMap;
  /** Those headers, and the status, with what `older` says. */
  head(status: number): ExchangeResponse;
  /** The Vary and Cache-Control to set at the last moment, if later middleware may have changed them. */
  lastHeaders(): HeaderMap | undefined;
  /** Tells `onExchange` of a response that the framework wrote. Only an exchange's first report counts. */
  report(status: number): void;
}

/** A request that must not reach the handler. */
export interface Refused {
  readonly refusal: ExchangeResponse;
  /** As in `Exchange`. A refusal is private too if the `defaultVersion` function was called. */
  lastHeaders(): HeaderMap | undefined;
}

/**
 * What `api.route` returns. Give it to an adapter, or write one with `open` or `run`.
 *
 * @example
 * const getPerson: Route = api.route({ returns: Person });
 */
export interface Route<Types extends RouteTypes = RouteTypes> {
  readonly '~types'?: Types;
  /** Whether the route has `accepts`, so that the framework need not parse the body. */
  readonly acceptsBody: boolean;
  /** What the route's `returns` is. A list may come from a cursor. */
  readonly returns: 'nothing' | 'value' | 'list';
  /** The API's `limits.bytes`, for a framework that reads a body before `open`. */
  readonly maxBodyBytes: number;
  /** The route's `status`. Start the framework's response with it, so that a handler can still choose 200. */
  readonly status: number | undefined;
  /** Whether bodies are run through this very schema, so that the framework must not run it again. */
  runs(schema: unknown): boolean;
  /** Vary for a response that is sent before `open`, such as a guard's, merged with the one that it has. */
  vary(existing?: HeaderValue): string;
  /** The response for a `problem` thrown before `open`, as by authentication; undefined for any other error. */
  problem<Request>(error: unknown, request: ExchangeRequest<Request>): ExchangeResponse | undefined;
  /** Tells `onWarning` of a mistake in how the route is set up. Throws under `strict`. */
  warn(message: string): void;
  /** Negotiates, and reads the body if the route accepts one. It never throws. */
  open<Request>(request: ExchangeRequest<Request>): MaybePromise<Exchange<Types, Request> | Refused>;
  /** The whole exchange: `open`, the handler, then `respond` or `fail`. It never throws. */
  run<Request>(
    request: ExchangeRequest<Request>,
    handler: Handler<Types, Request>,
  ): MaybePromise<ExchangeResponse>;
}

/**
 * An adapter's options.
 *
 * @example
 * const options: HandlerOptions<Request> = { context: (request) => ({ url: request.url }) };
 */
export interface HandlerOptions<Request> {
  /** What converters get as their second argument. */
  readonly context?: (request: Request) => MaybePromise<Context>;
}
