import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { run, tool } from '../support/package.js';

const read = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const ranges: Record<string, string> = read('package.json').peerDependencies;

/** `npm test` has the newest of the rest. Hono 5 needs Node 22. */
const sets = {
  '.ci/peers/lowest': process.execPath,
  '.ci/peers/lowest-of-last-major': tool('node24/bin/node'),
  '.ci/tools': tool('node24/bin/node'),
};

/** The packages that a folder's lock file has at its top, by their own names and not by an alias. */
const packagesIn = (folder: string) =>
  Object.entries<any>(read(`${folder}/package-lock.json`).packages)
    .filter(([path]) => path.lastIndexOf('node_modules/') === 0)
    .map(([path, { name = path.replace('node_modules/', ''), version }]) => ({ name, version }));

describe('the peer ranges', () => {
  const versionsOf = (peer: string, folders: string[]) =>
    folders.flatMap(packagesIn).flatMap(({ name, version }) => (name === peer ? [version] : []));

  for (const [name, range] of Object.entries(ranges))
    it(`are tried at both ends for ${name}`, () => {
      for (const part of range.split(' || ')) {
        const [major, minor = 0, patch = 0] = part.slice(1).split('.');
        expect(versionsOf(name, Object.keys(sets))).to.include(`${major}.${minor}.${patch}`);
        expect(versionsOf(name, ['.', '.ci/tools']).map((version) => version.split('.')[0])).to.include(
          major,
        );
      }
    });

  for (const [folder, node] of Object.entries(sets))
    it(`pass the adapters' suite with the versions of ${folder}`, () => {
      const options = ['--no-config', '--timeout=60000', '--reporter=dot', 'spec/support/peers-suite.mjs'];
      const printed = run('.', node, ['--import=tsx', 'node_modules/mocha/bin/mocha.js', ...options], {
        PEERS: folder,
      });
      expect(printed).to.match(/\d{4} passing/);
    });
});
