import { handler } from 'backcast/fetch';
import { routes } from '../acme/api.js';
import { find, save } from './people.js';

const idOf = (request: Request) => /^\/people\/(\d+)$/.exec(new URL(request.url).pathname)?.[1] ?? '';

const read = handler(routes.getPerson, ({ request }) => find(idOf(request)));
const replace = handler(routes.replacePerson, ({ request, applyTo }) => save(applyTo(find(idOf(request)))));

export default {
  fetch(request: Request) {
    if (request.method === 'GET' || request.method === 'HEAD') return read(request);
    if (request.method === 'PUT') return replace(request);
    return new Response(null, { status: 405, headers: { allow: 'GET, HEAD, PUT' } });
  },
};
