import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { Failure } from '../../src/cli/failure.js';
import { run } from '../../src/cli/run.js';

const urlOf = (path: string) => new URL(`../../${path}`, import.meta.url);
const TSX = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const CORE = JSON.stringify(urlOf('src/index.ts').href);

const apiCode = (field = 'email', more = '') => `createApi({
  vendor: 'acme',
  versions: ['1', '2'],
  models: [model('Person', { type: 'object', properties: { ${field}: { type: 'string' } } })${more}],
})`;
const esm = (code = apiCode()) => `import { createApi, model } from ${CORE};\nexport default ${code};\n`;

describe('the backcast command', () => {
  let folder: string;
  let lock: string;
  let modules = 0;
  beforeEach(
    () => (lock = join((folder = mkdtempSync(join(tmpdir(), 'backcast cli '))), 'backcast.lock.json')),
  );
  afterEach(() => rmSync(folder, { recursive: true }));

  function file(source: string, name = `api${modules++}.mjs`): string {
    writeFileSync(join(folder, name), source);
    return join(folder, name);
  }
  const check = (source: string, ...options: string[]) =>
    run(['check', file(source), '--lock', lock, ...options]);

  async function failure(outcome: Promise<unknown>, exitCode: number, ...parts: string[]) {
    const error = await outcome.catch((thrown) => thrown);
    expect(error).to.be.instanceOf(Failure).and.include({ exitCode });
    for (const part of parts) expect(error.message).to.include(part);
  }

  /** Runs the real thing, in the test's folder. */
  async function backcast(...args: string[]) {
    const main = fileURLToPath(urlOf('src/cli/main.ts'));
    const child = spawn(process.execPath, ['--import', TSX, main, ...args], { cwd: folder });
    const closed = new Promise((resolve) => child.on('close', resolve));
    const [stdout, stderr] = await Promise.all(
      [child.stdout, child.stderr].map(async (stream) =>
        (await stream.setEncoding('utf8').toArray()).join(''),
      ),
    );
    return { stdout, stderr, code: await closed };
  }

  it('records, passes, fails with a step, and passes once the step is pasted', async () => {
    await failure(check(esm()), 2, 'There is no', '--update');
    expect((await check(esm(), '--update')).text).to.equal(`Recorded ${lock}. Commit it.\n`);
    expect(await check(esm())).to.include({ exitCode: 0, text: `Every version is as ${lock} has it.\n` });

    const { code, stdout } = await backcast('check', file(esm(apiCode('mail'))));
    expect([code, stdout]).to.eql([
      1,
      `Breaking changes:
  Person, versions 1, 2: email was removed, or renamed to mail (responses).

To mend Person, add this step, above those for older versions:
  .version('2', (v) => v.rename('mail', 'email'))

1 breaking change. Mend and check again, or run with --update if you mean to break these clients.
`,
    ]);
    expect((await check(esm(apiCode('mail', /\.version.*/.exec(stdout)![0])))).exitCode).to.equal(0);
  });

  it('accepts a break with --update, replacing the file whole and keeping its line ends', async () => {
    await check(esm(), '--update');
    writeFileSync(lock, readFileSync(lock, 'utf8').replaceAll('\n', '\r\n'));
    const { ino } = statSync(lock);
    expect((await check(esm(), '--update')).json).to.include({ ok: true, updated: false });
    const { text, exitCode } = await check(esm(apiCode('mail')), '--update');
    expect([exitCode, text.split('\n')[0]]).to.eql([0, 'Breaking changes, now accepted:']);
    expect(statSync(lock).ino).to.not.equal(ino);
    expect(readFileSync(lock, 'utf8')).to.include('"mail": { "type": "string" }\r\n');
    expect(readdirSync(folder).filter((name) => !name.endsWith('.mjs'))).to.eql(['backcast.lock.json']);
  });

  it('passes a lock of format 1 as it is, and rewrites it on --update', async () => {
    const [module, old] = ['api.ts', 'backcast.lock.json'].map((name) =>
      urlOf(`spec/contracts/check-format-1/${name}`),
    );
    writeFileSync(lock, readFileSync(old));
    const source = `export { default } from ${JSON.stringify(module.href)};`;
    const { text, exitCode } = await check(source);
    expect([exitCode, readFileSync(lock, 'utf8')]).to.eql([0, readFileSync(old, 'utf8')]);
    expect(text).to.match(/^Nothing breaks a client.* has format 1.*--update/);
    expect((await check(source, '--update')).text).to.equal(`Recorded ${lock}. Commit it.\n`);
    expect(JSON.parse(readFileSync(lock, 'utf8'))).to.include({ lockFormat: 2 });
    expect((await check(source)).text).to.include('Every version is as');
  });

  it('lists warnings, which fail nothing', async () => {
    const source = `import { createApi, model } from ${CORE};
      const Person = model('Person', { type: 'object', properties: { email: { type: 'string' } } });
      const api = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Person], onWarning() {} });
      api.route({ returns: Person }).warn('The route is mounted twice.');
      export default api;`;
    for (const options of [['--update'], []]) {
      const { text, json, exitCode } = await check(source, ...options);
      const message = 'The route is mounted twice.';
      expect(json).to.deep.include({ warnings: [{ code: 'InvalidConfiguration', message }] });
      expect([exitCode, text.startsWith(`Warnings:\n  ${message}\n`)]).to.eql([0, true]);
    }
  });

  it('never overwrites a lock that it cannot read', async () => {
    for (const [text, part] of [
      ['{ "lockFormat": 3 }', 'has format 3'],
      ['{', 'is damaged'],
      ['<<<<<<< HEAD', 'has a merge conflict'],
    ]) {
      writeFileSync(lock, text);
      await failure(check(esm(), '--update'), 2, `${lock} ${part}`);
      expect(readFileSync(lock, 'utf8')).to.equal(text);
    }
    rmSync(lock);
    mkdirSync(lock);
    await failure(check(esm()), 2, 'Cannot read');
    await failure(
      run(['check', file(esm()), '--update', '--lock', join(folder, 'no', 'lock')]),
      2,
      'Cannot write',
    );
  });

  it('counts a step that no longer fits its model as a break', async () => {
    const source = esm(apiCode('mail', ".version('1', (v) => v.without('email'))"));
    await failure(check(source), 1, "Person, version 1: without('email') names no field");
    await failure(run(['types', file(source)]), 2, 'names no field');
  });

  it("runs examples with the module's context, and fails on them even with --update", async () => {
    const source = esm(
      apiCode('id', ".version('1', (v) => v.had('who', { type: 'string' }, (_, context) => context.who))"),
    ).replace('properties', 'examples: [{}], properties');
    expect((await check(`${source}export const context = { who: 'Ada' };`, '--update')).exitCode).to.equal(0);
    expect(readFileSync(lock, 'utf8')).to.include('"who": "Ada"');
    expect((await check(`${source}export const context = { who: 7 };`, '--update')).exitCode).to.equal(1);
  });

  it('prints types, OpenAPI and the changelog, or writes them', async () => {
    const module = file(esm(apiCode('email', ".version('1', (v) => v.rename('email', 'mail'))")));
    expect((await run(['types', module, 'v1'])).text).to.include('  mail?: string;');
    expect((await run(['types', '--version', '1', module])).json).to.include({ version: '1' });
    expect((await run(['types', module])).json).to.include({ version: '2' });
    expect((await run(['changelog', module])).text).to.match(/^# Changelog[^]*`mail`/);
    const document = file('{ "info": { "title": "Ours" } }', 'base.json');
    await run(['openapi', module, '1', '--document', document, '--out', join(folder, 'out.json')]);
    const { info, components } = JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8'));
    expect([info.title, ...Object.keys(components.schemas.Person.properties)]).to.eql(['Ours', 'mail']);
  });

  it('loads TypeScript, and CommonJS with its own copy of the package', async () => {
    file(`export * from ${CORE};`, 'core.mjs');
    file(`export enum Field { Name = 'email' }`, 'field.ts');
    const required = `const { createApi, model } = require(${JSON.stringify(fileURLToPath(urlOf('src/index.ts')))});`;
    await check(esm(), '--update');
    for (const module of [
      file(
        `import { createApi, model } from './core.mjs';\nimport { Field } from './field.js';\nconst api: object = await ${apiCode('[Field.Name]')};\nexport default api;`,
        'api.ts',
      ),
      file(`${required} module.exports = ${apiCode()};`, 'plain.cjs'),
      file(`${required} exports.__esModule = true; exports.default = ${apiCode()};`, 'compiled.cjs'),
    ])
      expect((await run(['check', module, '--lock', lock])).text, module).to.include('Every version is as');
  });

  it("follows a tsconfig's paths, and does without one that is broken", async () => {
    file(esm(), 'real.mjs');
    file('{ "compilerOptions": { "paths": { "@app": ["./real.mjs"] } } }', 'tsconfig.json');
    expect((await run(['types', file("export { default } from '@app';", 'alias.ts')])).text).to.include(
      'Person',
    );
    file('{ "extends": "not-installed" }', 'tsconfig.json');
    expect((await run(['types', file(esm())])).text).to.include('Person');
  });

  it('answers --help and --version', async () => {
    expect((await run(['check', '--help'])).text).to.match(/^Usage: backcast/);
    expect((await run(['--version'])).text).to.equal(
      `${JSON.parse(readFileSync(urlOf('package.json'), 'utf8')).version}\n`,
    );
  });

  it('names each misuse', async () => {
    for (const [args, message] of [
      [[], 'Name a command'],
      [['chekc', 'a'], "no command 'chekc'"],
      [['constructor', 'a'], "no command 'constructor'"],
      [['check'], 'Name the module'],
      [['check', 'a', '--updte'], 'no option --updte'],
      [['check', 'a', '--update=no'], 'takes no value'],
      [['check', 'a', '--lock', '--update'], '--lock needs a file'],
      [['check', 'a', 'b'], "the argument 'b'"],
      [['types', 'a', '--update'], 'types takes no --update'],
      [['types', 'a', '--version'], 'backcast types api.ts 1'],
      [['types', 'a', '2', '--version', '1'], "the argument '2'"],
      [['types', 'nowhere.js'], 'nowhere.js does not exist'],
      [['types', join(file(''), 'api.js')], 'does not exist'],
      [['types', folder], 'is a folder'],
      [['types', file('export default 1')], 'is no API'],
      [['types', file(esm().replace('default', 'const acme ='))], 'Add: export default acme;'],
      [['types', file('\nthrow new Error("no database")', 'throws.mjs')], 'throws.mjs:2): no database'],
      [['types', file('import "not-installed"')], 'not-installed'],
      [['types', file('const = ;', 'syntax.ts')], 'Cannot load'],
      [['openapi', file(esm()), '--document', file('a: [', 'a.yaml')], 'is no YAML'],
    ] as [string[], string][])
      await failure(run(args), 2, message);
  });

  it("keeps every digit of a YAML document's integers", async () => {
    const document = file(
      'info: { title: Ours }\nx-limits: [9223372036854775807, 9223372036854775808]',
      'a.yaml',
    );
    const { text } = await run(['openapi', file(esm()), '--document', document]);
    expect(text).to.include('[\n    9223372036854775807,\n    9223372036854775808\n  ]');
  });

  it('pipes a large document whole, from a module that logs and keeps running', async () => {
    const large = apiCode().replace("type: 'object'", "description: 'x'.repeat(3e6), type: 'object'");
    const module = file(`${esm(large)}console.log('listening'); setInterval(() => {}, 1000);
      Promise.reject(new Error('port in use')); await new Promise((resolve) => setTimeout(resolve));`);
    const { code, stdout, stderr } = await backcast('openapi', module);
    expect([code, stderr]).to.eql([
      0,
      'listening\nbackcast: Ignoring an error in something that the module started: port in use\n',
    ]);
    expect(JSON.parse(stdout).components.schemas.Person.description).to.have.length(3e6);
  });

  it('exits 2 with one sentence, or with JSON, however the module goes wrong', async () => {
    const [version, exits, hangs] = await Promise.all([
      backcast('types', file(esm()), '9'),
      backcast('check', file('process.exit(0)'), '--json'),
      backcast('check', file('await new Promise(() => {})')),
    ]);
    expect(version).to.eql({
      code: 2,
      stdout: '',
      stderr: "backcast: '9' names no version of this API. It has 1, 2.\n",
    });
    expect([exits.code, JSON.parse(exits.stdout).ok, exits.stderr]).to.eql([2, false, '']);
    expect([hangs.code, /^backcast: The module never finished[^\n]*\n$/.test(hangs.stderr)]).to.eql([
      2,
      true,
    ]);
  });
});
