import type { Route, Version } from 'backcast';

/** What a controller does, which each target spells in its framework's way. */
export interface Tools {
  version: Version;
  body: any;
  query: any;
  applyTo(stored: any): any;
  changes(stored: any): any;
  ifMatch(tag: string | undefined): boolean;
  status(code: number): void;
  header(name: string, value: string): void;
  /** These two give what the controller must return. */
  redirect(location: string): unknown;
  file(type: string, bytes: Buffer): unknown;
  /** The framework's own kind of error. */
  error(status: number): unknown;
  /** The arguments of the framework's own controller. */
  own: any[];
}

/** Not a spread, which would read the body. */
export const toolsOf = (versioning, body: () => unknown, rest: Partial<Tools>): Tools =>
  Object.assign(Object.create(versioning, { body: { get: body } }), rest);

/** What a client gets when a controller answers with `stored`: its version's view, a 500, or this status and text. */
export type Outcome = 'converted' | 'listed' | 'refused' | readonly [status: number, text: string | RegExp];

/** One way in which a framework's controller can answer. */
export type Way = readonly [Outcome, (...own: any[]) => unknown, path?: string];

export interface Endpoint {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  path: string;
  route: Route;
  handle(tools: Tools): unknown;
}

export interface App {
  endpoints: Endpoint[];
  stripVersion(url: string): string;
  /** Adds the framework's usual body parser, CORS for `ORIGIN`, compression and ETags, and sets the cookie `COOKIE`. */
  hasMiddleware?: boolean;
  /** One of the target's `middleware`, to stand before ours or after it. */
  before?: any;
  after?: any;
  /** Runs before negotiation, as authentication does, and may throw. */
  authenticate?(header: string | undefined): void;
}

export const ORIGIN = 'https://app.example';
export const COOKIE = 'session=1';

export interface Running {
  port: number;
  close(): Promise<unknown>;
}

/**
 * An adapter on one version of its framework. Its `context` is `{ greeting }`, from the header of that name.
 * A framework's app also has the unversioned `POST /plain`, which echoes its JSON body as `{ echo }`.
 */
export interface Target {
  name: string;
  /** False where there is only a runtime: no middleware, other routes or error pages. */
  isFramework: boolean;
  /** The connection is then the runtime's, and out of the adapter's reach. */
  isFetch?: boolean;
  /** Every way of answering that the framework documents. */
  ways: Record<string, Way>;
  /** Its usual middleware. Each entry makes a new one. */
  middleware?: Record<string, () => unknown>;
  start(app: App): Promise<Running>;
}

export const httpError = (status: number) =>
  Object.assign(new Error('Not for you'), { status, statusCode: status, expose: true });

/** What a controller that has answered by itself returns. */
export const ANSWERED = Symbol('answered');

/** Stays synchronous if the controller does. */
export const andThen = (result: unknown, next: (value: unknown) => unknown) =>
  result instanceof Promise ? result.then(next) : next(result);
