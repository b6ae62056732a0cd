import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { servesExplorer, servesPeople } from '../support/deployed.js';
import { project, run, write } from '../support/package.js';
import { startProgram, type Program } from '../support/program.js';
import type { Sent } from '../support/serve.js';

const NEXT = 'node_modules/next/dist/bin/next';
const env = { NEXT_TELEMETRY_DISABLED: '1' };

/** Turbopack follows no link out of a project, so these are copied, with all that they depend on. */
function copyTools(folder: string, names: string[]): void {
  const query = names.flatMap((name) => [`:root > [name="${name}"]`, `:root > [name="${name}"] *`]).join();
  for (const { location } of JSON.parse(run('.ci/tools', 'npm', ['query', query])))
    cpSync(join('.ci/tools', location), join(folder, location), { recursive: true });
}

describe('a Next.js app, built and started', () => {
  let server: Program;
  before(async () => {
    const folder = project('next');
    copyTools(folder, ['next', 'react', 'react-dom', 'typescript', '@types/react', '@types/jest']);
    cpSync('spec/ci/projects/next', folder, { recursive: true });
    // Next.js names a TypeScript module without an extension.
    for (const file of ['acme/api.ts', 'acme/models.ts', 'frameworks/people.ts'].map(
      (path) => `examples/${path}`,
    ))
      write(folder, { [file]: readFileSync(file, 'utf8').replaceAll(".js';", "';") });
    expect(run(folder, process.execPath, [NEXT, 'build'], env)).not.to.match(/warning/i);
    server = await startProgram(process.execPath, [NEXT, 'start', '--hostname', '127.0.0.1', '--port', '0'], {
      cwd: folder,
      env,
    });
  });
  after(() => server?.close());
  const call = (sent: Sent) => server.call(sent);

  servesPeople(call, '/api/people/1');
  servesExplorer(call, '/docs');

  it('lets redirect() and notFound() reach Next.js', async () => {
    const [moved, gone] = [await call({ url: '/old' }), await call({ url: '/gone' })];
    expect([moved.status, moved.headers.location, gone.status]).to.deep.equal([307, '/api/people/1', 404]);
  });
});
