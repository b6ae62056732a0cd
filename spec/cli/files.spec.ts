import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { Failure } from '../../src/cli/failure.js';
import { readDocument } from '../../src/cli/files.js';

describe("the command's files", () => {
  let folder: string;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'backcast-files-'))));
  after(() => rmSync(folder, { recursive: true }));
  const read = (content: string | Uint8Array, name = 'document') => {
    writeFileSync(join(folder, name), content);
    return readDocument(join(folder, name));
  };

  const JSON_TEXT = '{ "title": "Åsa", "200": { "min": 1, "max": 9223372036854775807 } }';
  for (const [title, content] of Object.entries({
    JSON: JSON_TEXT,
    'a byte-order mark': `\uFEFF${JSON_TEXT}`,
    'big-endian UTF-16': Buffer.from(`\uFEFF${JSON_TEXT}`, 'utf16le').swap16(),
    YAML: '# Ours\ntitle: Åsa\n200:\n  <<: { min: 1 }\n  max: 9223372036854775807\n',
  }))
    it(`may have ${title}, and keep their large integers`, () => {
      expect(read(content)).to.eql({ title: 'Åsa', 200: { min: 1, max: 9223372036854775807n } });
    });

  for (const [content, message] of [
    [Buffer.from('{"title":"Åsa"}', 'latin1'), 'Save it as UTF-8'],
    ['{"a":1,}', 'is no JSON: at character 6: it has a comma'],
    ['a: 1\na: 2', 'line 2'],
    ['a: !include b.yaml', 'is no YAML'],
    ['just words', 'must hold one object'],
  ] as const)
    it(`are refused with "${message}"`, () => expect(() => read(content)).to.throw(Failure, message));
});
