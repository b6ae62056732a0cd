import { plain } from '../../compile/runtime.js';
import { stringifyWire } from '../../compile/exact-json.js';
import { responseError } from '../../compile/fault.js';
import { BackcastError, misconfigured } from '../../errors.js';
import { bytesOf } from '../../formats/chunks.js';
import type { Encoder } from '../../formats/encoder.js';
import type { Chunk } from '../../formats/format.js';
import type { Context } from '../../model/types/model.js';
import { refTo } from '../../schema/shape.js';
import type { Choice } from '../negotiate/media-types.js';
import { isFresh, representationTag } from './etag.js';
import { headerText, mergeVary, toHeaderMap, type HeaderMap } from '../headers.js';
import { withCharset } from '../negotiate/offers.js';
import { detailsOf, isReply, problemText, type Problem } from './results.js';
import { modelIn, writes, type RoutePlan } from '../route-plan.js';
import type { MaybePromise } from '../settings.js';
import { discard, isAsyncIterable } from './cursor.js';
import { ListStream } from './stream.js';
import type { ExchangeRequest, ExchangeResponse } from '../types.js';
import type { Result } from './answer.js';
import { olderHead } from './older.js';
import type { Bytes } from './written.js';

/** A response before it has a body. */
interface Head {
  status: number;
  readonly headers: HeaderMap;
  omit?: string[];
  /** The Content-Type that `older` gives, which stands in for the negotiated one. */
  olderType?: string;
  body: ExchangeResponse['body'];
}

const BODILESS_STATUSES = new Set([204, 205, 304]);

/** Builds the responses of one request. Until negotiation succeeds it has no choice, and builds only problems. */
export class Responder {
  choice: Choice | undefined;
  /** The body was converted, so what is stored is not what the client sent. */
  transformedBody = false;
  /** The client's pin had a say, be it in a refusal. */
  isPinned = false;

  constructor(
    private readonly route: RoutePlan,
    private readonly request: ExchangeRequest,
    /** Hears of a fault that can no longer be a response of its own. */
    private readonly listener: { tell(error: unknown): void },
  ) {}

  /** The route's own headers, merged with the handler's and with those on the response already. */
  headers(given?: HeaderMap, hasModel = false): HeaderMap {
    const { choice, route, request } = this;
    const own = choice?.headers ?? { vary: route.vary };
    // A spread is the quickest copy, unless keys are added to it: V8 then makes a new hidden class for each.
    const headers: HeaderMap =
      hasModel && !given ? { ...choice!.modelHeaders } : Object.assign({}, given, own);
    const vary = headerText(request.responseHeader?.('vary'));
    if ((vary !== undefined && vary !== route.vary) || given?.vary)
      headers.vary = mergeVary(vary, headerText(given?.vary), route.vary);
    if (own.link ?? given?.link) {
      const links = [request.responseHeader?.('link'), given?.link, own.link]
        .map(headerText)
        .filter((link) => link !== undefined);
      headers.link = links
        .filter((link, index) => !links.slice(0, index).some((earlier) => earlier.includes(link)))
        .join(', ');
    }
    const cookies = given?.['set-cookie'];
    if (cookies)
      headers['set-cookie'] = [
        ...new Set([request.responseHeader?.('set-cookie') ?? [], cookies].flat().map(String)),
      ];
    if (this.isPinned) headers['cache-control'] = privately(this.given('cache-control', given));
    return headers;
  }

  /** What later middleware has undone of the headers that keep a cache from mixing versions up. */
  lastHeaders(): HeaderMap | undefined {
    const { route } = this;
    const given = this.given('vary', undefined);
    const vary = given === route.vary ? given : mergeVary(given, route.vary);
    if (!this.isPinned) return vary === given ? undefined : { vary };
    return { vary, 'cache-control': privately(this.given('cache-control', undefined)) };
  }

  problem(problem: Problem): ExchangeResponse {
    try {
      return (
        this.ownError(problem) ?? this.standardProblem(problem, this.head(problem.status, problem.headers))
      );
    } catch (error) {
      // The team's `formatProblem` or `older` has failed, and the client is still owed an answer.
      this.listener.tell(error);
      return this.standardProblem(problem, this.newestHead(problem.status, problem.headers));
    }
  }

