import { Readable } from 'node:stream';
import { problem } from 'backcast';
import { handler } from 'backcast/hono';
import { expect } from 'chai';
import { Hono } from 'hono';
import { timeout } from 'hono/timeout';
import { callFetch } from '../support/serve.js';
import { ada, adaV1, createFixture, expectVary, until, v } from './conformance/fixture.js';

const { routes } = createFixture();
const read = (controller) =>
  callFetch(
    async (request) =>
      new Hono()
        .use(async (c, next) => (c.header('x-middleware', 'kept'), c.header('set-cookie', 'a=1'), next()))
        .get(
          '/',
          handler(routes['GET /person'], (_, c) => controller(c)),
        )
        .fetch(request),
    { headers: { accept: v(1) } },
  );

describe('Hono', () => {
  it('converts c.json, with its status and headers', async () => {
    const answer = await read((c) => c.json(ada, 201, { 'x-own': 'kept', etag: '"7"' }));
    expect([answer.status, answer.json]).to.eql([201, adaV1]);
    expect(answer.headers).to.include({
      'content-type': v(1),
      etag: '"7~1~json"',
      'x-own': 'kept',
      'x-middleware': 'kept',
      'set-cookie': 'a=1',
    });
  });

  it('releases a list that comes after a timeout', async () => {
    const list = Readable.from(Array(1000).fill(ada));
    let answer!: (list: Readable) => void;
    const late = handler(routes['GET /people'], () => new Promise((resolve) => (answer = resolve)));
    expect((await new Hono().use(timeout(1)).get('/', late).request('/')).status).to.equal(504);
    answer(list);
    await until(() => list.destroyed);
  });

  it('leaves c.json of an error alone', async () => {
    const answer = await read((c) => c.json({ error: 'None' }, 404));
    expect([answer.status, answer.json]).to.eql([404, { error: 'None' }]);
    expectVary(answer);
  });

  it("gives a bare Response the middleware's headers", async () => {
    const answer = await read(() => new Response('text', { headers: { vary: 'Cookie' } }));
    expect(answer.headers).to.include({ 'x-middleware': 'kept', vary: 'Cookie, Accept, API-Version' });
    expect(answer.text).to.equal('text');
  });

  it('replaces a Content-Length that middleware set', async () => {
    const answer = await read((c) => (c.res.headers.set('content-length', '1'), ada));
    expect(answer.headers['content-length']).to.equal(String(answer.bytes.length));
  });

  it('leaves the body readable, as for a signature', async () => {
    const body = JSON.stringify(adaV1, null, 1);
    let signed;
    const app = new Hono().post(
      '/',
      handler(routes['POST /person'], async (_, c) => ((signed = await c.req.text()), ada)),
    );
    await app.request('/', { method: 'POST', headers: { 'content-type': v(1) }, body });
    expect(signed).to.equal(body);
  });

  it("sends middleware's problem with no set-up", async () => {
    const app = new Hono().use(() =>
      Promise.reject(problem(401, { headers: { 'www-authenticate': 'Bearer' } })),
    );
    const response = await app.request('/');
    expect([await response.json(), response.headers.get('www-authenticate')]).to.eql([
      { title: 'Unauthorized', status: 401 },
      'Bearer',
    ]);
  });

  it('ends a list when middleware fails after the handler', async () => {
    const people = Readable.from(Array(1000).fill(ada));
    const app = new Hono()
      .use((_c, next) => next().then(() => Promise.reject(problem(403))))
      .get(
        '/',
        handler(routes['GET /people'], () => people),
      );
    expect((await app.request('/')).status).to.equal(403);
    await until(() => people.destroyed);
  });
});
