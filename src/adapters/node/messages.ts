import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { BodySource, Context, ExchangeRequest, ExchangeResponse } from '../../index.js';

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

  body(): BodySource {
    return bodyOf(this.incoming, this.incoming.body);
  }

  context(): Context {
    return this.contextOf?.(this.request);
  }
}

/** @param parsed What the app's parser left. A parser that skips a type may leave `{}`, so only the stream tells if one ran. */
export function bodyOf(stream: Readable, parsed: unknown): BodySource {
  // Stopping early must leave the socket open for the refusal.
  if (!stream.readableEnded) return stream.iterator?.({ destroyOnReturn: false }) ?? stream;
  if (parsed === undefined) return undefined;
  return typeof parsed === 'string' || parsed instanceof Uint8Array ? { raw: parsed } : { parsed };
}

/**
 * Whether a handler's answer is bytes to send as they are, rather than a model or a list of them.
 *
 * @param isTyped The handler set Content-Type.
 */
export function isFile(value: unknown, isTyped: boolean): boolean {
  if (typeof value !== 'object' || value === null) return isTyped && typeof value === 'string';
  const { pipe, getReader, readableObjectMode } = value as Record<string, unknown>;
  if (typeof pipe === 'function') return isTyped || readableObjectMode === false;
  return typeof getReader === 'function' ? isTyped : ArrayBuffer.isView(value);
}

/** No framework tells a 200 that the handler set from its own default, so the exchange chooses then. */
export function chosenStatus(status: number): number | undefined {
  return status === 200 ? undefined : status;
}

/** Readies the connection for a response. If it can take none, this ends the response's list and returns false. */
export function prepare(outgoing: ServerResponse, { status, body }: ExchangeResponse): boolean {
  const incoming = outgoing.req;
  if (outgoing.headersSent || outgoing.destroyed) {
    if (body && !(body instanceof Uint8Array)) stop(body);
    return false;
  }
  // Keeping the connection would mean reading the rest of a body that was refused for its size.
  if (status === 413 && !incoming.complete && incoming.httpVersionMajor === 1)
    outgoing.setHeader('connection', 'close');
  return true;
}

export function send(outgoing: ServerResponse, response: ExchangeResponse): void {
  if (!prepare(outgoing, response)) return;
  const { status, headers, omit, body } = response;
  if (omit) for (const name of omit) outgoing.removeHeader(name);
  outgoing.writeHead(status, headers);
  if (body === undefined || body instanceof Uint8Array) outgoing.end(body);
  else void stream(outgoing, body);
}

/** Calls `listener` at the last moment to set headers, whoever writes the response. */
export function beforeHead(outgoing: ServerResponse, listener: (status: number) => void): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is applied to its own object.
  const { writeHead } = outgoing;
  outgoing.writeHead = (...parameters: [number]) => {
    if (!outgoing.headersSent) listener(parameters[0]);
    return writeHead.apply(outgoing, parameters);
  };
}

export function setHeaders(outgoing: ServerResponse, headers: ExchangeResponse['headers']): void {
  for (const name in headers) outgoing.setHeader(name, headers[name]!);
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

async function stream(outgoing: ServerResponse & { flush?: () => void }, body: Chunks): Promise<void> {
  let resume = (): void => undefined;
  outgoing.on('drain', () => resume());
  onClose(outgoing, () => {
    stop(body);
    resume();
  });
  try {
    for await (const chunk of body) {
      if (outgoing.destroyed) return;
      const hasRoom = outgoing.write(chunk);
      // The compression middleware holds a slow list back until it is told to flush.
      outgoing.flush?.();
      if (!hasRoom) await new Promise<void>((resolve) => (resume = resolve));
    }
    outgoing.end();
  } catch {
    breakOff(outgoing);
  }
}

/** Ends a response so that the client cannot take a cut list for a whole one. */
function breakOff(outgoing: ServerResponse): void {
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

function stop(body: Chunks): void {
  body.return?.().catch(() => undefined);
}
