// Follows the tutorial as a reader does: writes each file, types each command, and compares what it prints.
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { run, tarball, write } from '../support/package.js';
import { startProgram, type Program } from '../support/program.js';

const page = readFileSync('docs/tutorial.md', 'utf8');
const blocks = [...page.matchAll(/^(`{3,})(\w*)\n([^]*?)^\1\n/gm)].map((match) => ({
  line: page.slice(0, match.index).split('\n').length,
  language: match[2],
  text: match[3]!,
}));

describe('the tutorial', () => {
  let parent: string;
  let folder: string;
  let app: Program | undefined;

  before(() => {
    parent = mkdtempSync(join(tmpdir(), 'backcast-tutorial-'));
    mkdirSync((folder = join(parent, 'app')));
    copyFileSync(tarball(), join(parent, basename(tarball())));
  });
  after(async () => {
    await app?.close();
    rmSync(parent, { recursive: true });
  });

  async function type(command: string): Promise<string> {
    if (command === 'node app.js') {
      await app?.close();
      app = await startProgram(process.execPath, ['app.js'], { cwd: folder });
      return '';
    }
    const line = command.replace(':3000', `:${app?.port}`);
    return run(folder, 'bash', ['-c', `exec 2>&1; ${line}`], { npm_config_prefer_offline: 'true' });
  }

  for (const { line, language, text } of blocks) {
    it(`can be followed at line ${line}`, async () => {
      if (language === 'js') return write(folder, { [/^\/\/ (\S+)\n/.exec(text)![1]!]: text });
      expect(language).to.equal('console');
      let session = '';
      for (const [, command] of text.matchAll(/^\$ (.*)/gm))
        session += `${`$ ${command}\n${await type(command!)}`.replaceAll('\r', '').trimEnd()}\n`;
      expect(session).to.equal(text);
    });
  }
});
