import { BackcastError, fromHeader, fromPath, fromQuery, reply, type VersionReader } from 'backcast';
import { handler } from 'backcast/node';
import { expect } from 'chai';
import { apiWith, Note, outcome, routeWith } from '../support/ask.js';
import { serve } from '../support/serve.js';

type Row = [url: string, headers: Record<string, string>, expected: string];

function table(title: string, ask: ReturnType<typeof routeWith>, rows: Row[]) {
  describe(title, () => {
    for (const [url, headers, expected] of rows) {
      const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
      it([url, ...lines].join(' with '), async () => {
        expect(outcome(await ask(headers, { url }))).to.equal(expected);
      });
    }
  });
}

const fromHost: VersionReader = {
  source: 'host',
  hint: 'the host v{version}.example.com',
  vary: ['X-Forwarded-Host'],
  read: (request) => /^v(\d+)\./.exec(request.header('x-forwarded-host') ?? '')?.[1],
};

describe('version readers', () => {
  const versions = ['1', '2', '2.1', '3'];
  const readers = [fromPath('/api/v{version}'), fromHeader('X-Version'), fromQuery('ver'), fromHost];
  const ask = routeWith({ versions, readers });

  table('fromHeader', ask, [
    ['/', { 'x-version': 'V3' }, '3'],
    ['/', { 'x-version': '' }, '1'],
    ['/', { 'x-version': '3, 3.0,v3' }, '3'],
    ['/', { 'x-version': '1, 3' }, '400 AmbiguousApiVersion'],
    ['/', { 'x-version': '3, 4' }, '400 UnsupportedApiVersion'],
    ['/', { 'x-version': 'latest' }, '400 UnsupportedApiVersion'],
    ['/', { 'x-version': '__proto__' }, '400 UnsupportedApiVersion'],
  ]);

  table('fromQuery', ask, [
    ['/?page=2&VER=3', {}, '3'],
    ['/?ver=%7E2', {}, '2.1'],
    ['/?ver=', {}, '1'],
    ['/?server=3&q=ver%3D3', {}, '1'],
    ['/?ver=3&ver=3.0', {}, '3'],
    ['/?ver=1&ver=3', {}, '400 AmbiguousApiVersion'],
    ['/?ver=%E0%A4%A', {}, '400 UnsupportedApiVersion'],
  ]);

  table('fromPath', ask, [
    ['/api/v3', {}, '3'],
    ['/Api/V2.1/item', {}, '2.1'],
    ['/api/v3?page=2', {}, '3'],
    ['/api/v2.x/item', {}, '2.1'],
    ['/api/item', {}, '1'],
    ['/api/videos', {}, '1'],
    ['/api/v3d-models', {}, '1'],
    ['/files/api/v3/item', {}, '1'],
    ['/login?next=/api/v3/item', {}, '1'],
    ['/api/v4/item', {}, '404 UnsupportedApiVersion'],
  ]);

  table("a user's own", ask, [
    ['/', { 'x-forwarded-host': 'v3.example.com' }, '3'],
    ['/', { 'x-forwarded-host': 'www.example.com' }, '1'],
    ['/', { 'x-forwarded-host': 'v4.example.com' }, '400 UnsupportedApiVersion'],
  ]);

  table('together', ask, [
    ['/api/v3/item?ver=3.0', { 'x-version': 'v3', accept: 'application/vnd.acme.v3+json' }, '3'],
    ['/api/v2/item', {}, '2'],
    ['/api/v2/item?ver=2.1', {}, '2.1'],
    ['/api/v2.1/item', { 'x-version': '2' }, '2.1'],
    ['/api/v2/item', { accept: 'application/json; version=2.1' }, '2.1'],
    ['/api/v2/item', { 'x-version': '2.x' }, '2.1'],
    ['/api/v2.0/item', { 'x-version': '2.x' }, '2'],
    ['/api/v2/item', { accept: 'application/json;v=3, application/json;v=2;q=0.1' }, '2'],
    ['/api/v2.0/item', { 'x-version': '2.1' }, '400 AmbiguousApiVersion'],
    ['/api/v3/item?ver=2.1', {}, '400 AmbiguousApiVersion'],
    ['/api/v2/item', { accept: 'application/json;v=3, */*;q=0.1' }, '400 AmbiguousApiVersion'],
    ['/api/v2/item', { 'x-version': '2.7' }, '400 UnsupportedApiVersion'],
    ['/api/v2/item', { accept: 'application/json;v=4' }, '406 UnsupportedApiVersion'],
    ['/api/v2/item', { accept: 'application/json;v=2;q=0, */*' }, '406 NotAcceptable'],
  ]);

  table("onConflict: 'first'", routeWith({ versions, readers, onConflict: 'first' }), [
    ['/api/v1/item?ver=3', { 'x-version': '2' }, '1'],
    ['/api/videos?ver=3', { 'x-version': '2' }, '2'],
    ['/?ver=3', { 'x-version': '' }, '3'],
    ['/api/v1/item?ver=4', { accept: 'application/json;v=3' }, '1'],
    ['/', { accept: 'application/json;v=3' }, '3'],
    ['/api/v4/item?ver=3', {}, '404 UnsupportedApiVersion'],
    ['/?ver=1&ver=3', {}, '400 AmbiguousApiVersion'],
  ]);

  it('takes a repeated header line as a repeat of its source', async () => {
    const server = await serve(handler(apiWith({ readers }).route(), () => undefined));
    try {
      expect(outcome(await server.call({ headers: { 'x-version': ['2', '2'] } }))).to.equal('2');
      expect(outcome(await server.call({ headers: { 'x-version': ['2', '3'] } }))).to.equal(
        '400 AmbiguousApiVersion',
      );
    } finally {
      await server.close();
    }
  });

  it('varies by every header that a reader looks at, on a refusal too', async () => {
    for (const url of ['/', '/api/v4'])
      expect((await ask({}, { url })).headers.vary).to.equal('Accept, X-Version, X-Forwarded-Host');
  });

  it("merges Vary with the handler's", async () => {
    const varying = (vary: string) =>
      routeWith({ readers: [fromHeader('X-Version')] }, { returns: Note }, () =>
        reply({}, { headers: { vary } }),
      )();
    expect((await varying('Origin, accept')).headers.vary).to.equal('Origin, accept, X-Version');
    expect((await varying('*')).headers.vary).to.equal('*');
  });

  it('lists ways to name a version when one is required, and each of them works', async () => {
    const strict = routeWith({ readers, defaultVersion: 'required' });
    const { json } = await strict();
    expect(json).to.include({ status: 400, code: 'ApiVersionUnspecified' });
    for (const [way, headers, url] of [
      ['Accept: application/vnd.acme.v3+json', { accept: 'application/vnd.acme.v3+json' }, '/'],
      ['the path /api/v3', {}, '/api/v3'],
      ['X-Version: 3', { 'x-version': '3' }, '/'],
      ['ver=3', {}, '/?ver=3'],
      ['the host v3.example.com', { 'x-forwarded-host': 'v3.example.com' }, '/'],
    ] as const) {
      expect(json.detail).to.include(way);
      expect(outcome(await strict(headers, { url }))).to.equal('3');
    }
  });

  it('blames the server, not the client, for a reader that throws or is async', async () => {
    for (const read of [() => expect.fail('broken'), async () => '2']) {
      const errors: unknown[] = [];
      const answer = await routeWith({
        readers: [{ ...fromHost, read: read as never }],
        onError: (error) => errors.push(error),
      })();
      expect(answer.status).to.equal(500);
      expect(errors).to.have.length(1);
    }
  });

  describe('api.stripVersion', () => {
    for (const [template, url, expected] of [
      ['/api/v{version}', '/api/v2/item?page=3', '/api/item?page=3'],
      ['/api/v{version}', '/api/v2', '/api'],
      ['/api/v{version}', '/api/v7/item', '/api/item'],
      ['/api/v{version}', '/api/videos/v2', '/api/videos/v2'],
      ['/api/v{version}', 'https://example.com/api/v2/item', 'https://example.com/api/item'],
      ['/v{version}', '/v2', '/'],
      ['/v{version}', '/v2?page=3', '/?page=3'],
      ['/v{version}/', '/v2.1/item', '/item'],
      ['/{version}', '/2025-09-30/item', '/item'],
      ['/{version}', '/item/2', '/item/2'],
      ['/APIv{version}', '/APIv2/Item', '/API/Item'],
      ['/api-v{version}', '/api-v2/item', '/api/item'],
      ['/v{version}/shop', '/v2/shop/item', '/shop/item'],
      ['/a.b/v{version}', '/axb/v2/item', '/axb/v2/item'],
    ] as const) {
      it(`${url} under ${template}`, () => {
        expect(apiWith({ readers: [fromPath(template)] }).stripVersion(url)).to.equal(expected);
      });
    }
  });

  it('refuses a reader that could never work', () => {
    expect(() => fromHeader('API Version')).to.throw(BackcastError, "header's name");
    expect(() => fromQuery('')).to.throw(BackcastError, "parameter's name");
    for (const template of ['/api/:version', 'api/v{version}', '/{tenant}/v{version}'])
      expect(() => fromPath(template)).to.throw(BackcastError, '/api/v{version}');
    expect(() => apiWith({ readers: [fromHeader as never] })).to.throw(BackcastError, 'readers must be');
    expect(() => apiWith({ onConflict: 'last' as never })).to.throw(BackcastError, "'reject' or 'first'");
  });
});