  /** What the handler wrote itself, which gains only the route's headers. */
  verbatim({ status, headers }: Result, body: Bytes | undefined): ExchangeResponse {
    const head = this.head(status ?? this.route.options.status ?? 200, headers);
    if (BODILESS_STATUSES.has(head.status)) return this.empty(head, body);
    if (this.request.method === 'HEAD') discard(body);
    else head.body = body;
    return head;
  }

  value({ value, status: given, headers, context }: Result): MaybePromise<ExchangeResponse> {
    const { route, request } = this;
    const choice = this.choice!;
    const { returns, errors } = route.options;
    const isNothing = value === undefined || (value === null && returns === undefined);
    const status =
      given ??
      route.options.status ??
      (isNothing && (returns === undefined || request.method === 'OPTIONS') ? 204 : 200);
    const head = this.head(status, headers, status < 300 && !isNothing);
    if (status < 300 || status === 304) this.tag(head, headers);

    if (BODILESS_STATUSES.has(head.status)) return this.empty(head, value);
    if (isNothing && ((given ?? 200) !== 200 || returns === undefined || request.method === 'OPTIONS'))
      return this.empty(head, value);
    if (status >= 300) return this.error(head, value, errors?.[status], context);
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
      return this.list(head, value, choice.encoder, context);
    return this.encoded(head, choice.contentType, choice.encoder, value, context);
  }

  /** Whether the route has a model, or an older answer, for an error or redirect. */
  knows(status: number): boolean {
    return (
      this.route.options.errors?.[status] !== undefined ||
      this.choice!.older.some(
        (entry) =>
          typeof entry === 'function' || (typeof entry.status === 'object' && status in entry.status),
      )
    );
  }

  tagged(response: ExchangeResponse, tag: string): ExchangeResponse {
    const { status, headers, omit: omitted, body } = response;
    if (status >= 300 || 'etag' in headers || omitted?.includes('etag')) return response;
    const head: Head = { status, headers: Object.assign({}, headers), omit: omitted?.slice(), body };
    this.tag(head, { etag: tag });
    return head.status === 304 ? this.empty({ ...head, body: undefined }, body) : head;
  }

  private given(name: string, headers: HeaderMap | undefined): string | undefined {
    return headerText(headers?.[name] ?? this.request.responseHeader?.(name));
  }

  private newestHead(status: number, given: HeaderMap | undefined, hasModel = false): Head {
    return { status, headers: this.headers(given, hasModel), omit: undefined, body: undefined };
  }

  private head(status: number, given: HeaderMap | undefined, hasModel = false): Head {
    const head = this.newestHead(status, given, hasModel);
    const { choice, request } = this;
    if (!choice?.older.length) return head;
    const all = (): HeaderMap => {
      // The length is not known yet.
      const { 'content-length': length, ...known } = head.headers;
      return {
        ...toHeaderMap(request.responseHeaders?.() ?? {}),
        ...known,
        ...(hasModel && { 'content-type': choice.contentType }),
      };
    };
    const older = olderHead(choice.older, status, all, request.request);
    head.status = older.status;
    for (const [name, value] of Object.entries(older.headers)) {
      if (value === null) omit(head, name);
      else head.headers[name] = value;
    }
    // A function that passes the newer headers on has not chosen a type.
    const type = older.headers['content-type'];
    if (type && type !== this.given('content-type', given)) head.olderType = String(type);
    return head;
  }

  private standardProblem(problem: Problem, head: Head): ExchangeResponse {
    return this.whole(asError(head), 'application/problem+json', problemText(problem, head.status));
  }

  /** The team's own error for a problem, if `formatProblem` gives one. */
  private ownError(problem: Problem): ExchangeResponse | undefined {
    const { choice, request, route } = this;
    const version = choice?.version ?? route.settings.versions.find(problem.version ?? '');
    const own = route.settings.formatProblem?.(detailsOf(problem, problem.status), {
      version,
      request: request.request,
    });
    if (own === undefined || own === null) return undefined;
    if (!isReply(own))
      misconfigured('formatProblem must return reply(body, { status }) at once, or nothing.');
    const status = own.status ?? problem.status;
    const head = asError(this.head(status, { ...problem.headers, ...own.headers }));
    const { value } = own['~reply'];
    if (value === undefined || BODILESS_STATUSES.has(head.status)) return this.empty(head, value);
    const response = this.error(head, value, choice && route.options.errors?.[status], own.context);
    if (!(response instanceof Promise)) return response;
    response.catch(() => undefined);
    return misconfigured('formatProblem gave a model with a lookUp, and a problem cannot wait. Use had.');
  }

