import { BackcastError, type ExchangeResponse, type HandlerOptions, type Route } from '../../index.js';
import { jsonTextOf, parseExactly } from '../bodies.js';
import { Call } from '../node/call.js';
import { asBuffer, readyToSend, setHeaders, toReadable } from '../node/messages.js';
import { fitTags, onBody, type Assigned, type KoaContext } from './internals.js';

/** One request to a versioned route of Koa. */
export class KoaCall extends Call<KoaContext> {
  /** The controller set a status and no body, so even a 200 is its own choice. */
  private isStatusChosen = false;

  constructor(route: Route, ctx: KoaContext, context: HandlerOptions<KoaContext>['context']) {
    super(route, ctx, ctx.req, ctx.res, context, ctx.originalUrl);
  }

  /** Answers with what the controller left in `ctx.body`. */
  finish(assigned: Assigned): void | Promise<void> {
    const ctx = this.request;
    // The controller has written to `ctx.res`, and its bytes are being converted.
    if (this.isAnswering) ctx.respond = false;
    if (!this.isHandling || ctx.respond === false) return;
    const { status } = ctx;
    // Nothing has answered. If middleware further out does, as from `ctx.state`, its JSON is caught as Koa writes it.
    if (!assigned && status === 404) return;
    const value = assigned?.value;
    if ((assigned || status < 300) && this.takes(value)) {
      this.isStatusChosen = !assigned;
      return this.answer(value);
    }
    this.pass();
    // Set again, so that Koa gives a file or text its usual type.
    if (value !== undefined && value !== null) Object.assign(ctx, { body: value, status });
  }

  protected override chosenStatus(): number | undefined {
    return this.isStatusChosen ? this.request.status : super.chosenStatus();
  }

  protected parsedBody(): unknown {
    // Tells a later parser not to wait for the stream.
    this.request.disableBodyParser = true;
    return (this.request.request as { body?: unknown }).body;
  }

  protected write(response: ExchangeResponse): void {
    const { request: ctx, exchange } = this;
    const { status, headers, omit = [], body } = response;
    // No head is written for a client that has left.
    if (!readyToSend(ctx.res, response)) return exchange?.report(status);
    // The controller may have meant to write by itself, and failed.
    ctx.respond = true;
    const ownType = omit.includes('content-type') ? undefined : ctx.response.get('content-type');
    const length = ctx.response.get('content-length');
    ctx.remove('content-type');
    ctx.body = body
      ? Object.defineProperty(this.bodyOf(body), 'toJSON', { value: () => valueOf(response) })
      : null;
    ctx.status = status;
    // Setting `ctx.body` has changed the type and length that the controller gave a file.
    if (ownType) ctx.set('content-type', ownType);
    if (length && !body) ctx.set('content-length', length);
    for (const name of omit) ctx.remove(name);
    setHeaders(ctx.res, headers);
    // Middleware further out may yet fill an empty success, as from `ctx.state`.
    if (!body && status < 300 && this.isStatusChosen) onBody(ctx, () => this.resume());
    if (exchange) fitTags(ctx, (tag) => exchange.tag(response, tag).headers.etag);
  }

  private bodyOf(body: NonNullable<ExchangeResponse['body']>): object {
    return body instanceof Uint8Array ? asBuffer(body) : toReadable(this.outgoing, body);
  }
}

/** What middleware further out sends, if it puts `ctx.body` in an envelope. */
function valueOf(response: ExchangeResponse): unknown {
  const json = jsonTextOf(response);
  const value = json === undefined ? undefined : parseExactly(json);
  if (value !== undefined) return value;
  const what = !(response.body instanceof Uint8Array)
    ? 'a stream'
    : json === undefined
      ? 'a response that is no JSON'
      : 'an integer that would lose digits';
  throw new BackcastError(
    'InvalidResponse',
    `Middleware has put ${what} inside other JSON. Put that middleware behind versioned(), and describe its envelope in returns.`,
  );
}
