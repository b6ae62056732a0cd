import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { BodySource, Context, ExchangeRequest, ExchangeResponse } from '../../index.js';
import { stop } from '../bodies.js';
import { Upload } from './upload.js';

type Chunks = AsyncIterableIterator<Uint8Array>;

/** Node's request and response, as the exchange reads them. */
export class NodeRequest<Request> implements ExchangeRequest<Request> {
  readonly method: string;
  readonly url: string;

  constructor(
    readonly request: Request,
    protected readonly incoming: IncomingMessage & { originalUrl?: string; body?: unknown },
    protected readonly outgoing: ServerResponse,
    private readonly contextOf?: (request: Request) => unknown,
    url?: string,
  ) {
    this.method = incoming.method ?? 'GET';
    // A router that takes the version out of the path leaves the client's URL in `originalUrl`.
    this.url = url ?? incoming.originalUrl ?? incoming.url ?? '/';
  }

  header(name: string): string | undefined {
    const value = this.incoming.headers[name];
    return typeof value === 'object' ? value.join(', ') : value;
  }

  responseHeader(name: string): string | number | string[] | undefined {
    return this.outgoing.getHeader(name);
  }

  responseHeaders(): OutgoingHttpHeaders {
    return this.outgoing.getHeaders();
  }

  body(): BodySource {
    return new Upload(this.incoming, this.incoming.body).source();
  }

  context(): Context {
    return this.contextOf?.(this.request);
  }
}

/** Readies the connection for a response. If it can take none, this ends the response's list and returns false. */
export function readyToSend(outgoing: ServerResponse, { status, body }: ExchangeResponse): boolean {
  const incoming = outgoing.req;
  if (outgoing.headersSent || hasLeft(outgoing)) {
    stop(body);
    return false;
  }
  // Keeping the connection would mean reading the rest of a body that was refused for its size.
  if (status === 413 && !incoming.complete && incoming.httpVersionMajor === 1)
    outgoing.setHeader('connection', 'close');
  return true;
}

/** What bytes are given to: the response, or the methods beneath those that were put on it. */
export interface Writer {
  write(chunk: Uint8Array): boolean;
  end(chunk?: Uint8Array): unknown;
}

export function writeBody(
  outgoing: ServerResponse,
  body: ExchangeResponse['body'],
  writer: Writer = outgoing,
): void {
  if (body === undefined || body instanceof Uint8Array) writer.end(body);
  else void stream(outgoing, body, writer);
}

export function setHead(outgoing: ServerResponse, { status, headers, omit }: ExchangeResponse): void {
  if (omit) for (const name of omit) outgoing.removeHeader(name);
  if (outgoing.statusCode !== status) outgoing.statusCode = status;
  setHeaders(outgoing, headers);
}

export function setHeaders(outgoing: ServerResponse, headers: ExchangeResponse['headers']): void {
  for (const name in headers) outgoing.setHeader(name, headers[name]!);
}

/** The same bytes, not a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A list's bytes, for a framework that pipes them itself. */
export function toReadable(outgoing: ServerResponse, body: Chunks): Readable {
  const readable = new Readable({
    read() {
      body.next().then(
        (next) => this.push(next.done ? null : next.value),
        // Not as the stream's error, which a compressor in between may not pass on.
        () => breakOff(outgoing),
      );
    },
    destroy(error, done) {
      stop(body);
      done(error);
    },
  });
  onClose(outgoing, () => stop(body));
  return readable;
}

async function stream(
  outgoing: ServerResponse & { flush?: () => void },
  body: Chunks,
  writer: Writer,
): Promise<void> {
  let resume = (): void => undefined;
  outgoing.on('drain', () => resume());
  onClose(outgoing, () => {
    stop(body);
    resume();
  });
  try {
    for await (const chunk of body) {
      if (hasLeft(outgoing)) return;
      const hasRoom = writer.write(chunk);
      // The compression middleware holds a slow list back until it is told to flush.
      outgoing.flush?.();
      if (!hasRoom) await new Promise<void>((resolve) => (resume = resolve));
    }
    writer.end();
  } catch {
    breakOff(outgoing);
  }
}

/** Ends a response so that the client cannot take a cut list for a whole one. */
export function breakOff(outgoing: ServerResponse): void {
  try {
    // HTTP/1.0 has no chunks, so a close is how a whole body ends.
    if (outgoing.req.httpVersion === '1.0') outgoing.socket?.resetAndDestroy();
  } catch {
    // Only plain TCP can be reset.
  }
  // Without an error, HTTP/2 closes the stream as if all were well.
  outgoing.destroy(outgoing.req.httpVersionMajor === 2 ? new Error('The list was cut off.') : undefined);
}

/** Calls `listener` when the response is over, or its client has left. */
function onClose(outgoing: ServerResponse, listener: () => void): void {
  outgoing.once('close', listener);
  if (outgoing.socket !== null) return;
  // A pipelined response that awaits its turn is never told that the connection has closed.
  const { socket } = outgoing.req;
  const abandon = (): void => {
    outgoing.destroy();
    listener();
  };
  if (socket.destroyed) return abandon();
  socket.once('close', abandon);
  outgoing.once('socket', () => socket.off('close', abandon));
}

/** HTTP/2's response has no `destroyed` of its own. */
function hasLeft(outgoing: ServerResponse & { readonly stream?: { readonly destroyed: boolean } }): boolean {
  return outgoing.destroyed || !!outgoing.stream?.destroyed;
}
