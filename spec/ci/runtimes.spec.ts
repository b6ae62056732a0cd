import { cpSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect } from 'chai';
import { fromTarball, run, tool, write } from '../support/package.js';
import { startProgram, type Program } from '../support/program.js';

describe('other runtimes', () => {
  for (const major of [24, 26]) {
    it(`Node ${major} passes the suite`, () => {
      const env = { PATH: dirname(tool(`node${major}/bin/node`)) + delimiter + process.env.PATH };
      expect(run('.', 'node', ['--version'], env)).to.match(new RegExp(`^v${major}\\.`));
      expect(run('.', 'node', ['node_modules/mocha/bin/mocha.js', 'spec'], env)).to.match(/\d{3,} passing/);
    });
  }

  // Left to themselves, both would listen on every interface.
  for (const [name, command, options, serve] of [
    [
      'Bun',
      '@oven/bun-linux-x64/bin/bun',
      ['--no-install'],
      `console.log(Bun.serve({ ...app, hostname: '127.0.0.1', port: 0 }).url.href);`,
    ],
    [
      'Deno',
      '@deno/linux-x64-glibc/deno',
      ['--cached-only', '--sloppy-imports', '--allow-net=127.0.0.1'],
      `Deno.serve({ hostname: '127.0.0.1', port: 0, onListen: ({ port }) => console.log('http://127.0.0.1:' + port) }, app.fetch);`,
    ],
  ] as const) {
    describe(`${name} serves the fetch example from the installed package`, () => {
      const [V1, V3] = ['application/vnd.acme.v1+json', 'application/vnd.acme.v3+json'];
      const url = '/people/1';
      let server: Program;

      before(async () => {
        cpSync('examples', join(fromTarball(), 'examples'), { recursive: true });
        write(fromTarball(), { 'serve.js': `import app from './examples/frameworks/fetch.ts';\n${serve}` });
        server = await startProgram(tool(command), ['run', ...options, 'serve.js'], {
          cwd: fromTarball(),
          env: { DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' },
        });
      });
      after(() => server?.close());
      const put = (body: string) =>
        server.call({ method: 'PUT', url, headers: { 'content-type': V1 }, body });

      it('in an older version', async () => {
        const { json, headers } = await server.call({ url, headers: { accept: V1 } });
        expect(json).to.deep.equal({ id: 1, fullName: 'Ada Lovelace' });
        expect(headers).to.include({ 'content-type': V1, 'api-version': '1' });
        expect(headers.vary).to.match(/\bAccept(,|$)/);
      });

      it('and keeps what that version cannot see through a write', async () => {
        expect((await put('{"fullName":"Åda 王"}')).status).to.equal(200);
        const { json } = await server.call({ url, headers: { accept: V3 } });
        expect(json).to.deep.equal({ id: 1, firstName: 'Åda', lastName: '王', email: 'ada@example.com' });
      });

      it('and refuses what it must', async () => {
        const unknown = await server.call({ url, headers: { accept: 'application/vnd.acme.v9+json' } });
        const answers = [unknown, await put('{'), await put('{"fullName":1}')];
        expect(answers.map(({ status, json }) => `${status} ${json.code}`)).to.deep.equal([
          '406 UnsupportedApiVersion',
          '400 MalformedBody',
          '422 InvalidBody',
        ]);
      });
    });
  }
});
