import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { reply } from 'backcast';
import { handler } from 'backcast/node';
import { expect } from 'chai';
import fc from 'fast-check';
import { apiWith, Note } from '../support/ask.js';
import { startExample } from '../support/program.js';
import { call, serve, type Answer, type Sent } from '../support/serve.js';

interface Replica {
  port: number;
  close(): Promise<void>;
}

const configuration = (port: number, replicas: Replica[], directives: string) => `
  daemon off;
  pid nginx.pid;
  events {}
  http {
    access_log off;
    ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join(' ')}
    proxy_cache_path cache keys_zone=api:1m;
    upstream replicas { ${replicas.map((replica) => `server 127.0.0.1:${replica.port};`).join(' ')} }
    server {
      listen 127.0.0.1:${port};
      location / {
        proxy_pass http://replicas;
        proxy_cache api;
        # Keeps whatever the application does not forbid, refusals too.
        proxy_cache_valid any 10m;
        add_header X-Cache $upstream_cache_status always;
        add_header X-Replica $upstream_addr always;
        ${directives}
      }
    }
  }`;

async function withNginx(replicas: Replica[], directives: string, use: (port: number) => Promise<void>) {
  const folder = mkdtempSync(join(tmpdir(), 'backcast-nginx-'));
  // Under root, the workers run as another user.
  chmodSync(folder, 0o755);
  const { port, close } = await serve(() => undefined);
  await close();
  writeFileSync(join(folder, 'nginx.conf'), configuration(port, replicas, directives));
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: 'inherit',
  });
  const exited = once(nginx, 'exit');
  try {
    // nginx writes this file once it listens.
    while (!existsSync(join(folder, 'nginx.pid')))
      await Promise.race([setTimeout(20), exited.then(() => expect.fail('nginx did not start.'))]);
    await use(port);
  } finally {
    nginx.kill();
    await exited.finally(() => rmSync(folder, { recursive: true }));
  }
}

const COMPARED = ['content-type', 'api-version', 'etag', 'vary', 'deprecation', 'api-supported-versions'];
const representation = ({ status, headers, text }: Answer) =>
  JSON.stringify([status, COMPARED.map((name) => headers[name]), text]);

/** Sends a seeded mix, eight at a time, and compares each answer with what a replica says when asked directly. */
async function replay(replicas: Replica[], requests: fc.Arbitrary<Sent>, directives = '') {
  const waiting = fc.sample(requests, { seed: 9111, numRuns: 1000 });
  const seen = { wrong: [] as string[], hits: new Set<unknown>(), hitCount: 0, replicas: new Set<unknown>() };
  await withNginx(replicas, directives, async (port) => {
    const client = async () => {
      for (let sent = waiting.pop(); sent; sent = waiting.pop()) {
        const cached = await call(port, sent);
        const direct = await call(replicas[0]!.port, sent);
        if (representation(cached) !== representation(direct))
          seen.wrong.push(`${JSON.stringify(sent)} got ${representation(cached)}`);
        if (cached.headers['x-cache'] !== 'HIT') seen.replicas.add(cached.headers['x-replica']);
        else {
          seen.hitCount++;
          seen.hits.add(cached.headers['api-version'] ?? cached.status);
        }
      }
    };
    await Promise.all(Array.from({ length: 8 }, client));
  });
  return seen;
}

const mix = (urls: string[], headers: Record<string, string[]>) =>
  fc.record({
    url: fc.constantFrom(...urls),
    headers: fc.record(
      Object.fromEntries(Object.entries(headers).map(([name, values]) => [name, fc.constantFrom(...values)])),
      { requiredKeys: [], noNullPrototype: true },
    ),
  }) as fc.Arbitrary<Sent>;

function twoReplicas(start: () => Promise<Replica>): Replica[] {
  const replicas: Replica[] = [];
  before(async () => replicas.push(await start(), await start()));
  after(() => Promise.all(replicas.map((replica) => replica.close())));
  return replicas;
}

function itCaches(replicas: Replica[], requests: fc.Arbitrary<Sent>, cached: unknown[]) {
  it('has cache hits, and never a wrong representation', async () => {
    const seen = await replay(replicas, requests);
    expect(seen.wrong).to.deep.equal([]);
    expect([...seen.hits]).to.have.members(cached);
    expect(seen.hitCount).to.be.above(300);
    expect(seen.replicas.size).to.equal(2);
  });
}

describe('two replicas behind a caching nginx', () => {
  describe('of the example API', () => {
    const accept = [
      ...['1', '2', '3', '9'].map((label) => `application/vnd.acme.v${label}+json`),
      'application/json; version=3',
      'application/vnd.acme.v1+json;q=0, */*',
      'text/html, */*;q=0.8',
    ];
    const requests = mix(['/people', '/people/1', '/orders/1'], { accept });
    itCaches(
      twoReplicas(() => startExample('acme')),
      requests,
      ['1', '2', '3', 406],
    );
  });

  describe('of the report example, with versions in the path, a header and Accept', () => {
    const replicas = twoReplicas(() => startExample('reports'));
    const requests = mix(['/api/reports/1', '/api/v1/reports/2', '/api/v2/reports/1', '/api/v2/reports'], {
      'api-version': ['1', '2.0', '2.1', '7'],
      accept: ['application/json', 'application/vnd.reports.v2.1+json', '*/*; v=1'],
    });
    itCaches(replicas, requests, ['1.0', '2.0', '2.1', 400]);

    it('has wrong ones if nginx ignores Vary, so this check can fail', async () => {
      expect((await replay(replicas, requests, 'proxy_ignore_headers Vary;')).wrong).to.not.deep.equal([]);
    });

    it("answers 304 from the cache only to the same version's tag", () =>
      withNginx(replicas, '', async (port) => {
        const get = (headers: Sent['headers']) => call(port, { url: '/api/reports/1', headers });
        const etag = (await get({ 'api-version': '2.0' })).headers.etag!;
        await get({ 'api-version': '2.1' });
        for (const [version, status] of Object.entries({ '2.0': 304, '2.1': 200 })) {
          const answer = await get({ 'api-version': version, 'if-none-match': etag });
          expect([answer.status, answer.headers['x-cache']]).to.deep.equal([status, 'HIT']);
        }
      }));
  });

  describe('of an API that pins accounts, one of them to a retired version', () => {
    const replicas = twoReplicas(() => {
      const api = apiWith({
        versions: [{ label: '1', sunset: '2020-01-01' }, '2', '3'],
        defaultVersion: (request: IncomingMessage) => request.headers.pin as string | undefined,
      });
      const headers = { 'cache-control': 'public, max-age=60' };
      return serve(handler(api.route({ returns: Note }), () => reply({ text: 'hello' }, { headers })));
    });
    const accept = ['*/*', '*/*;v=2', '*/*;v=3', 'application/json;v=2', 'application/json, */*;v=3;q=0.5'];
    itCaches(replicas, mix(['/'], { pin: ['1', '2', '3'], accept }), ['2', '3']);
  });
});
