import { getRequestListener } from '@hono/node-server';
import { byVersion, createApi, json, model } from 'backcast';
import { csv } from 'backcast/csv';
import { versioned } from 'backcast/express';
import backcast from 'backcast/fastify';
import { handler } from 'backcast/hono';
import { versioned as koaVersioned } from 'backcast/koa';
import { expect } from 'chai';
import express from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { object, text } from '../support/models.js';
import { call, serve } from '../support/serve.js';

const Note = model('Note', object({ text }));
const api = createApi({
  vendor: 'acme',
  versions: ['1', '2', '3', '4'],
  models: [Note],
  formats: [json(), csv()],
});
const read = api.route({ returns: Note });
const write = api.route({ accepts: Note, returns: Note });

describe("byVersion, given a framework's own controllers,", () => {
  const pick = (answering) => byVersion({ '2': answering({ text: 'old' }), '4': answering({ text: 'new' }) });
  const inExpress = (app) =>
    app.get(
      '/',
      versioned(read),
      pick((note) => (_req, res) => res.json(note)),
    );
  const apps = {
    'Express 5': () => inExpress(express()),
    'Express 4': () => inExpress(express4()),
    Koa: () =>
      new Koa()
        .use(koaVersioned(read))
        .use(pick((note) => (ctx) => (ctx.body = note)))
        .callback(),
    async Fastify() {
      const app = Fastify().decorate('isApp', true);
      app.register(backcast);
      const answering = (note) =>
        function (this: any) {
          return this.isApp && note;
        };
      await app.get('/', { config: { backcast: read } }, pick(answering)).ready();
      return app.routing;
    },
  };
  for (const [name, create] of Object.entries(apps))
    it(`picks the nearest in ${name}`, async () => {
      const { port, close } = await serve(await create());
      const answers = await Promise.all(
        [1, 2, 3, 4].map((label) =>
          call(port, { headers: { accept: `application/vnd.acme.v${label}+json` } }),
        ),
      ).finally(close);
      expect(answers.map(({ json }) => json.text ?? json.code)).to.eql([
        'UnsupportedApiVersion',
        'old',
        'old',
        'new',
      ]);
    });
});

describe("text that the app's own parser has decoded", () => {
  const apps = {
    Express: express().post('/', express.text({ type: 'text/*' }), versioned(write), (req, res) =>
      res.json(req.body),
    ),
    Hono: getRequestListener(
      new Hono().post(
        '/',
        (c, next) => c.req.text().then(next),
        handler(write, ({ body }) => body),
      ).fetch,
      { overrideGlobalObjects: false },
    ),
  };
  for (const [name, app] of Object.entries(apps))
    it(`is refused in ${name} only if a byte was lost`, async () => {
      const { port, close } = await serve(app);
      const post = (body) => call(port, { method: 'POST', headers: { 'content-type': 'text/csv' }, body });
      const [lost, whole] = await Promise.all([
        post(Buffer.from('text\nZoë', 'latin1')),
        post(Buffer.from('text\nZoë \uFFFD')),
      ]).finally(close);
      expect([lost.status, lost.json.code, whole.json]).to.eql([
        400,
        'MalformedBody',
        { text: 'Zoë \uFFFD' },
      ]);
    });
});
