import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { fromGit, fromTarball, run, tarball, tool, write } from '../support/package.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const [, program = '', output] = /^```ts\n([^]*?)^```\n\n```text\n([^]*?)^```/m.exec(
  readFileSync('README.md', 'utf8'),
)!;
const node = (folder: string, ...parameters: string[]) => run(folder, process.execPath, parameters);

const compilers = {
  '5.9': tool('typescript/bin/tsc'),
  '6': resolve('node_modules/typescript/bin/tsc'),
  '7': tool('typescript7/bin/tsc'),
};

/** What a user of each entry has installed beside the package. The others get nothing, not even Node's types. */
const peers: Record<string, string[]> = {
  node: ['@types/node'],
  express: ['@types/node', 'express', '@types/express'],
  fastify: ['@types/node', 'fastify'],
  koa: ['@types/node', 'koa', '@types/koa'],
  hono: ['hono'],
  nestjs: ['@types/node', '@nestjs/common', '@nestjs/core', 'rxjs'],
  dto: ['@types/node', '@nestjs/swagger'],
};
const entries = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json')
  .map((path) => ({
    name: join('backcast', path),
    file: join('backcast', manifest.exports[path].default),
    packages: peers[path.slice(2)] ?? [],
  }));

/** Lends the installed project some of the checkout's packages. */
function withPackages(packages: string[], use: (folder: string) => void): void {
  const linkOf = (name: string) => join(fromTarball(), 'node_modules', name);
  for (const name of packages) {
    mkdirSync(dirname(linkOf(name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), linkOf(name));
  }
  try {
    use(fromTarball());
  } finally {
    for (const name of packages) rmSync(linkOf(name));
  }
}

/** Compiles strictly, with declarations written and every library checked. */
function compile(compiler: string, folder: string, files: string[], options: object = {}): void {
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    types: existsSync(join(folder, 'node_modules/@types/node')) ? ['node'] : [],
    strict: true,
    skipLibCheck: false,
    skipDefaultLibCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: '.',
    outDir: 'out',
    ...options,
  };
  write(folder, { 'tsconfig.check.json': JSON.stringify({ compilerOptions, files }) });
  const { status, stdout, stderr } = spawnSync(process.execPath, [compiler, '-p', 'tsconfig.check.json'], {
    cwd: folder,
    encoding: 'utf8',
  });
  const messages = `${stdout}${stderr}`.split(/\n(?! )/).filter(Boolean);
  expect(messages.length > 0, `exit ${status}`).to.equal(status !== 0);
  // A fault within a lent package's own declarations is not this package's.
  expect(messages.filter((message) => !message.startsWith('../'))).to.deep.equal([]);
}

