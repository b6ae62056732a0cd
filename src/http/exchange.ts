import { BackcastError } from '../errors.js';
import type { Context } from '../model/types/model.js';
import { CONTENT_CODINGS } from './request/body-bytes.js';
import type { BodyType } from './request/body-type.js';
import { decodeBody, readBody } from './request/body.js';
import { handlerInput } from './request/input.js';
import { readQuery } from './request/query.js';
import { Write } from './request/write.js';
import { Sorter, type Result } from './response/sorter.js';
import { isLiteral } from './response/rule.js';
import { problemIn } from './response/thrown.js';
import type { Choice } from './negotiate/choice.js';
import type { HeaderMap } from './headers.js';
import type { Negotiation } from './negotiate/cache.js';
import { mayChange } from './response/older.js';
import { Refusals } from './response/refusals.js';
import { Heads } from './response/head.js';
import { Responder } from './response/responder.js';
import { isProblem, isReply, Problem } from './response/results.js';
import { isResponse } from './response/web-response.js';
import type { RoutePlan } from './route-plan.js';
import { isThenable, type MaybePromise } from './promises.js';
import type { RequestReport } from './settings.js';
import { discard } from './response/cursor.js';
import type {
  Exchange,
  ExchangeRequest,
  ExchangeResponse,
  HandlerInput,
  Refused,
  RouteTypes,
} from './types.js';

const BODILESS_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);
const SERVER_ERROR = new Problem(500, {});

/** One request, from negotiation to its response. */
export class OpenExchange<Request> implements Exchange<RouteTypes, Request> {
  input!: HandlerInput<RouteTypes, Request>;
  private readonly heads: Heads;
  private readonly responder: Responder;
  private context: Context;
  private write: Write | undefined;
  /** The errors that the client's body or query caused. The same kind of error from the handler's own work is a 500. */
  private clientErrors: Set<unknown> | undefined;
  private isReported = false;
  private refusedVersion: string | undefined;

  constructor(
    private readonly route: RoutePlan,
    private readonly request: ExchangeRequest<Request>,
  ) {
    this.heads = new Heads(route, request);
    this.responder = new Responder(route, request, this.heads, this);
  }

  open(negotiation: Negotiation): MaybePromise<this | Refused> {
    try {
      const opened = this.negotiate(negotiation);
      return opened instanceof Promise ? opened.catch((error: unknown) => this.refuse(error)) : opened;
    } catch (error) {
      return this.refuse(error);
    }
  }

  respond(given: unknown, status?: number): MaybePromise<ExchangeResponse> {
    try {
      // A plain object or array skips the checks for replies, problems and streams, which are slow on objects of many shapes.
      const response =
        isLiteral(given) && !this.write?.isUnusable(given) && !this.unfinished(status)
          ? this.responder.value({
              value: given,
              status,
              headers: undefined,
              context: this.context,
              isReply: false,
            })
          : this.answerTo(given, status);
      return response instanceof Promise
        ? response.then(
            (sent) => this.reported(sent),
            (error: unknown) => this.fail(error),
          )
        : this.reported(response);
    } catch (error) {
      if (!this.write?.isUnusable(given)) discard(isReply(given) ? given['~reply'].value : given);
      return this.fail(error);
    }
  }

  describes(given: unknown, status: number): boolean {
    if (status < 300 && isLiteral(given)) return true;
    if (this.write?.isUnusable(given) || isReply(given) || isProblem(given) || isResponse(given)) return true;
    if (status >= 300 && !this.describesError(status)) return false;
    return this.sorter.kindOf(this.resultOf(given, status)) !== 'file' || !!this.unfinished(status);
  }

  tag(response: ExchangeResponse, tag: string): ExchangeResponse {
    return this.responder.tagged(response, tag);
  }

  fail(error: unknown): ExchangeResponse {
    if (this.request.steers?.(error)) throw error;
    const problem = isProblem(error)
      ? error
      : (this.requestProblem(error) ?? problemIn(error) ?? SERVER_ERROR);
    if (problem.status >= 500 && problem !== error) this.reportError(error);
    return this.reported(this.responder.problem(problem));
  }

  owns(error: unknown): boolean {
    return isProblem(error) || !!this.clientErrors?.has(error);
  }

  headers(): HeaderMap {
    return this.heads.headers();
  }

  head(status: number): ExchangeResponse {
    return this.responder.head(status);
  }

  lastHeaders(): HeaderMap | undefined {
    return this.heads.lastHeaders();
  }

  report(status: number): void {
    const { onExchange } = this.route.settings;
    if (!onExchange || this.isReported) return;
    this.isReported = true;
    const { choice } = this.heads;
    // A preflight's version is nobody's choice, and must not count as a use of it.
    const hasVersion = !this.route.options.neutral && this.request.method !== 'OPTIONS';
    const version = hasVersion ? (choice?.version.label ?? this.refusedVersion) : undefined;
    safely(() =>
      onExchange({ ...this.about, version, format: choice?.format.name, source: choice?.source, status }),
    );
  }

