import type { Request, Response } from 'express';
import { reply, type ExchangeResponse, type HandlerOptions, type Route } from '../../index.js';
import { jsonTextOf, parseExactly, stop } from '../bodies.js';
import { Call, type Send } from '../node/call.js';
import { asBuffer, readyToSend, setHead, writeBody } from '../node/messages.js';
import { fitTags, isWrapped, markAsParsed, readyForProperties } from './internals.js';

/** One request to a versioned route of Express. */
export class ExpressCall extends Call<Request> {
  /** Middleware in front has wrapped `res.json` or `res.send`, as to log the body or put it in an envelope. */
  private hasWrappers: boolean | undefined;

  constructor(
    route: Route,
    request: Request,
    readonly response: Response,
    context: HandlerOptions<Request>['context'],
  ) {
    super(route, request, request, response, context);
  }

  override succeed(earlier: ExpressCall | undefined): void {
    super.succeed(earlier);
    // By now the earlier call's own methods would pass for wrappers.
    this.hasWrappers = earlier?.hasWrappers;
  }

  protected parsedBody(): unknown {
    markAsParsed(this.request);
    return this.request.body;
  }

  /** Express writes a value as JSON, and guesses a type for text and bytes, so the exchange must see them before these three run. */
  protected override watch(): void {
    readyForProperties(this.request, this.response);
    super.watch();
    const { response } = this;
    const { json, jsonp, send } = response;
    this.hasWrappers ??= isWrapped(response, 'json') || isWrapped(response, 'send');
    const writeValue = this.hasWrappers ? this.writerThrough(send, json) : undefined;
    const writeText = this.hasWrappers ? this.writerThrough(send) : undefined;
    response.json = (...given: [unknown]) =>
      this.answersValue(given[0], writeValue) ? response : json.apply(response, given);
    response.jsonp = (...given: [unknown]) =>
      this.answersValue(given[0], (answer) => this.write(this.padded(answer)))
        ? response
        : jsonp.apply(response, given);
    response.send = (...given: [unknown]) =>
      this.answersBody(given[0], writeText) ? response : send.apply(response, given);
  }

  protected write(given: ExchangeResponse): void {
    const { request, response } = this;
    const answer = this.tagged(given);
    if (!readyToSend(response, answer)) return this.exchange?.report(answer.status);
    if (answer.status === 200 && this.isUnmodified(answer)) {
      const { 'content-type': type, 'content-length': length, ...headers } = answer.headers;
      setHead(response, { status: 304, headers, omit: ['content-type', 'content-length'], body: undefined });
      return void response.end();
    }
    setHead(response, answer);
    if (request.method === 'HEAD') stop(answer.body);
    writeBody(response, request.method === 'HEAD' ? undefined : answer.body);
  }

  /** Hands the converted body to the wrappers: a value to `json` if it is JSON, else text or bytes to `send`. */
  private writerThrough(send: Response['send'], json?: Response['json']): Send {
    return (answer) => {
      const { response, exchange } = this;
      const { body, omit = [] } = answer;
      if (!(body instanceof Uint8Array) || !readyToSend(response, answer)) return this.write(answer);
      const { 'content-length': length, ...headers } = answer.headers;
      setHead(response, { ...answer, headers, omit: [...omit, 'content-length'] });
      fitTags(response, (tag) => exchange!.tag(answer, tag).headers.etag);
      const text = jsonTextOf(answer);
      const value = json && text !== undefined ? parseExactly(text) : undefined;
      if (value === undefined) send.call(response, text ?? asBuffer(body));
      else json!.call(response, value);
    };
  }

  private answersValue(value: unknown, write: Send | undefined): boolean {
    if (!this.takes(value)) return this.isAnswering;
    void this.answer(typeof value === 'string' ? reply(value) : value, write);
    return true;
  }

  private answersBody(body: unknown, write: Send | undefined): boolean {
    if (!this.isHandling) return this.isAnswering;
    // Express hands a value to `res.json`, and nothing to `res.end`.
    if (typeof body !== 'string' && !ArrayBuffer.isView(body)) return false;
    const isUntypedText = typeof body === 'string' && !this.response.hasHeader('content-type');
    const bytes = isUntypedText ? Buffer.from(body) : body;
    if (!this.takes(bytes)) return (this.pass(), false);
    if (isUntypedText) this.response.type('html');
    void this.answer(bytes, write);
    return true;
  }

  /** JSON as a call of the function that the query names, as `res.jsonp` writes it. */
  private padded(answer: ExchangeResponse): ExchangeResponse {
    const { request, response } = this;
    const [callback] = [request.query[response.app.get('jsonp callback name') as string]].flat();
    const name = typeof callback === 'string' ? callback.replace(/[^[\]\w$.]/g, '') : '';
    const json = name && jsonTextOf(answer);
    if (!json) return answer;
    const body = Buffer.from(`/**/ typeof ${name} === 'function' && ${name}(${json});`);
    const headers = {
      ...answer.headers,
      'content-type': 'text/javascript; charset=utf-8',
      'content-length': String(body.length),
      'x-content-type-options': 'nosniff',
    };
    return { ...answer, headers, body };
  }

  /** Adds the ETag that `res.send` would. */
  private tagged(answer: ExchangeResponse): ExchangeResponse {
    const { body, status, headers } = answer;
    if (!this.exchange || !(body instanceof Uint8Array) || status >= 300 || headers.etag) return answer;
    const hash = this.response.app.get('etag fn') as ((body: Buffer) => string | undefined) | undefined;
    const tag = hash?.(asBuffer(body));
    return tag ? this.exchange.tag(answer, tag) : answer;
  }

  /** Express also answers If-Modified-Since, from a Last-Modified that the controller set. */
  private isUnmodified({ body }: ExchangeResponse): boolean {
    const { headers } = this.request;
    return (
      'if-modified-since' in headers &&
      !('if-none-match' in headers) &&
      body instanceof Uint8Array &&
      this.request.fresh
    );
  }
}
