import { once } from 'node:events';
import { connect, constants, createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import backcast from 'backcast/fastify';
import { versioned } from 'backcast/koa';
import { handler } from 'backcast/node';
import { expect } from 'chai';
import Fastify from 'fastify';
import Koa from 'koa';
import { ada, adaV1, createFixture, until } from './conformance/fixture.js';
import { returned } from './ways/returned.js';

const { routes } = createFixture();

const servers = {
  'node:http2': (route, answer) => createServer(handler(route, answer) as any),
  Koa: (route, answer) =>
    createServer(
      Object.assign(new Koa(), { silent: true })
        .use(versioned(route))
        .use(async (ctx) => void (ctx.body = await answer()))
        .callback(),
    ),
  async Fastify(route, answer) {
    const app = Fastify({ http2: true });
    await app.register(backcast);
    await app.get('/', { config: { backcast: route } }, answer).ready();
    return app.server;
  },
};

for (const [name, create] of Object.entries(servers))
  describe(`${name}, over HTTP/2,`, () => {
    let close: () => void;
    afterEach(() => close());

    async function ask(route, answer) {
      const server = (await create(route, answer)).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
      close = () => (session.destroy(), server.close());
      return session.request();
    }

    it("sends a fetched Response without its connection's headers", async () => {
      const stream = await ask(routes['GET /person'], returned['a fetched Response']![1]);
      expect(JSON.parse((await stream.toArray()).join(''))).to.eql(adaV1);
    });

    it('ends a list whose client left before the handler answered', async () => {
      const people = new Readable({ objectMode: true, read: () => people.push(ada) });
      const stream = await ask(routes['GET /people'], async () => {
        stream.close(constants.NGHTTP2_CANCEL);
        await sleep(30);
        return people;
      });
      await until(() => people.destroyed);
    });
  });
