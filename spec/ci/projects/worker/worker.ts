import { explorer } from 'backcast/contracts';
import * as fetchAdapter from 'backcast/fetch';
import { handler } from 'backcast/hono';
import { Hono } from 'hono';
import api, { routes } from './examples/acme/api.js';
import { find, save } from './examples/frameworks/people.js';
import { api as threadsApi, threads } from './threads.js';

const app = new Hono();
const docs = explorer(api);
app.get('/docs', (c) => docs.fetch(c.req.raw));

app.get(
  '/hono/people/:id',
  handler(routes.getPerson, (_, c) => find(c.req.param('id')!)),
);
app.put(
  '/hono/people/:id',
  handler(routes.replacePerson, ({ applyTo }, c) => save(applyTo(find(c.req.param('id')!)))),
);
app.patch(
  '/hono/people/:id',
  handler(routes.patchPerson, ({ applyTo }, c) => save(applyTo(find(c.req.param('id')!)))),
);

const stored = (request: Request) => find(request.url.split('/').at(-1)!);
const byMethod = {
  GET: fetchAdapter.handler(routes.getPerson, ({ request }) => stored(request)),
  PUT: fetchAdapter.handler(routes.replacePerson, ({ request, applyTo }) => save(applyTo(stored(request)))),
  PATCH: fetchAdapter.handler(routes.patchPerson, ({ request, applyTo }) => save(applyTo(stored(request)))),
};
const list = fetchAdapter.handler(routes.listPeople, async function* () {
  yield* [find('1'), find('1')];
});

api.compile();
threadsApi.compile();

export default {
  fetch(request: Request) {
    const { pathname } = new URL(request.url);
    if (pathname === '/thread') return threads[request.method as keyof typeof threads](request);
    if (pathname === '/fetch/people') return list(request);
    if (pathname.startsWith('/fetch/')) return byMethod[request.method as keyof typeof byMethod](request);
    return app.fetch(request);
  },
};
