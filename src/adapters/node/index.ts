import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ExchangeResponse, Handler, HandlerOptions, Route, RouteTypes } from '../../index.js';
import { stop } from '../bodies.js';
import { breakOff, NodeRequest, readyToSend, writeBody } from './messages.js';

export { loadVersions } from './load-versions.js';

/**
 * A request listener for `node:http`.
 *
 * @example
 * createServer(handler(api.route({ returns: Person }), () => people.get(1) ?? problem(404)));
 */
export function handler<Types extends RouteTypes, Request extends IncomingMessage = IncomingMessage>(
  route: Route<Types>,
  handle: Handler<NoInfer<Types>, Request>,
  { context }: HandlerOptions<Request> = {},
): (request: Request, response: ServerResponse) => void {
  return (request, response) => {
    const source = new NodeRequest(request, request, response, context);
    const send = (answer: ExchangeResponse): void => {
      try {
        write(response, answer);
      } catch (error) {
        // No caller is left to catch this, and it would end the process.
        stop(answer.body);
        console.error(error);
        breakOff(response);
      }
    };
    const answer = route.run(source, handle);
    if (answer instanceof Promise) void answer.then(send);
    else send(answer);
  };
}

function write(outgoing: ServerResponse, response: ExchangeResponse): void {
  if (!readyToSend(outgoing, response)) return;
  const { status, headers, omit, body } = response;
  if (omit) for (const name of omit) outgoing.removeHeader(name);
  outgoing.writeHead(status, headers);
  writeBody(outgoing, body);
}
