import { exec } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'rolldown';
import { swaggerUiFiles } from '../src/contracts/explorer/swagger-ui.cjs';
import { completeExports, entries } from './entries.js';

const COMMAND = 'cli/main';
/** Only the command uses it, and installed it would take several times the disk. */
const BUNDLED = 'yaml';
const sources = Object.fromEntries(entries.map(({ name, source }) => [name, source]));

/** Other packages stay outside the bundle. So do the source's CommonJS files, which both builds share. */
const outside = {
  name: 'outside',
  resolveId(id, importer) {
    if (id === BUNDLED) return null;
    if (id.endsWith('.cjs')) return { id: `./${basename(id)}`, external: true };
    return importer && !id.startsWith('.') && !isAbsolute(id) ? { id, external: true } : null;
  },
};

const bundle = (format, extension, input) =>
  build({
    input,
    plugins: [outside],
    // For Node, the bundler would import node:module, which other runtimes lack.
    platform: 'neutral',
    tsconfig: 'src/tsconfig.json',
    preserveEntrySignatures: 'strict',
    makeAbsoluteExternalsRelative: false,
    onLog: (level, log, handle) => handle(level === 'warn' ? 'error' : level, log),
    output: {
      dir: 'dist',
      format,
      exports: 'named',
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `shared-[name].${extension}`,
      minifyInternalExports: false,
      // Editors read the doc comments from the declarations.
      comments: false,
      // One file for all that the main entry reaches: each further file slows the start.
      codeSplitting: { groups: [{ name: 'core', test: /src[\\/]index\.ts$/ }] },
    },
  });

/** One set for both builds, so that their types are the same types. It is CommonJS, which either can import. */
async function declare() {
  await promisify(exec)('tsc -p src --noCheck');
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
}

function declareEntry({ name, source }, exported) {
  const module = source.replace(/^src(.*)\.ts$/, '$1.js');
  let text = `export * from './types${module}';\n`;
  if (exported.includes('default')) {
    // An ES module would take all of a CommonJS module for its default, so that goes by way of a name.
    writeFileSync(`dist/types/${name}-default.d.ts`, `export { default as value } from '.${module}';\n`);
    text += `export { value as default } from './types/${name}-default.js';\n`;
  }
  for (const extension of ['d.ts', 'd.cts']) writeFileSync(`dist/${name}.${extension}`, text);
}

/** Most declarations describe what no entry exposes, and each takes a block of the user's disk. */
function dropUnreachedDeclarations() {
  const reached = new Set(entries.map(({ name }) => join('dist', `${name}.d.ts`)));
  for (const file of reached) {
    const code = readFileSync(file, 'utf8').replace(/^\s*\/\*\*[^]*?\*\//gm, '');
    for (const [, path] of code.matchAll(/(?:from |import[ (])['"](\.[^'"]*)\.js['"]/g))
      reached.add(join(dirname(file), `${path}.d.ts`));
  }
  for (const path of readdirSync('dist/types', { recursive: true })) {
    const file = join('dist/types', path);
    if (file.endsWith('.d.ts') && !reached.has(file)) rmSync(file);
  }
}

function takeSwaggerUi() {
  for (const name of ['LICENSE', 'NOTICE', 'swagger-ui-bundle.js.LICENSE.txt'])
    cpSync(`node_modules/swagger-ui-dist/${name}`, `dist/swagger-ui/${name}`);
  writeFileSync('dist/swagger-ui/files.json', JSON.stringify(swaggerUiFiles()));
  writeFileSync(
    'dist/swagger-ui.cjs',
    "exports.swaggerUiFiles = () => require('./swagger-ui/files.json');\n",
  );
}

completeExports();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
const [, { output }] = await Promise.all([
  declare(),
  bundle('es', 'js', { ...sources, [COMMAND]: `src/${COMMAND}.ts` }),
  bundle('cjs', 'cjs', sources),
]);
for (const entry of entries)
  declareEntry(entry, output.find(({ fileName }) => fileName === `${entry.name}.js`).exports);
dropUnreachedDeclarations();
chmodSync(`dist/${COMMAND}.js`, 0o755);
cpSync('src/on-demand.cjs', 'dist/on-demand.cjs');
cpSync(`node_modules/${BUNDLED}/LICENSE`, `dist/cli/${BUNDLED}.LICENSE`);
takeSwaggerUi();
