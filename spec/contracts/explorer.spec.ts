import { execFileSync } from 'node:child_process';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import Router from '@koa/router';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { model } from 'backcast';
import { explorer, openapi, type Explorer } from 'backcast/contracts';
import { expect } from 'chai';
import express from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { apiOf, integer, object, refusal, text } from '../support/models.js';
import { call, callFetch, serve } from '../support/serve.js';

const PATH = '/internal/api-docs';
const Person = model('Person', object({ id: integer, name: text })).version('1', (v: any) =>
  v.rename('name', 'fullName'),
);

function personApi(options: object = {}) {
  const api = apiOf([Person], options);
  api.route({ method: 'GET', path: '/person', returns: Person });
  return api;
}

const ask = (docs: Explorer, query: string, method = 'GET') =>
  callFetch(async (request) => docs.fetch(request), { method, url: `/docs${query}` });

async function inNest(adapter: any, docs: Explorer) {
  const app = await NestFactory.create(class AppModule {}, adapter, { logger: false });
  app.use(PATH, docs.node);
  const server = await app.listen(0, '127.0.0.1');
  return { port: (server.address() as AddressInfo).port, close: () => app.close() };
}

// docs/openapi.md shows each of these.
const mounts: Record<string, (docs: Explorer) => Promise<{ port: number; close(): Promise<unknown> }>> = {
  'node:http': (docs) => serve(docs.node),
  'a fetch handler': (docs) => serve(getRequestListener(docs.fetch, { overrideGlobalObjects: false })),
  'Express 5': (docs) => serve(express().use('/internal', express.Router().get('/api-docs', docs.node))),
  'Express 4': (docs) => serve(express4().get(PATH, docs.node)),
  Hono(docs) {
    const app = new Hono().get(PATH, (c) => docs.fetch(c.req));
    return serve(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  },
  Koa(docs) {
    const router = new Router().get(PATH, (ctx) => (ctx.body = docs.fetch(ctx)));
    return serve(new Koa().use(router.routes()).callback());
  },
  async Fastify(docs) {
    const app = Fastify().get(PATH, docs.node);
    await app.listen({ port: 0, host: '127.0.0.1' });
    return { port: (app.server.address() as AddressInfo).port, close: () => app.close() };
  },
  'NestJS on Express': (docs) => inNest(new ExpressAdapter(), docs),
  'NestJS on Fastify': (docs) => inNest(new FastifyAdapter(), docs),
};

describe('the explorer', () => {
  for (const [framework, mount] of Object.entries(mounts)) {
    it(`serves its page and all that the page needs in ${framework}, under a prefix`, async () => {
      const api = personApi();
      const { port, close } = await mount(explorer(api));
      try {
        const page = await call(port, { url: `${PATH}?version=1` });
        expect(page.headers).to.include({ 'content-type': 'text/html; charset=utf-8' });
        const types = [];
        for (const [, link] of page.text.matchAll(/(?:src|href|data-document)="(?!data:)([^"]*)"/g)) {
          expect(link).to.match(/^\?/);
          const { status, headers, bytes } = await call(port, {
            url: PATH + link.replace(/&(amp|#38);/g, '&'),
          });
          expect([status, String(bytes.length)], link).to.eql([200, headers['content-length']]);
          types.push(headers['content-type']!.split(';')[0]);
        }
        expect(new Set(types)).to.have.keys('text/css', 'text/javascript', 'text/html', 'application/json');
        expect((await call(port, { url: `${PATH}?openapi=1` })).json).to.eql(openapi(api, '1'));
        const head = await call(port, { method: 'HEAD', url: `${PATH}?version=1` });
        expect([head.status, head.text, head.headers['content-type']]).to.eql([
          200,
          '',
          page.headers['content-type'],
        ]);
        expect((await call(port, { url: `${PATH}?version=9` })).status).to.equal(404);
      } finally {
        await close();
      }
    });
  }

  it('opens on the newest version, and marks the deprecated and the retired', async () => {
    const versions = [{ label: '1', sunset: '2020-01-01' }, { label: '2', deprecated: '2020-01-01' }, '3'];
    const page = await ask(explorer(personApi({ versions })), '');
    const options = [...page.text.matchAll(/<option([^>]*)>([^<]*)/g)];
    expect(options.map(([, attributes, label]) => [label.trim(), attributes.includes('selected')])).to.eql([
      ['3 (newest)', true],
      ['2 (deprecated)', false],
      ['1 (retired)', false],
    ]);
  });

  it('shows a model before and after, and folds what stays the same', async () => {
    const many = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`f${index}`, text]));
    const Wide = model('Wide', object({ ...many, 'place?': object({ city: text, zip: integer }) })).version(
      '1',
      (v: any) => v.rename('place.city', 'place.town'),
    );
    const page = (await ask(explorer(apiOf([Wide])), '?changelog')).text;
    expect(page.match(/<(del|ins)>[^<]*/g)).to.eql(['<del>    town: string', '<ins>    city: string']);
    expect(page).to.include('26 unchanged lines').and.not.include('f15');
  });

  it("keeps users' text as text", async () => {
    const markup = '"><script>alert(1)</script>';
    const Odd = model(markup, object({ [markup]: text })).version('1', (v: any) =>
      v.describe(markup).without([markup]),
    );
    const versions = [{ label: '1', deprecated: '2020-01-01', link: 'JavaScript:alert(1)' }, '2'];
    const docs = explorer(apiOf([Odd], { versions }), { document: { info: { title: markup } } });
    for (const query of ['?version=1', '?changelog'])
      expect((await ask(docs, query)).text)
        .to.include('&#60;script&#62;alert')
        .and.not.match(/<script>|javascript:/i);
  });

  it('lets a browser keep a file only under the address that names its contents', async () => {
    const docs = explorer(personApi());
    const link = /\?file=explorer\.css[^"]*/.exec((await ask(docs, '')).text)![0].replace('&#38;', '&');
    expect((await ask(docs, link)).headers['cache-control']).to.include('immutable');
    expect((await ask(docs, '?file=explorer.css&hash=old')).headers['cache-control']).to.equal('no-cache');
  });

  for (const [query, method, status] of [
    ['?file=../package.json', 'GET', 404],
    ['?file=constructor', 'GET', 404],
    ['?openapi=%', 'GET', 404],
    ['', 'POST', 405],
  ] as const) {
    it(`answers ${method} ${query} with ${status}`, async () => {
      expect((await ask(explorer(personApi()), query, method)).json).to.include({ status });
    });
  }

  it('asks for the document at the first request, and sees routes that are added later', async () => {
    const api = personApi();
    let calls = 0;
    const docs = explorer(api, { document: () => ({ info: { title: `Call ${++calls}` } }) });
    expect(calls).to.equal(0);
    expect((await ask(docs, '?openapi')).json.info).to.include({ title: 'Call 1', version: '3' });
    api.route({ path: '/late' });
    const { info, paths } = (await ask(docs, '?openapi')).json;
    expect([info.title, Object.keys(paths)]).to.eql(['Call 1', ['/person', '/late']]);
  });

  it('tells onError, and not the visitor, of a document that it cannot use', async () => {
    const errors: Error[] = [];
    const api = personApi({ onError: (error: Error) => errors.push(error) });
    const { json } = await ask(explorer(api, { document: { swagger: '2.0' } }), '');
    expect(json).to.eql({ title: 'Internal Server Error', status: 500 });
    expect(errors.map(({ message }) => message).join()).to.include('Swagger 2.0');
  });

  it('refuses a misspelt option at start-up', () => {
    refusal(
      () => explorer(personApi(), { path: '/docs' } as any),
      'InvalidConfiguration',
      "no option 'path'",
    );
  });

  it('is not loaded with the core', () => {
    const hook = `export const load = (url, context, next) => /src.contracts|swagger/.test(url) ? Promise.reject(new Error('loaded')) : next(url, context)`;
    const program = `(await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
      for (const entry of ['index', 'contracts/index'])
        console.log(await import('./src/' + entry + '.ts').then(() => 'clean', (error) => error.message));`;
    const output = execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', program]);
    expect(String(output)).to.equal('clean\nloaded\n');
  });
});
