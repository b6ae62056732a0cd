import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { byVersion, type Handler } from 'backcast';
import { loadVersions } from 'backcast/node';
import { expect } from 'chai';
import { Note, routeWith } from './support/ask.js';

describe('loadVersions', () => {
  let root: string;
  before(() => {
    // A space and a hash must be encoded on the way to `import`.
    root = mkdtempSync(join(tmpdir(), 'backcast handlers #'));
    for (const [path, source] of Object.entries({
      'v1/notes.mjs': `export default () => ({ text: 'one' });`,
      'v2/other.mjs': `export const named = 1;`,
      'v2_1/notes.cjs': `module.exports = () => ({ text: 'two point one' });`,
      'V10/notes.mjs': `export default () => ({ text: 'ten' });`,
      'v2025-09-30/dated.mjs': `export default () => ({});`,
      'vendor/notes.mjs': `throw new Error('This is no version.');`,
      'v9.txt': '',
    })) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), source);
    }
  });
  after(() => rmSync(root, { recursive: true }));

  it('serves from the nearest folder that has the module, given a path or a URL', async () => {
    const expected = { 1: 'one', 2: 'one', 2.1: 'two point one', 9: 'two point one', 10: 'ten' };
    for (const directory of [root, pathToFileURL(root), pathToFileURL(root).href]) {
      const handlers = await loadVersions<Handler<any, Request>>(directory, 'notes');
      const ask = routeWith(
        { versions: ['1', '2', '2.1', '9', '10'] },
        { returns: Note },
        byVersion(handlers),
      );
      for (const [label, text] of Object.entries(expected))
        expect((await ask({ accept: `*/*; v=${label}` })).json).to.deep.equal({ text });
    }
  });

  it('takes a date as a folder name', async () => {
    expect(await loadVersions(root, 'dated')).to.have.keys('2025-09-30');
  });

  it('says what is missing', async () => {
    const failure = (name: string) => loadVersions(root, name).catch(String);
    expect(await failure('other')).to.include('v2/other.mjs has no default export');
    expect(await failure('nodes')).to.include('has a module named nodes');
  });
});
