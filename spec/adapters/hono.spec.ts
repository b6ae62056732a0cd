import { handler } from 'backcast/hono';
import { expect } from 'chai';
import { Hono } from 'hono';
import { callFetch } from '../support/serve.js';
import { ada, adaV1, createFixture, expectVary, v } from './conformance/fixture.js';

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
});
