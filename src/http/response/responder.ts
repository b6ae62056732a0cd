import { plain } from '../../compile/runtime.js';
import { stringifyWire } from '../../compile/exact-json.js';
import { responseError } from '../../compile/fault.js';
import { BackcastError, misconfigured } from '../../errors.js';
import { bytesOf } from '../../formats/chunks.js';
import type { Encoder } from '../../formats/encoder.js';
import type { Chunk } from '../../formats/format.js';
import type { Context } from '../../model/types/model.js';
import { refTo } from '../../schema/shape.js';
import { headerText } from '../headers.js';
import { withCharset } from '../negotiate/media-types.js';
import { detailsOf, isReply, problemText, type Problem } from './results.js';
import { modelIn, writes, type RoutePlan } from '../route-plan.js';
import type { MaybePromise } from '../promises.js';
import { discard, isAsyncIterable } from './cursor.js';
import { ListStream } from './stream.js';
import type { ExchangeRequest, ExchangeResponse } from '../types.js';
import type { Result } from './sorter.js';
import { asError, omit, type ResponseDraft, type Heads } from './head.js';
import type { Bytes } from './written.js';

const BODILESS_STATUSES = new Set([204, 205, 304]);

/** Builds the responses of one request. Until negotiation succeeds, it can build only problems. */
export class Responder {
  constructor(
    private readonly route: RoutePlan,
    private readonly request: ExchangeRequest,
    private readonly heads: Heads,
    /** Hears of a fault that can no longer be a response of its own. */
    private readonly listener: { reportError(error: unknown): void },
  ) {}

  problem(problem: Problem): ExchangeResponse {
    try {
      return (
        this.ownError(problem) ??
        this.standardProblem(problem, this.heads.draft(problem.status, problem.headers))
      );
    } catch (error) {
      // The team's `formatProblem` or `older` has failed, and the client is still owed an answer.
      this.listener.reportError(error);
      return this.standardProblem(problem, this.heads.newest(problem.status, problem.headers));
    }
  }

  /** What the handler wrote itself, which gains only the route's headers. */
  verbatim({ status, headers }: Result, body: Bytes | undefined): ExchangeResponse {
    const draft = this.heads.draft(status ?? this.route.options.status ?? 200, headers);
    if (BODILESS_STATUSES.has(draft.status)) return this.empty(draft, body);
    if (this.request.method === 'HEAD') discard(body);
    else draft.body = body;
    return draft;
  }

  value({ value, status: given, headers, context }: Result): MaybePromise<ExchangeResponse> {
    const { route, request } = this;
    const choice = this.heads.choice!;
    const { returns, errors } = route.options;
    const isNothing = value === undefined || (value === null && returns === undefined);
    const status =
      given ??
      route.options.status ??
      (isNothing && (returns === undefined || request.method === 'OPTIONS') ? 204 : 200);
    const draft = this.heads.draft(status, headers, status < 300 && !isNothing);
    if (status < 300 || status === 304) this.heads.tag(draft, headers);

    if (BODILESS_STATUSES.has(draft.status)) return this.empty(draft, value);
    if (isNothing && ((given ?? 200) !== 200 || returns === undefined || request.method === 'OPTIONS'))
      return this.empty(draft, value);
    if (status >= 300) return this.error(draft, value, errors?.[status], context);
    if (returns === undefined)
      throw new BackcastError(
        'InvalidResponse',
        'The handler returned a value, but its route has no returns to filter it by. Add returns, or return nothing.',
      );
    if (isNothing)
      throw new BackcastError(
        'InvalidResponse',
        'The handler returned nothing, but its route has returns. Return a value, or problem(404).',
      );
    if (route.returnsList && !Array.isArray(value) && isAsyncIterable(value))
      return this.list(draft, value, choice.encoder, context);
    return this.encoded(draft, choice.contentType, choice.encoder, value, context);
  }

  /** The head of a response that the framework writes. It is asked for while that is being sent, so it must not throw. */
  head(status: number): ExchangeResponse {
    try {
      const draft = this.heads.draft(status, undefined);
      return BODILESS_STATUSES.has(draft.status) ? this.empty(draft, undefined) : draft;
    } catch (error) {
      this.listener.reportError(error);
      return this.heads.newest(status, undefined);
    }
  }

  tagged(response: ExchangeResponse, tag: string): ExchangeResponse {
    const { status, headers, omit: omitted, body } = response;
    if (status >= 300 || 'etag' in headers || omitted?.includes('etag')) return response;
    const draft: ResponseDraft = {
      status,
      headers: Object.assign({}, headers),
      omit: omitted?.slice(),
      body,
    };
    this.heads.tag(draft, { etag: tag });
    return draft.status === 304 ? this.empty({ ...draft, body: undefined }, body) : draft;
  }

