import { BackcastError, misconfigured } from '../errors.js';
import type { Context } from '../model/types/model.js';
import { CONTENT_CODINGS } from './request/body-bytes.js';
import type { BodyType } from './request/body-type.js';
import { decodeBody, prepareWrite, readBody, type Write } from './request/body.js';
import type { Choice } from './negotiate/media-types.js';
import { satisfiesIfMatch } from './response/etag.js';
import type { HeaderMap } from './headers.js';
import type { Negotiation } from './negotiate/cache.js';
import { Refusals } from './response/refusals.js';
import { Responder } from './response/responder.js';
import { Problem, Reply } from './response/results.js';
import { isResponse, replyIn } from './response/web-response.js';
import type { RoutePlan } from './route-plan.js';
import { andThen, isThenable, type MaybePromise, type RequestReport } from './settings.js';
import { discard } from './response/stream.js';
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
  private readonly responder: Responder;
  private context: Context;
  private write: Write | undefined;
  /** The errors that the client's body caused. The same errors from the handler's own work are ours. */
  private bodyErrors: Set<unknown> | undefined;
  private isApplied = false;
  private isReported = false;
  private refusedVersion: string | undefined;

  constructor(
    private readonly route: RoutePlan,
    private readonly request: ExchangeRequest<Request>,
  ) {
    this.responder = new Responder(route, request, (error) => this.tell(error));
  }

  open(negotiation: Negotiation): MaybePromise<this | Refused> {
    try {
      const opened = this.negotiate(negotiation);
      return opened instanceof Promise ? opened.catch((error: unknown) => this.refuse(error)) : opened;
    } catch (error) {
      return this.refuse(error);
    }
  }

  respond(result: unknown, status?: number): MaybePromise<ExchangeResponse> {
    const reply = result instanceof Reply ? (result as Reply<unknown>) : undefined;
    const value = reply ? reply['~reply'].value : result;
    try {
      if (value instanceof Problem) return this.fail(value);
      const given = reply?.status ?? status;
      if (this.write?.incomplete && !this.isApplied && (given ?? 200) < 300) throw this.write.incomplete;
      if (isResponse(value)) {
        if (!this.responder.holdsModel(value)) return this.reported(this.responder.verbatim(value));
        return replyIn(value).then(
          (parsed) => this.respond(parsed),
          (error: unknown) => this.fail(error),
        );
      }
      const response = this.responder.value(value, given, reply?.headers, reply?.context ?? this.context);
      return response instanceof Promise
        ? response.then(
            (sent) => this.reported(sent),
            (error: unknown) => this.fail(error),
          )
        : this.reported(response);
    } catch (error) {
      if (value !== this.write?.body) discard(value);
      return this.fail(error);
    }
  }

  describes(result: unknown, status: number): boolean {
    return (
      status < 300 || result instanceof Reply || result instanceof Problem || this.responder.knows(status)
    );
  }

  tag(response: ExchangeResponse, tag: string): ExchangeResponse {
    return this.responder.tagged(response, tag);
  }

  fail(error: unknown): ExchangeResponse {
    const problem =
      error instanceof Problem ? error : (this.bodyProblem(error) ?? ownProblem(error) ?? SERVER_ERROR);
    if (problem.status >= 500 && problem !== error) this.tell(error);
    return this.reported(this.responder.problem(problem));
  }

  owns(error: unknown): boolean {
    return error instanceof Problem || !!this.bodyErrors?.has(error);
  }

  headers(): HeaderMap {
    return this.responder.headers();
  }

  report(status: number): void {
    const { onExchange } = this.route.settings;
    if (!onExchange || this.isReported) return;
    this.isReported = true;
    const { choice } = this.responder;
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

    return andThen(
      negotiation.choose(request, request.request, this.responder, bodyType?.version),
      (choice) => {
        if (choice instanceof Problem) return this.refuse(choice);
        this.responder.choice = choice;
        if (contentType !== null) return this.receive(choice, bodyType);
        return andThen(request.context?.(), (context) => this.ready(choice, context));
      },
    );
  }

  private async receive(choice: Choice, type: BodyType | undefined): Promise<this | Refused> {
    const { request, route } = this;
    const { codecs, limits } = route.settings;
    const { accepts } = route.options;
    const version = type?.version ?? choice.version;
    const mayBeEmpty = (): boolean =>
      !!type?.format.mayBeEmpty?.(codecs.subject(accepts, version, 'request'));
    const body = await readBody(request, () => request.body?.(), limits, mayBeEmpty).catch((error: unknown) =>
      this.blameBody(error),
    );
    if (!type || !route.formatsIn(version, 'request').includes(type.format))
      return this.refuse(this.refusals.unsupportedType(request.header('content-type') || undefined));

    const context = await request.context?.();
    const upgrader = codecs.upgrader(accepts, version);
    const read = codecs.reader(accepts, version, type.format);
    try {
      this.write = prepareWrite(
        request.method,
        decodeBody(body, read, type.charset, limits.depth, upgrader),
        upgrader,
        context,
      );
    } catch (error) {
      this.blameBody(error);
    }
    if (this.write.incomplete) this.bodyErrors = new Set([this.write.incomplete]);
    this.responder.transformedBody = upgrader.writability.changed || type.format.name !== 'json';
    return this.ready(choice, context);
  }

  private ready({ version }: Choice, context: Context): this {
    const { request, write } = this;
    this.context = context;
    this.input = {
      request: request.request,
      version,
      body: write?.body,
      applyTo: (stored: unknown) => this.applyTo(stored) as never,
      ifMatch: (tag) => satisfiesIfMatch(request.header('if-match'), tag),
    };
    return this;
  }

  private applyTo(stored: unknown): unknown {
    if (!this.write)
      misconfigured('applyTo needs a body. Give the route accepts, and call it for POST, PUT or PATCH.');
    try {
      const updated = this.write.applyTo(stored);
      this.isApplied = true;
      return updated;
    } catch (error) {
      this.blameBody(error);
    }
  }

  private blameBody(error: unknown): never {
    (this.bodyErrors ??= new Set()).add(error);
    throw error;
  }

  private bodyProblem(error: unknown): Problem | undefined {
    if (!(error instanceof BackcastError) || !this.bodyErrors?.has(error)) return undefined;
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
    return { refusal: this.fail(reason) };
  }

  private reported(response: ExchangeResponse): ExchangeResponse {
    if (response.status !== 200 || !this.request.revalidates) this.report(response.status);
    return response;
  }

  private tell(error: unknown): void {
    safely(() => this.route.settings.onError(error, this.about));
  }
}

/** An error with a status, as http-errors makes them. Its message is shown only if it says so. */
function ownProblem(error: unknown): Problem | undefined {
  const { status, statusCode, expose, message } = (error ?? {}) as {
    status?: unknown;
    statusCode?: unknown;
    expose?: unknown;
    message?: unknown;
  };
  const own = [status, statusCode].find(
    (each): each is number => Number.isInteger(each) && (each as number) >= 400 && (each as number) < 600,
  );
  return own === undefined
    ? undefined
    : new Problem(own, { detail: expose === true ? String(message) : undefined });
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
