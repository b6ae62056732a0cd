import { handler, sendProblems } from 'backcast/hono';
import { Hono } from 'hono';
import { compress } from 'hono/compress';
import { cors } from 'hono/cors';
import { etag } from 'hono/etag';
import { HTTPException } from 'hono/http-exception';
import { getPath } from 'hono/utils/url';
import { serveFetch } from './runtimes.js';
import { COOKIE, ORIGIN, toolsOf, type Target } from './target.js';
import { honoMiddleware, honoWays } from '../ways/hono.js';

export const hono: Target = {
  name: 'Hono',
  isFramework: true,
  isFetch: true,
  ways: honoWays,
  middleware: honoMiddleware,
  start({ endpoints, stripVersion, hasMiddleware, before, after, authenticate }) {
    const app = new Hono({ getPath: (request) => stripVersion(getPath(request)) });
    app.onError((error, c) => c.text('Failed', error instanceof HTTPException ? error.status : 500));
    if (authenticate)
      app.use(
        sendProblems(endpoints[0]!.route),
        (c, next) => (authenticate(c.req.header('authorization')), next()),
      );
    if (before) app.use(before);
    if (hasMiddleware) {
      app.use(cors({ origin: [ORIGIN] }), compress(), etag(), async (c, next) => {
        c.header('set-cookie', COOKIE);
        if (c.req.header('content-type') === 'application/json') await c.req.json();
        await next();
      });
    }
    app.post('/plain', async (c) => c.json({ echo: await c.req.json() }));
    for (const { method, path, route, handle } of endpoints) {
      const controller = (input, c): any =>
        handle(
          toolsOf(input, () => input.body, {
            own: [c],
            status: c.status,
            header: c.header,
            redirect: c.redirect,
            file: (type, bytes) => c.body(bytes, 200, { 'content-type': type }),
            error: (status: any) => new HTTPException(status),
          }),
        );
      // Nothing runs behind a handler, so the nearest place is the route's own.
      if (after) app.on(method, path, after);
      app.on(
        method,
        path,
        handler(route, controller, { context: (c) => ({ greeting: c.req.header('greeting') }) }),
      );
    }
    return serveFetch(app.fetch);
  },
};
