import { bodyParser } from '@koa/bodyparser';
import cors from '@koa/cors';
import etag from '@koa/etag';
import Router from '@koa/router';
import { sendProblems, versioned } from 'backcast/koa';
import Koa from 'koa';
import compress from 'koa-compress';
import { serve } from '../../support/serve.js';
import { ANSWERED, COOKIE, httpError, ORIGIN, toolsOf, type Target } from './target.js';
import { koaMiddleware, koaWays } from '../ways/koa.js';

export const koa: Target = {
  name: 'Koa',
  isFramework: true,
  ways: koaWays,
  middleware: koaMiddleware,
  start({ endpoints, stripVersion, hasMiddleware, before, after = (_ctx, next) => next(), authenticate }) {
    const app = Object.assign(new Koa(), { silent: true });
    app.use((ctx, next) => ((ctx.url = stripVersion(ctx.url)), next()));
    app.use(sendProblems(endpoints[0]!.route));
    app.use((ctx, next) => (authenticate?.(ctx.headers.authorization), next()));
    if (before) app.use(before);
    if (hasMiddleware) {
      app.use(cors({ origin: ORIGIN })).use(compress());
      app.use(async (ctx, next) => {
        ctx.append('set-cookie', COOKIE);
        await next();
        if (ctx.fresh) ctx.status = 304;
      });
      app.use(etag()).use(bodyParser());
    }
    const router = new Router();
    router.post('/plain', bodyParser(), (ctx) => void (ctx.body = { echo: ctx.request.body }));
    for (const { method, path, route, handle } of endpoints) {
      const context = (ctx) => ({ greeting: ctx.get('greeting') });
      router[method.toLowerCase()](path, versioned(route, { context }), after, async (ctx) => {
        const result = await handle(
          toolsOf(ctx.backcast, () => ctx.request.body, {
            own: [ctx],
            status: (code) => (ctx.status = code),
            header: (name, value) => ctx.set(name, value),
            redirect: (location) => (ctx.redirect(location), ANSWERED),
            file: (type, bytes) => ((ctx.type = type), bytes),
            error: httpError,
          }),
        );
        if (result !== ANSWERED) ctx.body = result;
      });
    }
    return serve(app.use(router.routes()).callback());
  },
};
