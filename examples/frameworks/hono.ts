import { serve } from '@hono/node-server';
import { handler } from 'backcast/hono';
import { Hono } from 'hono';
import { routes } from '../acme/api.js';
import { announce, port } from './listen.js';
import { find, save } from './people.js';

const app = new Hono();

app.get(
  '/people/:id',
  handler(routes.getPerson, (_, c) => find(c.req.param('id')!)),
);

app.put(
  '/people/:id',
  handler(routes.replacePerson, ({ applyTo }, c) => save(applyTo(find(c.req.param('id')!)))),
);

const server = serve({ fetch: app.fetch, port, hostname: '127.0.0.1' }, () => announce(server));
