import { cpSync } from 'node:fs';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { servesExplorer, servesPeople } from '../support/deployed.js';
import { project, tool } from '../support/package.js';
import { startProgram, type Program } from '../support/program.js';
import { callFetch, type Sent } from '../support/serve.js';
import { threads } from './projects/worker/threads.js';

/** Bundles with Wrangler's conditions, and runs in Cloudflare's runtime. */
function startWorker(name: string): Promise<Program> {
  const folder = project(name, ['node_modules/hono', 'node_modules/zod']);
  cpSync('spec/ci/projects/worker', folder, { recursive: true });
  cpSync('examples', `${folder}/examples`, { recursive: true });
  buildSync({
    absWorkingDir: folder,
    entryPoints: [`${name}.ts`],
    outfile: 'worker.js',
    bundle: true,
    format: 'esm',
    keepNames: true,
    conditions: ['workerd', 'worker', 'browser'],
  });
  const workerd = tool('@cloudflare/workerd-linux-64/bin/workerd');
  return startProgram(workerd, ['serve', 'config.capnp', '--control-fd=1'], { cwd: folder }, /"port":(\d+)/);
}

describe('a Cloudflare Worker', () => {
  let worker: Program;
  before(async () => (worker = await startWorker('worker')));
  after(() => worker?.close());
  const call = (sent: Sent) => worker.call(sent);

  describe('through the fetch adapter', () => servesPeople(call, '/fetch/people/1'));
  describe('through the Hono adapter', () => servesPeople(call, '/hono/people/1'));
  servesExplorer(call, '/docs');

  it('streams a list in every format', async () => {
    for (const format of ['json', 'xml', 'csv', 'ndjson', 'msgpack']) {
      const headers = { accept: `application/vnd.acme.v1+${format}` };
      const { status, text } = await call({ url: '/fetch/people', headers });
      expect([status, text.match(/Lovelace|King/g)?.length], format).to.deep.equal([200, 2]);
      expect(text).to.include('fullName').and.not.include('example.com');
    }
  });

  for (const [version, text] of [
    ['1', 'body'],
    ['2', 'text'],
  ] as const) {
    const type = `application/vnd.acme.v${version}+json`;
    const thread = (reply: object) =>
      JSON.stringify({ id: 1, [text]: 'Edited', replies: [{ id: 2, [text]: 'Too', ...reply }] });
    const cases: (readonly [number, string, string?, string?])[] = [
      [200, 'GET'],
      [409, 'DELETE'],
      [
        200,
        'PUT',
        `<Comment><id>1</id><${text}>Edited</${text}><note/></Comment>`,
        `application/vnd.acme.v${version}+xml`,
      ],
      [
        200,
        'POST',
        `id=1&${text}=Posted&attachment[path]=/b&attachment[bytes]=2`,
        'application/x-www-form-urlencoded',
      ],
      ...['POST', 'PUT', 'PATCH'].flatMap((method) => [
        [200, method, thread({ attachment: { url: 'https://example.com/b' } })] as const,
        [422, method, thread({ attachment: { path: 'b', bytes: 1 } })] as const,
        [422, method, thread({ [text]: 'spam' })] as const,
      ]),
    ];

    it(`answers as Node does for Zod, unions and nested models, in version ${version}`, async () => {
      for (const [status, method, body, given = type] of cases) {
        const sent = {
          method,
          url: '/thread',
          body,
          headers: { accept: type, ...(body && { 'content-type': given }) },
        };
        const [there, here] = [
          await call(sent),
          await callFetch(threads[method as keyof typeof threads], sent),
        ];
        expect([there.status, there.json, there.headers.saved], `${method} ${body}`).to.deep.equal([
          status,
          here.json,
          here.headers.saved,
        ]);
      }
    });
  }

  it('is told the remedy if it never called api.compile()', async () => {
    const uncompiled = await startWorker('uncompiled');
    try {
      for (const sent of [
        {},
        { method: 'PUT', headers: { 'content-type': 'application/json' }, body: '{}' },
      ]) {
        expect((await uncompiled.call(sent)).status).to.equal(500);
        expect((await uncompiled.call({ url: '/error' })).text).to.include('api.compile()');
      }
    } finally {
      await uncompiled.close();
    }
  });
});
