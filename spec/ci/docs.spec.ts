import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { typeErrors } from '../support/type-errors.js';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

// A block is a whole program, with its output in a text block after it; or it names the file that it quotes.
const blocks = pages.flatMap((page) => {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^```ts\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm)].map((match) => ({
    title: `${page}:${text.slice(0, match.index).split('\n').length}`,
    code: match[1],
    output: match[2],
    quotes: /^\/\/ (\S+\/\S+\.\w+)\n/.exec(match[1])?.[1],
  }));
});

describe('the docs', () => {
  const programs = blocks.filter((block) => !block.quotes);
  let folder: string;
  const fileOf = (title: string) => join(folder, `${title.replace(/\W+/g, '-')}.ts`);

  before(() => {
    // Inside the checkout, so that the programs find the package and its dev dependencies.
    folder = mkdtempSync('docs-programs-');
    for (const { title, code } of programs) writeFileSync(fileOf(title), code);
  });
  after(() => rmSync(folder, { recursive: true }));

  for (const { title, output } of programs) {
    it(`${title} runs and prints what it says`, async () => {
      const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', fileOf(title)], {
        timeout: 60_000,
      });
      expect(stdout).to.equal(output ?? stdout);
    });
  }

  it('has programs that type-check', () => {
    // An augmentation of Register is global, so such a program is checked alone.
    const files = (augments: boolean) =>
      programs
        .filter(({ code }) => code.includes('declare module') === augments)
        .map(({ title }) => fileOf(title));
    expect([files(false), ...files(true).map((file) => [file])].flatMap((group) => typeErrors(group))).to.eql(
      [],
    );
  });

  for (const { title, code, quotes } of blocks.filter((block) => block.quotes)) {
    it(`${title} quotes ${quotes} as it is`, () => {
      const squeeze = (text: string) => text.replace(/\s+/g, '').replace(/,(?=[)\]}])/g, '');
      const source = squeeze(readFileSync(quotes!, 'utf8'));
      for (const part of code.slice(code.indexOf('\n')).split(/^\s*\/\/ …$/m))
        expect(source).to.include(squeeze(part).replace(/,$/, ''));
    });
  }

  it('links only to files and headings that exist', () => {
    const anchorsOf = (page: string) =>
      [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
        heading!
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = pages.flatMap((page) =>
      [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
        .filter(([, path, anchor]) => {
          const file = path ? join(dirname(page), path) : page;
          return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
    );
    expect(broken).to.eql([]);
  });
});
