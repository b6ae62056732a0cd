import { headerText, mergeVary, toHeaderMap, type HeaderMap } from '../headers.js';
import type { Choice } from '../negotiate/choice.js';
import type { RoutePlan } from '../route-plan.js';
import type { ExchangeRequest, ExchangeResponse } from '../types.js';
import { isFresh, representationTag } from './etag.js';
import { olderHead } from './older.js';

/** A response that is being built. */
export interface ResponseDraft {
  status: number;
  readonly headers: HeaderMap;
  omit?: string[];
  /** The Content-Type that `older` gives, which stands in for the negotiated one. */
  olderType?: string;
  body: ExchangeResponse['body'];
}

/** Works out the status and headers of one request's responses. */
export class Heads {
  /** Undefined until negotiation succeeds. */
  choice: Choice | undefined;
  /** The request's body was converted, so what is stored is not what the client sent. */
  transformedBody = false;
  /** The API's `defaultVersion` function was called, so the response depends on who asks. */
  isPinned = false;

  constructor(
    private readonly route: RoutePlan,
    private readonly request: ExchangeRequest,
  ) {}

  /** A header as the handler gave it, or else as the framework's response has it. */
  header(name: string, given?: HeaderMap): string | undefined {
    return headerText(given?.[name] ?? this.request.responseHeader?.(name));
  }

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
    if (this.isPinned) headers['cache-control'] = privately(this.header('cache-control', given));
    return headers;
  }

  /** Vary and Cache-Control as they must be. Undefined if the response has them so already. */
  lastHeaders(): HeaderMap | undefined {
    const { route } = this;
    const given = this.header('vary');
    const vary = given === route.vary ? given : mergeVary(given, route.vary);
    if (!this.isPinned) return vary === given ? undefined : { vary };
    return { vary, 'cache-control': privately(this.header('cache-control')) };
  }

  /** The status and headers as the newest version has them, without `older`. */
  newest(status: number, given: HeaderMap | undefined, hasModel = false): ResponseDraft {
    return { status, headers: this.headers(given, hasModel), omit: undefined, body: undefined };
  }

  /** The same, with what `older` says of the client's version. */
  draft(status: number, given: HeaderMap | undefined, hasModel = false): ResponseDraft {
    const draft = this.newest(status, given, hasModel);
    const { choice, request } = this;
    if (!choice?.older.length) return draft;
    const all = (): HeaderMap => {
      // The length is not known yet.
      const { 'content-length': length, ...known } = draft.headers;
      return {
        ...toHeaderMap(request.responseHeaders?.() ?? {}),
        ...known,
        ...(hasModel && { 'content-type': choice.contentType }),
      };
    };
    const older = olderHead(choice.older, status, all, request.request);
    draft.status = older.status;
    for (const [name, value] of Object.entries(older.headers)) {
      if (value === null) omit(draft, name);
      else draft.headers[name] = value;
    }
    // A function that passes the newer headers on has not chosen a type.
    const type = older.headers['content-type'];
    if (type && type !== this.header('content-type', given)) draft.olderType = String(type);
    return draft;
  }

  /** Fits the ETag to the version and format, and makes the status 304 if the client has that tag. */
  tag(draft: ResponseDraft, given: HeaderMap | undefined): void {
    const { request } = this;
    // RFC 9110, 9.3.4: a validator would claim that the client holds what is stored.
    if (request.method === 'PUT' && this.transformedBody) return omit(draft, 'etag', 'last-modified');
    const own = draft.omit?.includes('etag') ? undefined : this.header('etag', given);
    const tag = own === undefined ? undefined : (draft.headers.etag = representationTag(own, this.choice!));
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    if (isRead && draft.status === 200 && isFresh(request.header('if-none-match'), tag)) draft.status = 304;
  }
}

const SUCCESS_HEADERS = ['etag', 'last-modified', 'content-encoding', 'content-disposition', 'content-range'];

/** Takes off the headers that describe what the handler meant to send, which is not what an error sends. */
export function asError(draft: ResponseDraft): ResponseDraft {
  draft.omit = [...(draft.omit ?? []), ...SUCCESS_HEADERS.filter((name) => !(name in draft.headers))];
  return draft;
}

export function omit(draft: ResponseDraft, ...names: string[]): void {
  for (const name of names) delete draft.headers[name];
  draft.omit = [...(draft.omit ?? []), ...names];
}

/** A pinned version depends on who asks, which no Vary header can tell a shared cache. */
function privately(cacheControl: string | undefined): string {
  const directives = (cacheControl ?? '').split(',').map((directive) => directive.trim());
  return [
    'private',
    ...directives.filter((directive) => directive && !/^(public|private|s-maxage=.*)$/i.test(directive)),
  ].join(', ');
}
