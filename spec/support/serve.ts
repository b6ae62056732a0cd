import { once } from 'node:events';
import { createServer, request, type IncomingHttpHeaders, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Sent {
  method?: string;
  url?: string;
  headers?: Record<string, string | string[]>;
  body?: string | Uint8Array;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  json: any;
}

export function answerOf(status: number, headers: IncomingHttpHeaders, bytes: Buffer): Answer {
  const text = bytes.toString();
  return {
    status,
    headers,
    bytes,
    text,
    json:
      text &&
      !headers['content-encoding'] &&
      /json(;|$)/.test(headers['content-type'] ?? '') &&
      !/ndjson/.test(headers['content-type']!)
        ? JSON.parse(text)
        : undefined,
  };
}

/** Sends exactly the headers given, where `fetch` would add its own and decompress. */
export async function call(
  port: number,
  { method = 'GET', url = '/', headers = {}, body }: Sent = {},
): Promise<Answer> {
  const outgoing = request({ host: '127.0.0.1', port, method, path: url, headers, agent: false });
  outgoing.end(body);
  const [incoming] = await once(outgoing, 'response');
  return answerOf(incoming.statusCode, incoming.headers, Buffer.concat(await incoming.toArray()));
}

export async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    port,
    call: (sent?: Sent) => call(port, sent),
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}

/** One request to a server that lives for it alone. */
export async function askOnce(listener: RequestListener, sent?: Sent): Promise<Answer> {
  const server = await serve(listener);
  return server.call(sent).finally(server.close);
}

/** One request to a fetch handler. */
export async function callFetch(
  handle: (request: Request) => Promise<Response>,
  { method = 'GET', url = '/', headers = {}, body }: Sent = {},
): Promise<Answer> {
  const entries = Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
  const response = await handle(
    new Request(`http://127.0.0.1${url}`, {
      method,
      headers: entries,
      body: typeof body === 'string' ? Buffer.from(body) : body,
    }),
  );
  return answerOf(
    response.status,
    Object.fromEntries(response.headers),
    Buffer.from(await response.arrayBuffer()),
  );
}