describe('the package', () => {
  for (const [source, install] of Object.entries({ 'its tarball': fromTarball, 'a git URL': fromGit })) {
    describe(`installed from ${source}`, () => {
      for (const [file, module] of [
        ['readme.mjs', ts.ModuleKind.ESNext],
        ['readme.cjs', ts.ModuleKind.CommonJS],
      ] as const) {
        it(`runs the README's program as ${file}`, () => {
          const compilerOptions = { module, target: ts.ScriptTarget.ESNext };
          write(install(), { [file]: ts.transpileModule(program, { compilerOptions }).outputText });
          expect(node(install(), file)).to.equal(output);
        });
      }

      it('has a command that checks a TypeScript module', () => {
        cpSync('examples/acme', join(install(), 'acme'), { recursive: true });
        const backcast = (...parameters: string[]) =>
          run(install(), 'node_modules/.bin/backcast', parameters);
        expect(backcast('--version')).to.include(manifest.version);
        expect(JSON.parse(backcast('openapi', 'acme/api.ts', '1')).paths).to.have.property('/people/{id}');
        write(install(), {
          'document.yaml': 'openapi: 3.1.0\ninfo: { title: From YAML, version: x }\npaths: {}',
        });
        expect(backcast('openapi', 'acme/api.ts', '1', '--document', 'document.yaml')).to.include(
          'From YAML',
        );
        backcast('check', 'acme/api.ts', '--update');
        expect(JSON.parse(backcast('check', 'acme/api.ts', '--json'))).to.include({ ok: true });
      });
    });
  }

  it('holds only the build and the three usual files', () => {
    const packed = run('.', 'tar', ['-tzf', tarball()]).trim().split('\n');
    expect(packed.filter((path) => !path.startsWith('package/dist/'))).to.have.members(
      ['package.json', 'README.md', 'LICENSE'].map((path) => `package/${path}`),
    );
    expect(packed).to.include.members(['LICENSE', 'NOTICE'].map((name) => `package/dist/swagger-ui/${name}`));
  });

  it('has the exports that are committed, which the build completes', () => {
    const packed = JSON.parse(run('.', 'tar', ['-xzOf', tarball(), 'package/package.json']));
    expect(packed.exports).to.deep.equal(manifest.exports);
  });

  it('takes at most 16 MB of disk with all that it depends on', () => {
    expect(parseInt(run(fromTarball(), 'du', ['-sk', 'node_modules'])) * 1024).to.be.within(1e6, 16e6);
  });

  it('brings no framework with it', () => {
    const installed = (name: string) => existsSync(join(fromTarball(), 'node_modules', name));
    expect(Object.keys(manifest.peerDependencies).filter(installed)).to.deep.equal([]);
  });

  it('runs no install script', () => {
    const { packages } = JSON.parse(readFileSync(join(fromTarball(), 'package-lock.json'), 'utf8'));
    expect(Object.keys(packages)).to.include('node_modules/ajv');
    expect(Object.keys(packages).filter((path) => packages[path].hasInstallScript)).to.deep.equal([]);
  });

  it('is clean by publint', () => {
    expect(node('.', tool('publint/src/cli.js'), '--strict', tarball())).to.include('All good');
  });

  it('is clean by arethetypeswrong', () => {
    const options = ['--no-definitely-typed'];
    expect(node('.', tool('@arethetypeswrong/cli/dist/index.js'), tarball(), ...options)).to.include(
      'No problems found',
    );
  });

  for (const [version, compiler] of Object.entries(compilers)) {
    describe(`under TypeScript ${version}`, () => {
      const importing = (names: string[]) =>
        names.map((name, index) => `export * as entry${index} from '${name}';`).join('\n');
      // Exporting what was inferred makes the compiler name every type in it.
      const exporting = program.replace(/^const /gm, 'export const ');

      before(() => expect(node('.', compiler, '--version')).to.include(`Version ${version}.`));

      it("checks the README's program and the plain entries with no @types package", () => {
        const plain = importing(entries.filter(({ packages }) => !packages.length).map(({ name }) => name));
        write(fromTarball(), { 'readme.mts': exporting, 'readme.cts': exporting, 'plain.ts': plain });
        compile(compiler, fromTarball(), ['readme.mts', 'readme.cts', 'plain.ts']);
        compile(compiler, fromTarball(), ['readme.mts'], { module: 'preserve' });
      });

      it('infers what the source does, and refuses the same mistakes', () =>
        withPackages(['@types/node'], (folder) => {
          cpSync('spec/model/types', join(folder, 'types'), { recursive: true });
          compile(compiler, folder, ['types/json-schema.ts', 'types/by-version.ts'], { lib: ['es2022'] });
        }));

      for (const { name, packages } of entries.filter(({ packages }) => packages.length > 0)) {
        it(`loads the declarations of ${name} with only ${packages.join(', ')}`, () =>
          withPackages(packages, (folder) => {
            write(folder, { 'adapter.ts': importing([name]) });
            compile(compiler, folder, ['adapter.ts']);
          }));
      }
    });
  }

  it('has types for a CommonJS project that resolves modules the old way', () => {
    write(fromTarball(), { 'old-way.ts': program });
    compile(compilers['5.9'], fromTarball(), ['old-way.ts'], { module: 'commonjs' });
  });

  it('has one set of types for ES modules and CommonJS', () => {
    write(fromTarball(), {
      'models.cts': `import { model } from 'backcast';
        declare module 'backcast' { interface Register { context: { user: string } } }
        export const Tag = model('Tag', { type: 'object', properties: { name: { type: 'string' } } });`,
      'mixed.mts': `import { createApi, type Context } from 'backcast';
        import { Tag } from './models.cjs';
        const api = createApi({ vendor: 'acme', versions: ['1'], models: [Tag] });
        api.route({ returns: Tag });
        export const user = (context: Context): string => context.user;`,
    });
    compile(compilers['6'], fromTarball(), ['mixed.mts'], { module: 'node16' });
  });

  describe('in a program with both require and import', () => {
    const both = (...flags: string[]) => {
      write(fromTarball(), {
        'both.cjs': `import('backcast').then(async (imported) => {
          const required = require('backcast');
          const adapters = [await import('backcast/fetch'), require('backcast/fetch')];
          const answers = [];
          for (const [own, other] of [[imported, required], [required, imported]]) {
            const Tag = other
              .model('Tag', { type: 'object', properties: { name: { type: 'string' } } })
              .version('1', (v) => v.rename('name', 'label'));
            const api = own.createApi({ vendor: 'acme', versions: ['1', '2'], models: [Tag] });
            const route = api.route({ returns: other.listOf(Tag) });
            for (const { handler } of adapters)
              for (const result of [other.reply([{ name: 'a', secret: 1 }], { status: 201 }), other.problem(404)]) {
                const headers = { accept: 'application/vnd.acme.v1+json' };
                const response = await handler(route, () => result)(new Request('http://127.0.0.1/', { headers }));
                answers.push(response.ok ? response.status + ' ' + (await response.text()) : response.status);
              }
          }
          console.log(JSON.stringify({ isOneCopy: imported.model === required.model, answers }));
        });`,
      });
      return JSON.parse(node(fromTarball(), ...flags, 'both.cjs'));
    };
    const answers = Array(4).fill(['201 [{"label":"a"}]', 404]).flat();

    it('is one copy where require loads ES modules', () =>
      expect(both()).to.deep.equal({ isOneCopy: true, answers }));

    it("is two copies elsewhere, which take each other's models and results", () =>
      expect(both('--no-experimental-require-module')).to.deep.equal({ isOneCopy: false, answers }));
  });

  it('writes a response without loading Ajv or fast-json-stringify', () => {
    write(fromTarball(), {
      'lazy.mjs': `import { createRequire } from 'node:module';
        import { createApi, model } from 'backcast';
        const { cache } = createRequire(import.meta.url);
        const isLoaded = () => Object.keys(cache).some((file) => /node_modules.(ajv|fast-json)/.test(file));
        const Tag = model('Tag', { type: 'object', properties: { name: { type: 'string' } } });
        const api = createApi({ vendor: 'acme', versions: ['1'], models: [Tag] });
        console.log(api.stringify(Tag, { name: 'a' }, '1'), isLoaded());
        api.upgrade(Tag, { name: 'a' }, '1');
        console.log(isLoaded());`,
    });
    expect(node(fromTarball(), 'lazy.mjs')).to.equal('{"name":"a"} false\ntrue\n');
  });

  describe('loads nothing of another entry', () => {
    const hooks = `import { appendFileSync } from 'node:fs';
      export async function resolve(specifier, context, next) {
        const resolved = await next(specifier, context);
        if (specifier.startsWith('backcast') || context.parentURL?.includes('/node_modules/backcast/'))
          appendFileSync('loaded.txt', resolved.url + '\\n');
        return resolved;
      }`;
    /** The files and dependencies that belong to one entry. */
    const owners = {
      'backcast/xml': /\/saxes\//,
      'backcast/csv': /\/csv-parse\//,
      'backcast/form': /\/formats\/form\/index/,
      'backcast/msgpack': /\/@msgpack\//,
      'backcast/contracts': /\/dist\/(shared-contracts|swagger-ui)/,
    };

    for (const { name, file, packages } of entries) {
      it(`for ${name}, which require loads too`, () =>
        withPackages(packages, (folder) => {
          write(folder, {
            'hooks.js': hooks,
            'loaded.txt': '',
            'load.js': `(await import('node:module')).register('./hooks.js', import.meta.url); await import('${name}');`,
            'load.cjs': `console.log(Object.keys(require('${name}')).filter((key) => key !== '__esModule').length);`,
          });
          const count = Number(node(folder, 'load.cjs'));
          expect(count).to.be.above(0);
          // NestJS 12 is itself only an ES module. The Jest project loads the CommonJS build with NestJS 11.
          if (!packages.some((name) => name.startsWith('@nestjs/')))
            expect(Number(node(folder, '--no-experimental-require-module', 'load.cjs'))).to.equal(count);
          node(folder, 'load.js');

          const loaded = readFileSync(join(folder, 'loaded.txt'), 'utf8').split('\n');
          const isForeign = (url: string) =>
            /\/(dist\/cli|jiti)\//.test(url) ||
            Object.entries(owners).some(([owner, pattern]) => owner !== name && pattern.test(url)) ||
            entries.some((other) => ![name, 'backcast'].includes(other.name) && url.endsWith(other.file)) ||
            (['backcast', 'backcast/fetch', 'backcast/hono'].includes(name) && url.startsWith('node:')) ||
            (name === 'backcast' && /\/dist\/shared-(?!core)/.test(url));
          expect(loaded.filter(isForeign)).to.deep.equal([]);
          expect(loaded.some((url) => url.endsWith(file))).to.equal(true);
        }));
    }
  });
});
