import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

function sourceOf(name) {
  const places = ['adapters/*', 'adapters/*/index', 'formats/*/index', '*/index', '*'].map(
    (place) => `src/${place.replace('*', name)}.ts`,
  );
  const source = places.find(existsSync);
  if (!source) throw new Error(`package.json exports ./${name}, but there is none of ${places.join(', ')}.`);
  return source;
}

/** One for each key of `exports`. To add one, write `"./name": {}` there and build. */
export const entries = Object.keys(manifest.exports)
  .filter((subpath) => subpath !== './package.json')
  .map((subpath) => {
    const name = subpath.slice(2) || 'index';
    return { subpath, name, source: sourceOf(name) };
  });

/**
 * Where `require` can load an ES module (`module-sync` in Node, `module` in bundlers) it gets that one, so
 * that a program which uses both has one copy. TypeScript finds the declarations beside each file.
 */
const targetsOf = (name) => ({
  'module-sync': `./dist/${name}.js`,
  module: `./dist/${name}.js`,
  require: `./dist/${name}.cjs`,
  default: `./dist/${name}.js`,
});

export function completeExports() {
  const exports = { ...manifest.exports };
  for (const { subpath, name } of entries) exports[subpath] = targetsOf(name);
  if (isDeepStrictEqual(exports, manifest.exports)) return;
  writeFileSync('package.json', `${JSON.stringify({ ...manifest, exports }, null, 2)}\n`);
}
