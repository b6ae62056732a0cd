import { Readable } from 'node:stream';
import { bodyParser } from '@koa/bodyparser';
import { problem } from 'backcast';
import { versioned } from 'backcast/koa';
import { expect } from 'chai';
import Koa from 'koa';
import { askOnce } from '../support/serve.js';
import { ada, adaV1, createFixture, expectVary, v } from './conformance/fixture.js';

const { routes } = createFixture();
const appOf = (...middleware) => Object.assign(new Koa(), { middleware, silent: true }).callback();
const read = (controller) => askOnce(appOf(versioned(routes['GET /person']), controller));

describe('Koa', () => {
  for (const status of [undefined, 201])
    it(`converts what middleware in front sends from ctx.state, under the status ${status}`, async () => {
      const app = appOf(
        (ctx, next) => next().then(() => (ctx.body = ctx.state.result)),
        versioned(routes['GET /person']),
        (ctx) => Object.assign(ctx, status && { status }, { state: { result: ada } }),
      );
      const answer = await askOnce(app);
      expect([answer.status, answer.json]).to.eql([status ?? 200, adaV1]);
    });

  it('leaves its own 404 alone when the controller sets nothing', async () => {
    const answer = await read(() => undefined);
    expect([answer.status, answer.text]).to.eql([404, 'Not Found']);
    expectVary(answer);
  });

  const own = {
    'text whose type is set first': [
      (ctx) => Object.assign(ctx, { type: 'html', body: '<p>' }),
      200,
      'text/html',
    ],
    'text whose type is set last': [
      (ctx) => Object.assign(ctx, { body: '<p>', type: 'html' }),
      200,
      'text/html',
    ],
    'an error text': [(ctx) => Object.assign(ctx, { status: 400, body: '<p>' }), 400, 'text/html'],
    'a stream of bytes': [
      (ctx) => (ctx.body = Readable.from('<p>', { objectMode: false })),
      200,
      'application/octet-stream',
    ],
    'a Blob': [(ctx) => (ctx.body = new Blob(['<p>'], { type: 'text/html' })), 200, 'text/html'],
    'a Response': [(ctx) => (ctx.body = new Response('<p>', { status: 201 })), 201, 'text/plain'],
  } as const;
  for (const [name, [controller, status, type]] of Object.entries(own)) {
    it(`leaves ${name} alone`, async () => {
      const answer = await read(controller);
      expect([answer.status, answer.headers['content-type']!.split(';')[0], answer.text]).to.eql([
        status,
        type,
        '<p>',
      ]);
    });
  }

  it('answers a status without a body', async () => {
    for (const status of [200, 204]) {
      const answer = await askOnce(
        appOf(versioned(routes['DELETE /person']), (ctx) => (ctx.status = status)),
      );
      expect([answer.status, answer.text]).to.eql([status, '']);
    }
  });

  it('sends nothing of a body that was set and then taken back', async () => {
    const answer = await read((ctx) =>
      Object.assign(Object.assign(ctx, { body: ada, status: 403 }), { body: null }),
    );
    expect([answer.status, answer.text]).to.eql([403, '']);
  });

  it('reads the body when a parser comes after it', async () => {
    const update = (ctx) => (ctx.body = ctx.backcast.applyTo(ada));
    const app = appOf(versioned(routes['PATCH /person']), bodyParser(), update);
    const sent = {
      method: 'PATCH',
      headers: { 'content-type': 'application/json' },
      body: '{"fullName":"A B"}',
    };
    expect((await askOnce(app, sent)).json).to.eql({ id: 1, fullName: 'A B' });
  });

  it("keeps Vary on the answer of the app's error middleware", async () => {
    const catcher = (ctx, next) =>
      next().catch(() => Object.assign(ctx, { status: 418, body: { failed: true } }));
    const app = appOf(catcher, versioned(routes['GET /person']), (ctx) => ctx.throw(400));
    const answer = await askOnce(app, { headers: { accept: v(1) } });
    expect([answer.status, answer.json]).to.eql([418, { failed: true }]);
    expectVary(answer);
  });

  const envelope = (ctx, next) => next().then(() => (ctx.body = { data: ctx.body }));

  it('gives an envelope further out the converted value', async () => {
    const answer = await askOnce(
      appOf(envelope, versioned(routes['GET /person']), (ctx) => (ctx.body = ada)),
    );
    expect(answer.json).to.eql({ data: adaV1 });
  });

  it('answers 500 if that envelope cannot hold the response', async () => {
    for (const body of [Readable.from([ada]), [{ ...ada, id: 2n ** 60n }]])
      expect(
        (await askOnce(appOf(envelope, versioned(routes['GET /people']), (ctx) => (ctx.body = body)))).status,
      ).to.equal(500);
  });

  it('converts once each way behind two of versioned', async () => {
    const create = versioned(routes['POST /person']);
    const app = appOf(create, create, (ctx) => (ctx.body = { id: 1, ...ctx.request.body }));
    const sent = { method: 'POST', headers: { 'content-type': v(1) }, body: JSON.stringify(adaV1) };
    expect((await askOnce(app, sent)).json).to.eql(adaV1);
  });

  it('converts what middleware between two of versioned answers', async () => {
    const fallback = (ctx, next) => next().then(() => (ctx.body = ada));
    const app = appOf(versioned(routes['GET /person']), fallback, versioned(routes['GET /person']));
    expect((await askOnce(app)).json).to.eql(adaV1);
  });

  it('keeps the status and headers of a problem that no middleware of ours sees', async () => {
    const { status, headers } = await askOnce(
      appOf(() => Promise.reject(problem(401, { headers: { 'www-authenticate': 'Bearer' } }))),
    );
    expect([status, headers['www-authenticate']]).to.eql([401, 'Bearer']);
  });
});