  private negotiate(negotiation: Negotiation): MaybePromise<this | Refused> {
    const { request, route } = this;
    const contentType =
      route.options.accepts === undefined || BODILESS_METHODS.has(request.method)
        ? null
        : request.header('content-type');
    const bodyType = contentType ? negotiation.bodyType(contentType, request.method === 'PATCH') : undefined;
    if (bodyType instanceof Problem) return this.refuse(bodyType);

    const choice = negotiation.choose(request, request.request, this.heads, bodyType?.version);
    const hasBody = contentType !== null;
    return choice instanceof Promise
      ? choice.then((made) => this.proceed(made, hasBody, bodyType))
      : this.proceed(choice, hasBody, bodyType);
  }

  private proceed(
    choice: Choice | Problem,
    hasBody: boolean,
    type: BodyType | undefined,
  ): MaybePromise<this | Refused> {
    if (choice instanceof Problem) return this.refuse(choice);
    this.heads.choice = choice;
    if (hasBody) return this.receive(choice, type);
    const context = this.request.context?.();
    if (!isThenable(context)) return this.ready(choice, context, this.query(choice, context));
    return Promise.resolve(context).then((made) => this.ready(choice, made, this.query(choice, made)));
  }

  private async receive(choice: Choice, type: BodyType | undefined): Promise<this | Refused> {
    const { request, route } = this;
    const { codecs } = route;
    const { limits } = route.settings;
    const { accepts } = route.options;
    const version = type?.version ?? choice.version;
    const mayBeEmpty = (): boolean =>
      !!type?.format.mayBeEmpty?.(codecs.subject(accepts, version, 'request'));
    const body = await readBody(request, () => request.body?.(), limits, mayBeEmpty).catch(
      (error: unknown) => {
        throw this.blame(error);
      },
    );
    if (!type || !route.formatsIn(version, 'request').includes(type.format))
      return this.refuse(this.refusals.unsupportedType(request.header('content-type') || undefined));

    const context = await request.context?.();
    const upgrader = codecs.upgrader(accepts, version);
    const read = codecs.reader(accepts, version, type.format);
    const query = this.query(choice, context);
    const received = this.blaming(() => decodeBody(body, read, type, limits.depth, upgrader));
    this.write = new Write(request.method, received, upgrader, context, (error) => this.blame(error));
    this.heads.transformedBody = upgrader.writability.changed || type.format.name !== 'json';
    return this.ready(choice, context, query);
  }

  private query({ version }: Choice, context: Context): unknown {
    const { route, request } = this;
    if (route.options.query === undefined || request.method === 'OPTIONS') return undefined;
    return this.blaming(() => readQuery(route, request.url, version, context));
  }

  private ready({ version }: Choice, context: Context, query: unknown): this {
    this.context = context;
    this.input = handlerInput(this.request, version, query, this.write);
    return this;
  }

  /** The framework writes an error that has no model, with its own schema or serializer, unless only `respond` can apply `older`. */
  private describesError(status: number): boolean {
    if (this.route.options.errors?.[status] !== undefined) return true;
    return !this.request.callsHead && this.heads.choice!.older.some((entry) => mayChange(entry, status));
  }

  private answerTo(given: unknown, status: number | undefined): MaybePromise<ExchangeResponse> {
    const result = this.resultOf(given, status);
    const { value } = result;
    // An error that is returned as a success was meant to be thrown.
    if (isProblem(value) || (value instanceof Error && (result.status ?? 200) < 300)) return this.fail(value);
    const unfinished = this.unfinished(isResponse(value) ? value.status : result.status);
    if (unfinished) throw unfinished;
    return this.sorter.respond(result);
  }

  private get sorter(): Sorter {
    return new Sorter(this.route, this.request, this.responder);
  }

  private resultOf(given: unknown, status: number | undefined): Result {
    const { context } = this;
    if (!isReply(given)) return { value: given, status, headers: undefined, context, isReply: false };
    return {
      value: given['~reply'].value,
      status: given.status ?? status,
      headers: given.headers,
      context: given.context ?? context,
      isReply: true,
    };
  }

  private unfinished(status = 200): BackcastError | undefined {
    return status < 300 ? this.write?.unfinished : undefined;
  }

  private blame(error: unknown): unknown {
    (this.clientErrors ??= new Set()).add(error);
    return error;
  }

  private blaming<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw this.blame(error);
    }
  }

  private requestProblem(error: unknown): Problem | undefined {
    if (!(error instanceof BackcastError) || !this.clientErrors?.has(error)) return undefined;
    return this.refusals.ofBody(
      error,
      error.message.includes('Content-Encoding') && error.code === 'UnsupportedMediaType'
        ? { 'accept-encoding': CONTENT_CODINGS }
        : undefined,
    );
  }

  private get refusals(): Refusals {
    return new Refusals(this.route, Date.now(), this.request.method === 'PATCH');
  }

  private get about(): RequestReport {
    const { method, path } = this.route.options;
    return { route: { method, path }, request: this.request.request };
  }

  private refuse(reason: unknown): Refused {
    if (reason instanceof Problem) this.refusedVersion = reason.version;
    return { refusal: this.fail(reason), lastHeaders: () => this.lastHeaders() };
  }

  private reported(response: ExchangeResponse): ExchangeResponse {
    if (response.status !== 200 || !this.request.revalidates) this.report(response.status);
    return response;
  }

  reportError(error: unknown): void {
    safely(() => this.route.settings.onError(error, this.about));
  }
}

/** A failing hook must not cost the client its response. */
export function safely(hook: () => unknown): void {
  try {
    const result = hook();
    if (isThenable(result)) result.then(undefined, console.error);
  } catch (error) {
    console.error(error);
  }
}
