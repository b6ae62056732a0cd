import type { RequestListener } from 'node:http';
import { problem } from 'backcast';
import { explorer } from 'backcast/contracts';
import { handler } from 'backcast/node';
import api from './api.js';
import type { Database } from './database.js';
import { document } from './document.js';
import { orderHandlers } from './orders.js';
import { peopleHandlers } from './people.js';
import { pathOf } from './url.js';

/** The example API. No handler knows of any version but the newest. */
export function createApp(db: Database): RequestListener {
  const people = peopleHandlers(db);
  const orders = orderHandlers(db);
  const listeners: Record<string, Record<string, RequestListener>> = {
    '/docs': { GET: explorer(api, { document }).node },
    '/people': { GET: people.list, POST: people.create },
    '/people/{id}': { GET: people.get, PUT: people.replace, PATCH: people.patch },
    '/orders': { GET: orders.list },
    '/orders/{id}': { GET: orders.get },
  };

  const anyRoute = api.route({ neutral: true });
  return (request, response) => {
    const methods = listeners[pathOf(request).replace(/\/\d+$/, '/{id}')];
    const refuse = () =>
      methods ? problem(405, { headers: { allow: Object.keys(methods).join(', ') } }) : problem(404);
    const listener =
      methods?.[request.method === 'HEAD' ? 'GET' : request.method!] ?? handler(anyRoute, refuse);
    listener(request, response);
  };
}
