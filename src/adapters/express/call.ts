import type { Request, Response } from 'express';
import type { BodySource, Exchange, ExchangeResponse, HandlerOptions, RouteTypes } from '../../index.js';
import { beforeHead, chosenStatus, NodeRequest, send, setHeaders } from '../node/messages.js';

/** One request to a versioned route of Express. */
export class ExpressCall extends NodeRequest<Request> {
  readonly dropsHeadBody = true;
  readonly revalidates = true;
  exchange: Exchange<RouteTypes, Request> | undefined;
  private isReleased = false;
  private isSent = false;

  constructor(
    request: Request,
    readonly response: Response,
    context: HandlerOptions<Request>['context'],
  ) {
    super(request, request, response, context);
  }

  override body(): BodySource {
    // Tells a later parser of Express 4 not to wait for the stream.
    (this.request as { _body?: boolean })._body = true;
    return super.body();
  }

  /** From here on, `res.json` answers through the exchange, as long as `isOurs` holds. */
  begin(exchange: Exchange<RouteTypes, Request>, isOurs?: () => boolean): void {
    const { response } = this;
    const { json } = response;
    this.exchange = exchange;
    response.json = (value: unknown) => {
      if (this.isReleased || isOurs?.() === false || !exchange.describes(value, response.statusCode))
        return json.call(response, value);
      const answer = exchange.respond(value, chosenStatus(response.statusCode));
      if (answer instanceof Promise) void answer.then((settled) => this.send(settled));
      else this.send(answer);
      return response;
    };
    beforeHead(response, (status) => {
      if (this.isSent || isOurs?.() === false) return;
      setHeaders(response, exchange.headers());
      exchange.report(status);
    });
  }

  /** Leaves the body to the app's error handlers. */
  release(): void {
    this.isReleased = true;
  }

  send(given: ExchangeResponse): void {
    const { request, response } = this;
    const answer = this.tagged(given);
    this.isSent = true;
    const isUnmodified = answer.status === 200 && this.isUnmodified(answer);
    this.exchange?.report(isUnmodified ? 304 : answer.status);
    if (isUnmodified) {
      const { 'content-type': type, 'content-length': length, ...headers } = answer.headers;
      return send(response, { status: 304, headers, omit: ['content-type'], body: undefined });
    }
    send(response, request.method === 'HEAD' ? { ...answer, body: undefined } : answer);
  }

  /** Adds the ETag that `res.send` would. */
  private tagged(answer: ExchangeResponse): ExchangeResponse {
    const { body, status, headers } = answer;
    if (!this.exchange || !(body instanceof Uint8Array) || status >= 300 || headers.etag) return answer;
    const hash = this.response.app.get('etag fn') as ((body: Buffer) => string | undefined) | undefined;
    const tag = hash?.(Buffer.isBuffer(body) ? body : Buffer.from(body.buffer, body.byteOffset, body.length));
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
