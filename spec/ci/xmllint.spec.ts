import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { createApi, model } from 'backcast';
import { xml } from 'backcast/xml';
import { casesOf, samples } from '../formats/samples.js';
import { codec, readWith } from '../formats/support.js';
import { definitions, payloads } from '../support/github.js';

function xmllint(options: string[], input?: Uint8Array) {
  const { error, status, stdout, stderr } = spawnSync('xmllint', ['--nonet', ...options], { input });
  if (error) throw error;
  // A namespace error is reported, but leaves the status 0.
  return { stdout, complaints: stderr.toString() + (status === 0 ? '' : `status ${status}`) };
}

function complaintsAbout(documents: Uint8Array[]): string {
  const folder = mkdtempSync(join(tmpdir(), 'backcast-xmllint-'));
  try {
    const files = documents.map((_, index) => join(folder, `${index}.xml`));
    files.forEach((file, index) => writeFileSync(file, documents[index]));
    return xmllint(['--noout', ...files]).complaints;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describe('xmllint', () => {
  const format = xml();
  const models = new Map(
    Object.entries(definitions).map(([name, schema]) => [name, model(name, schema as any)]),
  );
  const api: any = createApi({
    vendor: 'github',
    versions: ['1'],
    models: [...models.values()],
    formats: [format],
  });
  const write = ({ model, payload }: (typeof payloads)[0]) => api.serialize(models.get(model), payload, '1');

  it('complains of what is not XML', () => {
    for (const document of ['<a>', '<1/>', '<p:a/>'])
      expect(complaintsAbout([Buffer.from(document)])).not.to.equal('');
  });

  it("accepts GitHub's 277 payloads", () => {
    expect(payloads).to.have.length(277);
    expect(complaintsAbout(payloads.map(write))).to.equal('');
  });

  it('accepts what random schemas give', () => {
    const cases = fc.sample(casesOf(samples), { seed: 6, numRuns: 500 });
    const documents = cases.flatMap(({ schema, values }) => values.map(codec(format, schema).bytes));
    expect(complaintsAbout(documents)).to.equal('');
  });

  for (const options of [['--format'], ['--c14n'], ['--encode', 'UTF-16'], ['--encode', 'ISO-8859-1']]) {
    it(`${options.join(' ')} gives the same values`, () => {
      for (const example of payloads.filter((_, index) => index % 5 === 0)) {
        const event = models.get(example.model);
        const { stdout } = xmllint([...options, '-'], write(example));
        expect(readWith(api, event, format, stdout), example.model).to.eql(
          api.convert(event, example.payload, '1'),
        );
      }
    });
  }
});
