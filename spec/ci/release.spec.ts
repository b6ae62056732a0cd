import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { lazy } from '../../src/values.js';
import { project, run, write } from '../support/package.js';

const RELEASE = '1a614be';

const released = (path: string) => run('.', 'git', ['show', `${RELEASE}:${path}`]);
const manifest = JSON.parse(released('package.json'));

const programs = run('.', 'git', ['ls-tree', '--name-only', RELEASE, 'README.md', 'docs/'])
  .split('\n')
  .filter((page) => page.endsWith('.md'))
  .flatMap((page) => {
    const text = released(page);
    return [...text.matchAll(/^```ts\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm)].map((match) => ({
      file: `${page.replace(/\W/g, '-')}-${text.slice(0, match.index).split('\n').length}.ts`,
      code: match[1]!,
      output: match[2],
    }));
  })
  // The other blocks quote the examples.
  .filter(({ code }) => !/^\/\/ \S+\/\S+\.\w+\n/.test(code));

/** A file that exports again all that the release's entries did, by name. Those that exist at run time stay values. */
function everyExport(folder: string): string {
  const entries = Object.entries<{ default?: string }>(manifest.exports).flatMap(([subpath, targets]) => {
    const source = targets.default?.replace(/^\.\/dist(.*)\.js$/, 'src$1.ts');
    return source ? { name: join('backcast', subpath), source: join(folder, source) } : [];
  });
  const program = ts.createProgram(
    entries.map(({ source }) => source),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  return entries
    .flatMap(({ name, source }, index) =>
      checker
        .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(source)!)!)
        .map((symbol) => {
          const isAlias = symbol.flags & ts.SymbolFlags.Alias;
          const isValue =
            (isAlias ? checker.getAliasedSymbol(symbol) : symbol).flags & ts.SymbolFlags.Value &&
            !symbol.declarations!.some(ts.isTypeOnlyImportOrExportDeclaration);
          return `export ${isValue ? '' : 'type '}{ ${symbol.name} as ${symbol.name}${index} } from '${name}';`;
        }),
    )
    .join('\n');
}

/** The release's own files around today's package. Its source is gone, so nothing can reach that instead. */
const folder = lazy(() => {
  const installed = readdirSync('node_modules').filter((name) => !name.startsWith('.'));
  const lent = installed.flatMap((name) =>
    name.startsWith('@') ? readdirSync(`node_modules/${name}`).map((inner) => `${name}/${inner}`) : name,
  );
  const root = project(
    'release',
    lent.map((name) => `node_modules/${name}`),
  );
  run('.', 'git', ['archive', '-o', join(root, 'release.tar'), RELEASE, 'src', 'examples', 'spec']);
  run(root, 'tar', ['-xf', 'release.tar']);
  write(root, { 'exports.ts': everyExport(root) });
  rmSync(join(root, 'src'), { recursive: true });
  const { paths, ...compilerOptions } = ts.parseConfigFileTextToJson('', released('tsconfig.json')).config
    .compilerOptions;
  write(root, {
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    ...Object.fromEntries(programs.map(({ file, code }) => [file, code])),
  });
  return root;
});

const node = (...parameters: string[]) => run(folder(), process.execPath, parameters);

function compile(files: string[], include: string[] = []): void {
  write(folder(), { 'tsconfig.check.json': JSON.stringify({ extends: './tsconfig.json', files, include }) });
  expect(node(resolve('node_modules/typescript/bin/tsc'), '-p', 'tsconfig.check.json')).to.equal('');
}

describe(`what was written for release ${RELEASE}, on the packed package`, () => {
  it('finds every subpath and every export', () => {
    const installed = JSON.parse(readFileSync(join(folder(), 'node_modules/backcast/package.json'), 'utf8'));
    expect(installed.exports).to.include.keys(Object.keys(manifest.exports));
    expect(readFileSync(join(folder(), 'exports.ts'), 'utf8'))
      .to.include('export { createApi as')
      .and.include('export type { Newest as');
    node('--import', 'tsx', 'exports.ts');
    compile(['exports.ts']);
  });

  it("compiles, in the docs' programs and the examples", () => {
    expect(programs).to.have.length(20);
    // An augmentation of Register is global, so such a program is checked alone.
    const files = (augments: boolean) =>
      programs.filter(({ code }) => code.includes('declare module') === augments).map(({ file }) => file);
    compile(files(false), ['examples']);
    for (const file of files(true)) compile([file]);
  });

  for (const { file, output = '' } of programs)
    it(`prints the same in ${file}`, () => expect(node('--import', 'tsx', file)).to.equal(output));

  it("passes the release's tests of its examples", () => {
    const specs = ['spec/examples/*.spec.ts', 'spec/ci/framework-examples.spec.ts'];
    const options = ['--node-option', 'import=tsx', '--timeout', '120000', '--reporter', 'dot'];
    expect(node('node_modules/mocha/bin/mocha.js', ...options, ...specs)).to.match(/\d\d passing/);
  });
});
