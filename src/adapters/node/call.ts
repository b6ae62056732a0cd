import type { IncomingMessage, ServerResponse } from 'node:http';
import { PassThrough, type Stream } from 'node:stream';
import type {
  BodySource,
  Exchange,
  ExchangeResponse,
  HandlerOptions,
  Route,
  RouteTypes,
} from '../../index.js';
import { stop } from '../bodies.js';
import { exposeBody, versioningOf, type Versioning } from '../versioning.js';
import { breakOff, NodeRequest, setHead, setHeaders } from './messages.js';
import { watchWrites, type Watcher } from './raw-writes.js';
import { Upload } from './upload.js';

/**
 * `handling`: the controller has yet to answer. `answering`: the exchange is at work on its answer.
 * `sent`: the exchange's response is on its way. `passed`: the controller sends a file or text itself.
 * `released`: the response is the framework's, as before the controller and after its error.
 */
type Stage = 'handling' | 'answering' | 'sent' | 'passed' | 'released';

type Refused = Exclude<Awaited<ReturnType<Route['open']>>, Exchange>;
export type Opened<Request> = Exchange<RouteTypes, Request> | Refused;
export type Send = (response: ExchangeResponse) => void;

/** One request to a versioned route of a framework that calls the controller itself, and runs on `node:http`. */
export abstract class Call<Request> extends NodeRequest<Request> implements Watcher {
  readonly dropsHeadBody = true;
  readonly revalidates = true;
  readonly callsHead = true;
  exchange: Exchange<RouteTypes, Request> | undefined;
  upload: Upload | undefined;
  protected isWritingHead = false;
  private refused: Refused | undefined;
  private stage: Stage = 'released';

  constructor(
    readonly route: Route,
    request: Request,
    incoming: IncomingMessage,
    outgoing: ServerResponse,
    context: HandlerOptions<Request>['context'],
    url?: string,
  ) {
    super(request, incoming, outgoing, context, url);
  }

  get isHandling(): boolean {
    return this.stage === 'handling';
  }

  get isAnswering(): boolean {
    return this.stage === 'answering';
  }

  /** Hands the exchange's response to the framework. */
  protected abstract write(response: ExchangeResponse): void;

  /** What the app's own parser made of the body. */
  protected abstract parsedBody(): unknown;

  override body(): BodySource {
    return (this.upload ??= new Upload(this.incoming, this.parsedBody())).source();
  }

  /** Takes over from an earlier `versioned` that this request has passed, and reuses the body that it read. */
  succeed(earlier: Call<Request> | undefined): void {
    earlier?.abandon();
    this.upload = earlier?.upload;
  }

  /** From here on, whatever is written to the response is shown to the exchange first. */
  begin(exchange: Exchange<RouteTypes, Request>): void {
    const { outgoing, route } = this;
    this.exchange = exchange;
    this.stage = 'handling';
    if (route.status !== undefined && outgoing.statusCode === 200) outgoing.statusCode = route.status;
    this.watch();
  }

  /** Returns the refusal, whose Vary and Cache-Control later middleware must not undo either. */
  refuse(refused: Refused): ExchangeResponse {
    this.refused = refused;
    watchWrites(this.outgoing, this);
    return refused.refusal;
  }

  /** Leaves the response to the app's error handlers. */
  release(): void {
    const { outgoing } = this;
    if (this.isHandling && outgoing.statusCode === this.route.status) outgoing.statusCode = 200;
    this.stage = 'released';
  }

  /** Leaves the response to another route. */
  abandon(): void {
    this.release();
    this.exchange = undefined;
  }

  /** Whether a controller's result must go to `answer`. */
  takes(result: unknown): boolean {
    return this.isHandling && this.exchange!.describes(result, this.outgoing.statusCode);
  }

  pass(): void {
    if (this.isHandling) this.stage = 'passed';
  }

  /** The promise, if there is one, never rejects. */
  answer(result: unknown, write?: Send): void | Promise<void> {
    this.stage = 'answering';
    const response = this.exchange!.respond(iterable(result), this.chosenStatus());
    if (!(response instanceof Promise)) return this.send(response, write);
    return response.then((settled) => (this.isAnswering ? this.send(settled, write) : stop(settled.body)));
  }

  send(response: ExchangeResponse, write?: Send): void {
    this.stage = 'sent';
    try {
      if (write) write(response);
      else this.write(response);
    } catch (error) {
      // No caller is left to catch this, and it would end the process.
      stop(response.body);
      this.exchange?.fail(error);
      breakOff(this.outgoing);
    }
  }

  /** Sends an error as a problem, if it is one or the client's body caused it. Any other is left to the framework. */
  sendsError(error: unknown): boolean {
    const { exchange, outgoing, route } = this;
    this.release();
    if (outgoing.headersSent) return false;
    const response = exchange?.owns(error) ? exchange.fail(error) : route.problem(error, this);
    if (response) this.send(response);
    return !!response;
  }

  approves(status: number, _headers: unknown): boolean {
    const { exchange } = this;
    if (this.stage !== 'sent' || !exchange || exchange.lastHeaders()) return false;
    exchange.report(status);
    return true;
  }

  beforeHead(): void {
    const { exchange, outgoing, stage } = this;
    this.isWritingHead = true;
    if (!exchange) return this.mendHeaders();
    if (stage !== 'sent') {
      const head = exchange.head(outgoing.statusCode);
      // The framework may have set the newer status's phrase. HTTP/2 has none.
      if (head.status !== outgoing.statusCode && this.incoming.httpVersionMajor === 1)
        outgoing.statusMessage = '';
      setHead(outgoing, head);
    }
    this.mendHeaders();
    exchange.report(outgoing.statusCode);
  }

  mendHeaders(): void {
    const headers = (this.exchange ?? this.refused)?.lastHeaders();
    if (headers) setHeaders(this.outgoing, headers);
  }

  /** Goes back to catching what is written, as if the controller had yet to answer. */
  protected resume(): void {
    this.stage = 'handling';
  }

  protected watch(): void {
    watchWrites(this.outgoing, this);
  }

  /** Undefined while the status is the one that the response began with: no framework says whether the controller set it. */
  protected chosenStatus(): number | undefined {
    const { statusCode } = this.outgoing;
    return statusCode === (this.route.status ?? 200) ? undefined : statusCode;
  }
}

type VersionedRequest = { backcast: Versioning; body?: unknown; readonly method?: string };
type Next = (error?: Error) => void;

/** Negotiates, and then sends the refusal, or readies the request for the controller and calls `next`. */
export function openCall<Request extends VersionedRequest>(call: Call<Request>, next: Next): void {
  const opened = call.route.open(call);
  if (opened instanceof Promise) opened.then((settled) => proceed(call, settled, next)).catch(next);
  else proceed(call, opened, next);
}

function proceed<Request extends VersionedRequest>(
  call: Call<Request>,
  opened: Opened<Request>,
  next: Next,
): void {
  if (opened.refusal) return call.send(call.refuse(opened));
  const { request, route } = call;
  call.begin(opened);
  request.backcast = versioningOf(opened.input);
  exposeBody(request, opened.input, route);
  next();
}

/** A legacy stream, as JSONStream makes, has `pipe` and no iterator. */
function iterable(result: unknown): unknown {
  const stream = result as Stream | undefined;
  if (typeof stream?.pipe !== 'function' || Symbol.asyncIterator in stream) return result;
  const through = new PassThrough({ objectMode: true });
  return stream.on('error', (error: Error) => through.destroy(error)).pipe(through);
}
