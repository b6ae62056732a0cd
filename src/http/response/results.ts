import { BackcastError, type BodyIssue } from '../../errors.js';
import type { Context } from '../../model/types/model.js';
import { toHeaderMap, type HeaderMap, type HeadersInput } from '../headers.js';
import { phraseOf } from './phrases.js';

export interface ReplyOptions<Status extends number = number> {
  readonly status?: Status;
  readonly headers?: HeadersInput;
  /** What converters get for this response, in the place of the request's context. */
  readonly context?: Context;
}

/**
 * What {@link reply} returns.
 *
 * @example
 * const created = (person: Person): Reply<Person> => reply(person, { status: 201 });
 */
export class Reply<Value> {
  /** @internal */
  readonly status: number | undefined;
  /** @internal */
  readonly headers: HeaderMap | undefined;
  /** @internal */
  readonly context: Context;
  /** @internal */
  readonly seal: string = seal();
  readonly '~reply': { readonly value: Value };

  /** @internal */
  constructor(value: Value, { status, headers, context }: ReplyOptions) {
    if (status !== undefined) checkStatus('reply', status, 200);
    this['~reply'] = { value };
    this.status = status;
    this.headers = headers && toHeaderMap(headers);
    this.context = context;
  }
}

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type ToNumber<Text> = Text extends `${infer Status extends number}` ? Status : never;
type WithoutModel = 204 | 205 | ToNumber<`${3 | 4 | 5}${Digit}${Digit}`>;

/**
 * A value with a status, headers or a context of its own.
 *
 * @example
 * return reply(person, { status: 201, headers: { location: `/people/${person.id}` } });
 */
export function reply(
  value: unknown,
  options: ReplyOptions<WithoutModel> & { readonly status: WithoutModel },
): Reply<never>;
export function reply(
  value: undefined,
  options: ReplyOptions<201 | 202> & { readonly status: 201 | 202 },
): Reply<never>;
export function reply<const Value>(value: Value, options?: ReplyOptions): Reply<Value>;
export function reply(value: unknown, options: ReplyOptions = {}): Reply<unknown> {
  return new Reply(value, options);
}

export interface ProblemOptions {
  readonly detail?: string;
  /** A stable name for programs to test. */
  readonly code?: string;
  readonly headers?: HeadersInput;
}

/**
 * What {@link problem} returns.
 *
 * @example
 * const notFound = (): Problem => problem(404);
 */
export class Problem {
  readonly status: number;
  /** @internal */
  readonly headers: HeaderMap | undefined;
  /** @internal The listed version that was asked for and is not served. */
  version?: string;
  /** @internal */
  readonly seal: string = seal();
  readonly '~problem': {
    readonly code?: string;
    readonly detail?: string;
    readonly supported?: readonly string[];
    readonly errors?: readonly BodyIssue[];
  };

  /** @internal */
  constructor(status: number, members: Problem['~problem'], headers?: HeaderMap) {
    checkStatus('problem', status, 400);
    this.status = status;
    this.headers = headers;
    this['~problem'] = members;
  }

  // Thrown where no adapter sees it, as by an app's own middleware, a problem reaches the framework's
  // error handler. These make it an error of the kind that each knows, without the cost of a stack.
  static {
    Object.setPrototypeOf(this.prototype, Error.prototype);
    Object.assign(this.prototype, { name: 'Problem', expose: true });
  }

  /** @internal */
  get statusCode(): number {
    return this.status;
  }

  /** @internal */
  get message(): string {
    return this['~problem'].detail ?? phraseOf(this.status);
  }

  /** @internal Hono asks an error for this. */
  getResponse(): Response {
    const headers = Object.entries({ ...this.headers, 'content-type': 'application/problem+json' }).flatMap(
      ([name, values]) => [values].flat().map((value) => [name, value]),
    );
    return new Response(problemText(this, this.status), { status: this.status, headers });
  }
}

/**
 * An error response in the form of RFC 9457. Return it or throw it.
 *
 * @example
 * return people.get(id) ?? problem(404, { detail: 'No person has that id.' });
 */
export function problem(status: number, { detail, code, headers }: ProblemOptions = {}): Problem {
  return new Problem(status, { code, detail }, headers && toHeaderMap(headers));
}

export function checkStatus(owner: string, status: number, least: number): void {
  if (!Number.isInteger(status) || status < least || status > 599) {
    throw new BackcastError(
      'InvalidResponse',
      `${owner} needs a status from ${least} to 599, not ${String(status)}.`,
    );
  }
}

/**
 * A problem as RFC 9457 writes it.
 *
 * @example
 * const formatProblem = ({ status, title }: ProblemDetails) => reply({ error: title }, { status });
 */
export type ProblemDetails = { readonly title: string; readonly status: number } & Problem['~problem'];

export function detailsOf(given: Problem, status: number): ProblemDetails {
  const members = Object.entries(given['~problem']).filter(([, value]) => value !== undefined);
  return { title: phraseOf(status), status, ...Object.fromEntries(members) };
}

export function problemText(given: Problem, status: number): string {
  return JSON.stringify(detailsOf(given, status));
}

/** By a seal and not by class, since serializers copy a handler's result, and two copies of the package may be loaded. */
function isSealed(value: unknown, member: '~reply' | '~problem'): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    member in value &&
    (value as Reply<unknown>).seal === seal()
  );
}

export function isReply(value: unknown): value is Reply<unknown> {
  return isSealed(value, '~reply');
}

export function isProblem(value: unknown): value is Problem {
  return isSealed(value, '~problem');
}

const SEAL = Symbol.for('backcast.seal');

/** Random, so that no client can store a value that passes for a reply. */
function seal(): string {
  return ((globalThis as { [SEAL]?: string })[SEAL] ??= `${Math.random()}${Math.random()}`);
}