  private standardProblem(problem: Problem, draft: ResponseDraft): ExchangeResponse {
    // `older` may have made it a 204.
    if (BODILESS_STATUSES.has(draft.status)) return this.empty(asError(draft), undefined);
    return this.whole(asError(draft), 'application/problem+json', problemText(problem, draft.status));
  }

  /** The team's own error for a problem, if `formatProblem` gives one. */
  private ownError(problem: Problem): ExchangeResponse | undefined {
    const { request, route } = this;
    const { choice } = this.heads;
    const version = choice?.version ?? route.settings.versions.find(problem.version ?? '');
    const own = route.settings.formatProblem?.(detailsOf(problem, problem.status), {
      version,
      request: request.request,
    });
    if (own === undefined || own === null) return undefined;
    if (!isReply(own))
      misconfigured('formatProblem must return reply(body, { status }) at once, or nothing.');
    const status = own.status ?? problem.status;
    const draft = asError(this.heads.draft(status, { ...problem.headers, ...own.headers }));
    const { value } = own['~reply'];
    if (value === undefined || BODILESS_STATUSES.has(draft.status)) return this.empty(draft, value);
    const response = this.error(draft, value, choice && route.options.errors?.[status], own.context);
    if (!(response instanceof Promise)) return response;
    response.catch(() => undefined);
    return misconfigured('formatProblem gave a model with a lookUp, and a problem cannot wait. Use had.');
  }

  private empty(draft: ResponseDraft, unsent: unknown): ExchangeResponse {
    discard(unsent);
    omit(draft, 'content-type', 'content-length');
    if (draft.status === 204 || draft.status === 304) return draft;
    draft.omit!.pop();
    draft.headers['content-length'] = '0';
    return draft;
  }

  private error(
    draft: ResponseDraft,
    value: unknown,
    schema: unknown,
    context: Context,
  ): MaybePromise<ExchangeResponse> {
    if (schema === undefined) {
      const ownType = headerText(draft.headers['content-type']);
      if (ownType && (typeof value === 'string' || value instanceof Uint8Array))
        return this.whole(draft, ownType, value);
      try {
        return this.whole(draft, ownType ?? 'application/json', stringifyWire(plain(value)));
      } catch (error) {
        throw responseError(error, `The handler's ${draft.status} response`);
      }
    }
    const { version, format, contentType } = this.heads.choice!;
    const { codecs } = this.route;
    const { formats, vendorTypes } = this.route.settings;
    const able =
      [format, ...formats].find((each) => writes(each, codecs.subject(schema, version, 'response'))) ??
      format;
    const name = modelIn(refTo(codecs.catalog('response').subject(schema)));
    const namesModel = vendorTypes.namesModel && !format.mediaTypes.includes(contentType.split(';')[0]!);
    const typed = namesModel
      ? withCharset(vendorTypes.forModel(name).spell(format.name, version.label), format)
      : contentType;
    return this.encoded(
      draft,
      able === format ? typed : able.mediaTypes[0]!,
      codecs.encoder(schema, version, able),
      value,
      context,
    );
  }

  private encoded(
    draft: ResponseDraft,
    contentType: string,
    encoder: Encoder,
    value: unknown,
    context: Context,
  ): MaybePromise<ExchangeResponse> {
    if (!encoder.looksUp) return this.whole(draft, contentType, encoder.encode(value, context));
    return encoder.whenLoaded(value, context, () =>
      this.whole(draft, contentType, encoder.encode(value, context)),
    );
  }

  private whole(draft: ResponseDraft, contentType: string, chunk: Chunk): ExchangeResponse {
    const bytes = bytesOf(chunk);
    draft.headers['content-type'] = draft.olderType ?? contentType;
    draft.headers['content-length'] = String(bytes.length);
    if (this.heads.header('transfer-encoding', draft.headers)) omit(draft, 'transfer-encoding');
    if (this.request.method !== 'HEAD' || this.request.dropsHeadBody) draft.body = bytes;
    return draft;
  }

  private async list(
    draft: ResponseDraft,
    list: AsyncIterable<unknown>,
    encoder: Encoder,
    context: Context,
  ): Promise<ExchangeResponse> {
    const { contentType } = this.heads.choice!;
    if (!encoder.streams) {
      const items: unknown[] = [];
      for await (const item of list) items.push(item);
      return this.encoded(draft, contentType, encoder, items, context);
    }
    const stream = new ListStream(list, encoder, context, (error) => this.listener.reportError(error));
    await stream.start();
    omit(draft, 'content-length');
    draft.headers['content-type'] = draft.olderType ?? contentType;
    if (this.request.method === 'HEAD') await stream.return();
    else draft.body = stream;
    return draft;
  }
}
