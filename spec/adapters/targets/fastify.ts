import type { AddressInfo } from 'node:net';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import etag from '@fastify/etag';
import backcast from 'backcast/fastify';
import Fastify from 'fastify';
import { COOKIE, httpError, ORIGIN, toolsOf, type Target } from './target.js';
import { fastifyMiddleware, fastifyWays } from '../ways/fastify.js';

export async function addMiddleware(app): Promise<void> {
  await app.register(cors, { origin: [ORIGIN] });
  await app.register(compress);
  await app.register(etag);
  app.addHook('onRequest', async (_request, reply) => void reply.header('set-cookie', COOKIE));
}

const target = (isAwaited: boolean): Target => ({
  name: isAwaited ? 'Fastify' : 'Fastify, with the plugin not awaited',
  isFramework: true,
  ways: fastifyWays,
  middleware: isAwaited ? fastifyMiddleware : undefined,
  async start({ endpoints, stripVersion, hasMiddleware, before, after, authenticate }) {
    const app = Fastify({ forceCloseConnections: true, rewriteUrl: ({ url }) => stripVersion(url!) });
    const register = () =>
      app.register(backcast, { context: ({ headers }) => ({ greeting: headers.greeting }) });
    await before?.(app);
    if (isAwaited) await register();
    await after?.(app);
    if (hasMiddleware) await addMiddleware(app);
    if (!isAwaited) register();
    app.addHook('onRequest', async ({ headers }) => authenticate?.(headers.authorization));
    app.post('/plain', ({ body }) => ({ echo: body }));
    for (const { method, path, route, handle } of endpoints) {
      app.route({
        method,
        url: path,
        config: { backcast: route },
        handler: async (request, reply) =>
          handle(
            toolsOf(request.backcast, () => request.body, {
              own: [request, reply],
              status: (code) => reply.code(code),
              header: (name, value) => reply.header(name, value),
              redirect: (location) => reply.redirect(location),
              file: (type, bytes) => reply.type(type).send(bytes),
              error: httpError,
            }),
          ),
      });
    }
    await app.listen({ host: '127.0.0.1', port: 0 });
    return { port: (app.server.address() as AddressInfo).port, close: () => app.close() };
  },
});

export const fastifyTargets = [target(true), target(false)];
