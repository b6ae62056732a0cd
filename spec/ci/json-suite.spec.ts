import { readdirSync, readFileSync } from 'node:fs';
import { json } from 'backcast';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { thing } from '../support/models.js';
import { callFetch } from '../support/serve.js';
import { sharedPath } from '../support/shared.js';

describe('the documents that every JSON parser must accept', () => {
  const folder = sharedPath('data/json-test-suite/test_parsing');
  const files = readdirSync(folder);

  it('are 95', () => expect(files).to.have.length(95));

  for (const file of files) {
    it(`${file} is read, and written again by each writer`, async () => {
      const body = readFileSync(`${folder}/${file}`);
      const expected = JSON.parse(body.toString());
      for (const writer of ['bytes', 'JSON.stringify', 'fast-json-stringify'] as const) {
        const { api, Thing } = thing({}, undefined, [], { formats: [json({ writer })] });
        const seen: unknown[] = [];
        const echo = handler(api.route({ accepts: Thing, returns: Thing }), ({ body }) => {
          seen.push(body);
          return body;
        });
        const answer = await callFetch(echo, {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body,
        });
        expect(seen, answer.text).to.eql([expected]);
        expect(answer.text, writer).to.equal(JSON.stringify(expected));
      }
    });
  }
});
