import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BodySource, Context, ExchangeRequest, ExchangeResponse } from '../index.js';

/** Node's request and response, as the exchange reads them. */
export class NodeRequest<Request> implements ExchangeRequest<Request> {
  readonly method: string;
  readonly url: string;

  constructor(
    readonly request: Request,
    private readonly incoming: IncomingMessage & { originalUrl?: string },
    private readonly outgoing: ServerResponse,
    private readonly contextOf?: (request: Request) => unknown,
  ) {
    this.method = incoming.method ?? 'GET';
    // A router that takes the version out of the path leaves the client's URL in `originalUrl`.
    this.url = incoming.originalUrl ?? incoming.url ?? '/';
  }

  header(name: string): string | undefined {
    const value = this.incoming.headers[name];
    return typeof value === 'object' ? value.join(', ') : value;
  }

  responseHeader(name: string): string | number | string[] | undefined {
    return this.outgoing.getHeader(name);
  }

  body(): BodySource {
    // Stopping early must leave the socket open for the refusal.
    return this.incoming.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array>;
  }

  context(): Context {
    return this.contextOf?.(this.request);
  }
}

export function send(outgoing: ServerResponse, { status, headers, omit, body }: ExchangeResponse): void {
  const incoming = outgoing.req;
  if (outgoing.headersSent || outgoing.destroyed)
    return void (body instanceof Uint8Array || body?.return?.());
  for (const name of omit ?? []) outgoing.removeHeader(name);
  // Keeping the connection would mean reading the rest of a body that was refused for its size.
  if (status === 413 && !incoming.complete && incoming.httpVersionMajor === 1)
    outgoing.setHeader('connection', 'close');
  outgoing.writeHead(status, headers);
  if (body === undefined || body instanceof Uint8Array) outgoing.end(body);
  else void stream(outgoing, body);
}

async function stream(outgoing: ServerResponse, body: AsyncIterableIterator<Uint8Array>): Promise<void> {
  let resume = (): void => undefined;
  outgoing.on('drain', () => resume());
  outgoing.on('close', () => {
    body.return?.().catch(() => undefined);
    resume();
  });
  try {
    for await (const chunk of body) {
      if (outgoing.destroyed) return;
      if (!outgoing.write(chunk)) await new Promise<void>((resolve) => (resume = resolve));
    }
    outgoing.end();
  } catch {
    // The client must not take a cut list for a whole one.
    outgoing.destroy();
  }
}
