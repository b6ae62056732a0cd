import { Readable } from 'node:stream';
import type {
  FastifyReply,
  FastifyRequest,
  onSendHookHandler,
  preParsingHookHandler,
  RouteOptions,
} from 'fastify';
import type {
  BodySource,
  Exchange,
  ExchangeResponse,
  HandlerOptions,
  Route,
  RouteTypes,
} from '../../index.js';
import { bodyOf, chosenStatus, isFile, NodeRequest, prepare, toReadable } from '../node/messages.js';

export const CALL = Symbol('backcast.call');
export type CalledRequest = FastifyRequest & { [CALL]?: FastifyCall | null };

type Payload = Readable & { receivedEncodedLength?: number };
const payloads = new WeakMap<FastifyRequest, Payload>();

/** One request to a versioned route of Fastify. */
export class FastifyCall extends NodeRequest<FastifyRequest> {
  readonly dropsHeadBody = true;
  readonly revalidates = true;
  exchange: Exchange<RouteTypes, FastifyRequest> | undefined;
  /** The reply is Fastify's again. */
  isReleased = false;
  private sent: ExchangeResponse | undefined;
  private ownSend: FastifyReply['send'] | undefined;
  private isPending = false;

  constructor(
    request: CalledRequest,
    readonly reply: FastifyReply,
    context: HandlerOptions<FastifyRequest>['context'],
  ) {
    super(request, request.raw, reply.raw, context);
    request[CALL] = this;
  }

  override header(name: string): string | undefined {
    // A preParsing hook that decompresses says so by this property.
    if (name === 'content-encoding' && payloads.get(this.request)?.receivedEncodedLength !== undefined)
      return undefined;
    const value = this.request.headers[name];
    return typeof value === 'object' ? value.join(', ') : value;
  }

  override responseHeader(name: string): string | number | string[] | undefined {
    return this.reply.getHeader(name);
  }

  override body(): BodySource {
    return bodyOf(payloads.get(this.request) ?? this.incoming, this.request.body);
  }

  /** From here on, `reply.send` answers through the exchange. No hook would do: strings and lists pass them by. */
  begin(exchange: Exchange<RouteTypes, FastifyRequest>): void {
    this.exchange = exchange;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is put back on its own object.
    this.ownSend = this.reply.send;
    this.reply.send = sendThroughExchange;
  }

  /** Gives `reply.send` back, for the app's error handlers. */
  release(): void {
    this.isReleased = true;
    if (this.ownSend) this.reply.send = this.ownSend;
  }

  answer(value: unknown): void {
    const { reply } = this;
    // Fastify sends again for an async handler that sent a list and did not return the reply.
    if (this.isPending) return;
    const status = reply.statusCode;
    if (
      value instanceof Error ||
      !this.exchange!.describes(value, status) ||
      isFile(value, reply.hasHeader('content-type'))
    ) {
      this.release();
      return void reply.send(value);
    }
    const response = this.exchange!.respond(value, chosenStatus(status));
    if (!(response instanceof Promise)) return this.send(response);
    this.isPending = true;
    response.then((settled) => this.send(settled)).catch((error: unknown) => reply.send(error));
  }

  send(response: ExchangeResponse): void {
    const { reply, outgoing } = this;
    const { body } = response;
    this.release();
    if (!prepare(outgoing, response)) return this.exchange?.report(response.status);
    this.setHead(response);
    if (body === undefined) reply.send(this.nothing());
    else reply.send(body instanceof Uint8Array ? body : toReadable(outgoing, body));
  }

  /** The last word on a response, after the app's own onSend hooks. Returns its payload. */
  finish(payload: unknown): unknown {
    const { reply, exchange, sent } = this;
    if (!exchange) return payload;
    if (sent?.status !== reply.statusCode) {
      reply.headers(exchange.headers());
      return payload;
    }
    // @fastify/etag gives a 304 an empty string, whose length Fastify would then claim.
    if (sent.status === 304) return this.nothing() ?? null;
    const tag = sent.headers.etag === undefined ? reply.getHeader('etag') : undefined;
    if (tag === undefined) return payload;
    const tagged = exchange.tag(sent, String(tag));
    if (tagged.status === 304) {
      this.setHead({ ...tagged, headers: { etag: tagged.headers.etag! } });
      return this.nothing() ?? null;
    }
    if (tagged.headers.etag) reply.header('etag', tagged.headers.etag);
    else reply.removeHeader('etag');
    return payload;
  }

  private setHead(response: ExchangeResponse): void {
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
  (this.request as CalledRequest)[CALL]!.answer(value);
  return this;
}

/** Keeps the body unread for the exchange. Parsers are chosen by type, not by route, and the other routes need theirs. */
const skipParser: preParsingHookHandler = (request, _reply, payload, done) => {
  // Fastify refuses a QUERY that seems to have no body.
  if (request.method === 'QUERY' || request.method === 'GET' || request.method === 'HEAD') return done();
  payloads.set(request, payload);
  const { headers } = request;
  const added = headers === request.raw.headers ? undefined : headers;
  // Fastify's next look at the headers is the one that picks a parser. That look finds no body, and undoes this.
  request.headers = {
    get 'content-type'() {
      request.headers = added!;
      return undefined;
    },
    'content-length': undefined,
    'transfer-encoding': undefined,
  };
  done();
};

export const listOfHooks = <Hook>(hooks: Hook | Hook[] | undefined): Hook[] => [hooks ?? []].flat() as Hook[];

/** Adds to a route's options what a `FastifyCall` needs there. */
export function addHooks(options: RouteOptions, route: Route): void {
  const finish: onSendHookHandler = (request: CalledRequest, reply, payload, done) => {
    const call = request[CALL];
    if (!call?.exchange) reply.header('vary', route.vary(reply.getHeader('vary')));
    const finished = call ? call.finish(payload) : payload;
    call?.exchange?.report(reply.statusCode);
    done(null, finished);
  };
  // First, since a route's other onSend hooks compress the bytes, or drop them for a HEAD.
  options.onSend = [finish, ...listOfHooks(options.onSend)];
  if (route.acceptsBody) options.preParsing = [...listOfHooks(options.preParsing), skipParser];
}
