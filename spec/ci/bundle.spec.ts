import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { servesExplorer, servesPeople } from '../support/deployed.js';
import { project, write } from '../support/package.js';
import { startProgram, type Program } from '../support/program.js';
import type { Sent } from '../support/serve.js';

describe('an esbuild bundle', () => {
  for (const [format, outfile] of [
    ['esm', 'server.mjs'],
    ['cjs', 'server.cjs'],
  ] as const) {
    describe(`as ${outfile}, with no node_modules beside it`, () => {
      let server: Program;
      before(async () => {
        const folder = project(`bundle-${format}`);
        for (const source of ['examples', 'spec/ci/projects/bundle'])
          cpSync(source, join(folder, source), { recursive: true });
        const options = { absWorkingDir: folder, bundle: true, platform: 'node', minify: true } as const;
        const { warnings } = buildSync({
          ...options,
          entryPoints: ['spec/ci/projects/bundle/server.ts'],
          format,
          outfile,
        });
        expect(warnings).to.deep.equal([]);
        rmSync(join(folder, 'node_modules'), { recursive: true });
        server = await startProgram(process.execPath, [outfile], { cwd: folder });
      });
      after(() => server?.close());
      const call = (sent: Sent) => server.call(sent);

      servesPeople(call, '/people/1');
      servesExplorer(call, '/docs');
    });
  }

  it('holds Swagger UI only if the explorer is used', () => {
    const folder = project('bundle-size');
    const holdsSwaggerUi = (name: string) => {
      write(folder, { 'in.js': `export { ${name} } from 'backcast/contracts';` });
      buildSync({
        absWorkingDir: folder,
        entryPoints: ['in.js'],
        bundle: true,
        format: 'esm',
        outfile: 'out.js',
      });
      return readFileSync(join(folder, 'out.js'), 'utf8').includes('swagger-ui/files.json');
    };
    expect(['openapi', 'explorer'].map(holdsSwaggerUi)).to.deep.equal([false, true]);
  });
});