  private tag(head: Head, given: HeaderMap | undefined): void {
    const { request } = this;
    // RFC 9110, 9.3.4: a validator would claim that the client holds what is stored.
    if (request.method === 'PUT' && this.transformedBody) return omit(head, 'etag', 'last-modified');
    const own = head.omit?.includes('etag') ? undefined : this.given('etag', given);
    const tag = own === undefined ? undefined : (head.headers.etag = representationTag(own, this.choice!));
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    if (isRead && head.status === 200 && isFresh(request.header('if-none-match'), tag)) head.status = 304;
  }

  private empty(head: Head, unsent: unknown): ExchangeResponse {
    discard(unsent);
    omit(head, 'content-type', 'content-length');
    if (head.status === 204 || head.status === 304) return head;
    head.omit!.pop();
    head.headers['content-length'] = '0';
    return head;
  }

  private error(
    head: Head,
    value: unknown,
    schema: unknown,
    context: Context,
  ): MaybePromise<ExchangeResponse> {
    if (schema === undefined) {
      const ownType = headerText(head.headers['content-type']);
      if (ownType && (typeof value === 'string' || value instanceof Uint8Array))
        return this.whole(head, ownType, value);
      try {
        return this.whole(head, ownType ?? 'application/json', stringifyWire(plain(value)));
      } catch (error) {
        throw responseError(error, `The handler's ${head.status} response`);
      }
    }
    const { version, format, contentType } = this.choice!;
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
      head,
      able === format ? typed : able.mediaTypes[0]!,
      codecs.encoder(schema, version, able),
      value,
      context,
    );
  }

  private encoded(
    head: Head,
    contentType: string,
    encoder: Encoder,
    value: unknown,
    context: Context,
  ): MaybePromise<ExchangeResponse> {
    if (!encoder.looksUp) return this.whole(head, contentType, encoder.encode(value, context));
    return encoder.whenLoaded(value, context, () =>
      this.whole(head, contentType, encoder.encode(value, context)),
    );
  }

  private whole(head: Head, contentType: string, chunk: Chunk): ExchangeResponse {
    const bytes = bytesOf(chunk);
    head.headers['content-type'] = head.olderType ?? contentType;
    head.headers['content-length'] = String(bytes.length);
    if (this.given('transfer-encoding', head.headers)) omit(head, 'transfer-encoding');
    if (this.request.method !== 'HEAD' || this.request.dropsHeadBody) head.body = bytes;
    return head;
  }

  private async list(
    head: Head,
    list: AsyncIterable<unknown>,
    encoder: Encoder,
    context: Context,
  ): Promise<ExchangeResponse> {
    const { contentType } = this.choice!;
    if (!encoder.streams) {
      const items: unknown[] = [];
      for await (const item of list) items.push(item);
      return this.encoded(head, contentType, encoder, items, context);
    }
    const stream = new ListStream(list, encoder, context, (error) => this.listener.tell(error));
    await stream.start();
    omit(head, 'content-length');
    head.headers['content-type'] = head.olderType ?? contentType;
    if (this.request.method === 'HEAD') await stream.return();
    else head.body = stream;
    return head;
  }
}

const OF_THE_SUCCESS = ['etag', 'last-modified', 'content-encoding', 'content-disposition', 'content-range'];

/** Takes off the headers that describe what the handler meant to send, which is not what an error sends. */
function asError(head: Head): Head {
  head.omit = [...(head.omit ?? []), ...OF_THE_SUCCESS.filter((name) => !(name in head.headers))];
  return head;
}

function omit(head: Head, ...names: string[]): void {
  for (const name of names) delete head.headers[name];
  head.omit = [...(head.omit ?? []), ...names];
}

/** A pinned version depends on who asks, which no Vary header can tell a shared cache. */
function privately(cacheControl: string | undefined): string {
  const directives = (cacheControl ?? '').split(',').map((directive) => directive.trim());
  return [
    'private',
    ...directives.filter((directive) => directive && !/^(public|private|s-maxage=.*)$/i.test(directive)),
  ].join(', ');
}
