// The example API without its database, whose WebAssembly files a bundle cannot hold.
import { createServer, type IncomingMessage } from 'node:http';
import { explorer } from 'backcast/contracts';
import { handler } from 'backcast/node';
import api, { routes } from '../../../../examples/acme/api.js';
import { announce, port } from '../../../../examples/frameworks/listen.js';
import { find, save } from '../../../../examples/frameworks/people.js';

const docs = explorer(api).node;
const found = ({ url }: IncomingMessage) => find(url!.split('/').at(-1)!);
const byMethod = {
  GET: handler(routes.getPerson, ({ request }) => found(request)),
  PUT: handler(routes.replacePerson, ({ request, applyTo }) => save(applyTo(found(request)))),
  PATCH: handler(routes.patchPerson, ({ request, applyTo }) => save(applyTo(found(request)))),
};

const server = createServer((request, response) => {
  const listener = request.url!.startsWith('/docs')
    ? docs
    : byMethod[request.method as keyof typeof byMethod];
  listener(request, response);
}).listen(port, '127.0.0.1', () => announce(server));
