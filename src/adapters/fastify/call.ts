import type { OutgoingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ExchangeResponse, HandlerOptions, Route } from '../../index.js';
import { Call } from '../node/call.js';
import { asBuffer, readyToSend, toReadable } from '../node/messages.js';

export const CALL = Symbol('backcast.call');
export type CalledRequest = FastifyRequest & { [CALL]?: FastifyCall };
export type ContextOf = HandlerOptions<FastifyRequest>['context'];

export function fastifyCallOf(
  route: Route,
  request: CalledRequest,
  reply: FastifyReply,
  context: ContextOf,
): FastifyCall {
  return (request[CALL] ??= new FastifyCall(route, request, reply, context));
}

/** One request to a versioned route of Fastify. */
export class FastifyCall extends Call<FastifyRequest> {
  /** A preParsing hook has decompressed the body. */
  isDecoded = false;
  private sent: ExchangeResponse | undefined;
  private ownSend: FastifyReply['send'] | undefined;

  constructor(
    route: Route,
    request: FastifyRequest,
    readonly reply: FastifyReply,
    context: ContextOf,
  ) {
    super(route, request, request.raw, reply.raw, context);
  }

  override header(name: string): string | undefined {
    if (this.isDecoded && name === 'content-encoding') return undefined;
    const value = this.request.headers[name];
    return typeof value === 'object' ? value.join(', ') : value;
  }

  override responseHeader(name: string): string | number | string[] | undefined {
    // Once the head is being written, the reply's own headers have been copied, and are stale.
    return this.isWritingHead ? this.outgoing.getHeader(name) : this.reply.getHeader(name);
  }

  override responseHeaders(): OutgoingHttpHeaders {
    return this.reply.getHeaders() as OutgoingHttpHeaders;
  }

  /** From here on, `reply.send` answers through the exchange. A preSerialization hook would miss strings and streams. */
  takeSend(): void {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is put back on its own object.
    this.ownSend = this.reply.send;
    this.reply.send = sendThroughExchange;
  }

  override release(): void {
    super.release();
    this.giveSendBack();
  }

  sendResult(result: unknown): void {
    // Fastify sends again for an async handler that sent a list and did not return the reply.
    if (this.isAnswering) return;
    if (result instanceof Error && !this.exchange!.owns(result)) this.release();
    if (this.takes(result)) return void this.answer(result);
    this.pass();
    this.giveSendBack();
    this.reply.send(result);
  }

  /** What the route's own onSend hooks, and then the client, get for a payload. */
  finish(payload: unknown, done: (error: null, payload: unknown) => void): void {
    // A hook has answered in the handler's place, with text, bytes or a stream.
    if (payload !== undefined && payload !== null && this.takes(payload))
      return void this.answer(payload, (response) => done(null, this.payloadOf(response) ?? null));
    this.pass();
    done(null, this.sent?.status === this.reply.statusCode ? this.tagged(this.sent, payload) : payload);
  }

  override approves(status: number, headers: unknown): boolean {
    // If Fastify passes no headers, it has set them on Node's response, where they may have changed since.
    return (
      typeof headers === 'object' && !('transfer-encoding' in headers!) && super.approves(status, headers)
    );
  }

  override beforeHead(): void {
    // A reply with trailers goes out in chunks, which Fastify decides after the last hook.
    if (this.reply.hasHeader('transfer-encoding')) this.outgoing.removeHeader('content-length');
    super.beforeHead();
  }

  protected parsedBody(): unknown {
    return this.request.body;
  }

  protected write(response: ExchangeResponse): void {
    this.giveSendBack();
    if (readyToSend(this.outgoing, response)) this.reply.send(this.payloadOf(response));
    else this.exchange?.report(response.status);
  }

  private giveSendBack(): void {
    if (this.ownSend) this.reply.send = this.ownSend;
  }

  private payloadOf(response: ExchangeResponse): Uint8Array | Readable | undefined {
    const { body } = response;
    this.setReplyHead(response);
    if (body === undefined) return this.nothing();
    return body instanceof Uint8Array ? asBuffer(body) : toReadable(this.outgoing, body);
  }

  /** Fits an ETag that an onSend hook made from the bytes to the version. */
  private tagged(sent: ExchangeResponse, payload: unknown): unknown {
    const { reply, exchange } = this;
    // @fastify/etag gives a 304 an empty string, whose length Fastify would then claim.
    if (sent.status === 304) return this.nothing() ?? null;
    const tag = sent.headers.etag === undefined ? reply.getHeader('etag') : undefined;
    if (tag === undefined || !exchange) return payload;
    const tagged = exchange.tag(sent, String(tag));
    if (tagged.status === 304) {
      this.setReplyHead({ ...tagged, headers: { etag: tagged.headers.etag! } });
      return this.nothing() ?? null;
    }
    if (tagged.headers.etag) reply.header('etag', tagged.headers.etag);
    else reply.removeHeader('etag');
    return payload;
  }

  private setReplyHead(response: ExchangeResponse): void {
    const { reply } = this;
    const { status, headers, omit } = (this.sent = response);
    if (omit) for (const name of omit) reply.removeHeader(name);
    // Fastify appends cookies, and these are merged already.
    if (headers['set-cookie']) reply.removeHeader('set-cookie');
    reply.code(status);
    for (const name in headers) reply.header(name, headers[name]);
  }

  /** Unless it is given a stream, Fastify says that what a HEAD left out has a length of 0. */
  private nothing(): Readable | undefined {
    return this.method === 'HEAD' ? Readable.from([]) : undefined;
  }
}

function sendThroughExchange(this: FastifyReply, value?: unknown): FastifyReply {
  (this.request as CalledRequest)[CALL]!.sendResult(value);
  return this;
}
