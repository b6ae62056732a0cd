import { BackcastError } from '../../errors.js';
import type { Context } from '../../model/types/model.js';
import { headerText, type HeaderMap } from '../headers.js';
import type { RoutePlan } from '../route-plan.js';
import type { MaybePromise } from '../promises.js';
import type { ExchangeRequest, ExchangeResponse } from '../types.js';
import type { Responder } from './responder.js';
import { isText, kindOf, kindOfBytes, mayBeWritten, type Labels, type ResultKind } from './rule.js';
import { isAsyncIterable } from './cursor.js';
import { forwardedHeaders, isResponse } from './web-response.js';
import { bytesIn, isChunk, peek, parseWritten, wholeOf, type WrittenChunk } from './written.js';

/** What a handler gave, with the status and headers that came with it. */
export interface Result {
  readonly value: unknown;
  readonly status: number | undefined;
  readonly headers: HeaderMap | undefined;
  readonly context: Context;
  /** It came in a `reply`, where a string is always a value. */
  readonly isReply: boolean;
}

const BYTE_HEADERS = /^content-(type|length|encoding|digest|md5)$/;

/** Sorts a handler's result into a value, JSON or a file, by `rule.ts`, and has the responder send it as that. */
export class Sorter {
  constructor(
    private readonly route: RoutePlan,
    private readonly request: ExchangeRequest,
    private readonly responder: Responder,
  ) {}

  kindOf(result: Result): ResultKind {
    const { value, isReply } = result;
    if (!mayBeWritten(value) || (isReply && typeof value === 'string')) return 'value';
    const labels = this.labelsOf(withOwnHead(result));
    const isModel = this.route.returnsBytes && ArrayBuffer.isView(value) && labels.contentType === undefined;
    return isModel ? 'value' : kindOf(value, labels);
  }

  respond(given: Result): MaybePromise<ExchangeResponse> {
    const kind = this.kindOf(given);
    return kind === 'value' ? this.responder.value(given) : this.written(withOwnHead(given), kind);
  }

  private written(result: Result, kind: Exclude<ResultKind, 'value'>): MaybePromise<ExchangeResponse> {
    if (kind === 'file') return this.responder.verbatim(result, bytesIn(result.value));
    if (kind === 'json') return this.json(result);
    if (kind === 'peek') return this.peek(result);
    throw new BackcastError(
      'InvalidResponse',
      `The handler wrote ${this.labelsOf(result).contentType ?? 'compressed bytes'} itself, which Backcast cannot convert. Return the value or an async iterable. ` +
        'To send it as it is, make it an attachment, or take returns off the route.',
    );
  }

  private async json(result: Result): Promise<ExchangeResponse> {
    const bytes = await wholeOf(result.value);
    const value = parseWritten(bytes);
    if (value !== undefined) {
      const headers = Object.entries(result.headers ?? {}).filter(([name]) => !BYTE_HEADERS.test(name));
      return this.responder.value({ ...result, value, headers: Object.fromEntries(headers) });
    }
    if (bytes.length === 0 || isText(this.labelsOf(result))) return this.responder.verbatim(result, bytes);
    throw new BackcastError(
      'InvalidResponse',
      "The handler's response says or seems to be JSON, and is no JSON. Return the value itself, or give a file its Content-Type.",
    );
  }

  private async peek(result: Result): Promise<ExchangeResponse> {
    const labels = this.labelsOf(result);
    const given = result.value as { readonly readableObjectMode?: boolean };
    const isList = labels.isList && isAsyncIterable(given) && given.readableObjectMode !== false;
    const { first, whole: value } = await peek(given);
    // Strings are a list's elements, unless the handler has given them a type.
    const isElement = typeof first === 'string' ? isList && !labels.contentType : !isChunk(first);
    try {
      if (first === undefined ? isList : isElement) return await this.responder.value({ ...result, value });
      return await this.written(
        { ...result, value },
        kindOfBytes(labels, (first as WrittenChunk | undefined) ?? ''),
      );
    } catch (error) {
      await value[Symbol.asyncIterator]().return?.();
      throw error;
    }
  }

  private labelsOf({ status = 200, headers }: Result): Labels {
    const { options, returnsList, settings } = this.route;
    const header = (name: string): string | undefined =>
      headerText(headers?.[name] ?? this.request.responseHeader?.(name)) || undefined;
    return {
      contentType: header('content-type'),
      disposition: header('content-disposition'),
      isEncoded: (header('content-encoding') ?? 'identity') !== 'identity',
      hasModel: (status < 300 ? options.returns : options.errors?.[status]) !== undefined,
      isList: status < 300 && returnsList,
      vendorPrefix: `application/vnd.${settings.vendor.toLowerCase()}.`,
    };
  }
}

/** A `Response` and a `Blob` bring a head of their own. */
function withOwnHead(result: Result): Result {
  const { value, headers } = result;
  if (isResponse(value))
    return { ...result, status: value.status, headers: { ...forwardedHeaders(value), ...headers } };
  const { type } = value as Partial<Blob>;
  return typeof type === 'string' && type !== '' && 'arrayBuffer' in (value as object)
    ? { ...result, headers: { 'content-type': type, ...headers } }
    : result;
}
