import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Handler, HandlerOptions, Route, RouteTypes } from '../../index.js';
import { NodeRequest, send } from './messages.js';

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
    const answer = route.run(new NodeRequest(request, request, response, context), handle);
    if (answer instanceof Promise) void answer.then((settled) => send(response, settled));
    else send(response, answer);
  };
}
