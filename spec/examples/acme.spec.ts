import { decode, encode } from '@msgpack/msgpack';
import { expect } from 'chai';
import api from '../../examples/acme/api.js';
import { createApp } from '../../examples/acme/app.js';
import { document } from '../../examples/acme/document.js';
import { fitsIn, validDocument } from '../support/openapi.js';
import { startExample } from '../support/program.js';
import { serve } from '../support/serve.js';

describe('the example API', () => {
  it('serves the explorer, and answers the curl lines that it prints', async () => {
    const server = await startExample('acme');
    try {
      expect((await server.call({ url: '/docs' })).text).to.include('<title>Acme API');
      for (const expected of [
        '{"id":1,"firstName":"Ada","lastName":"Lovelace","email":"ada@example.com"}',
        '{"id":1,"fullName":"Ada Lovelace"}',
        'id,firstName,lastName\r\n1,Ada,Lovelace\r\n',
        '<customer><id>1</id><fullName>Ada Lovelace</fullName></customer>',
        '{"id":1,"fullName":"Ada King"}',
        '{"id":1,"firstName":"Ada","lastName":"King","email":"ada@example.com"}',
      ]) {
        const [line] = await server.printed(/^curl.*/);
        const [, url, method, name, value, body] =
          /^curl http:\/\/[^/]+(\S+)(?: -X (\w+))? -H '([\w-]+): ([^']+)'(?: -d '(.*)')?$/.exec(line)!;
        expect((await server.call({ url, method, headers: { [name]: value }, body })).text, line).to.include(
          expected,
        );
      }
    } finally {
      await server.close();
    }
  });

  for (const version of ['1', '2', '3']) {
    it(`takes and gives every media type in version ${version}'s document`, async () => {
      const written = await validDocument(api, version, document);
      const fits = fitsIn(written);
      const server = await serve(createApp());
      const bodyOf = (type: string, { schema, example }: any) => {
        const [sample] = written.components.schemas[schema.$ref.split('/').at(-1)].examples;
        return example ?? (type.endsWith('msgpack') ? encode(sample) : JSON.stringify(sample));
      };
      const exchanges = Object.entries<any>(written.paths).flatMap(([path, { parameters, ...methods }]) =>
        Object.entries<any>(methods).flatMap(([method, { requestBody, responses }]) => {
          const [status, { content }] = Object.entries<any>(responses)[0];
          const bodies = Object.entries<any>(requestBody?.content ?? { '': undefined });
          return Object.entries<any>(content).flatMap(([accept, { schema }]) =>
            bodies.map(([type, media]) => ({
              url: path.replace('{id}', '1'),
              method,
              status,
              accept,
              schema,
              type,
              media,
            })),
          );
        }),
      );
      try {
        expect(exchanges.length).to.be.above(70);
        for (const { url, method, status, accept, schema, type, media } of exchanges) {
          const headers = { accept, ...(media && { 'content-type': type }) };
          const answer = await server.call({ url, method, headers, body: media && bodyOf(type, media) });
          const about = `${method} ${url}, ${type} to ${accept}: ${answer.text}`;
          expect([String(answer.status), answer.headers['api-version']], about).to.eql([status, version]);
          expect(answer.headers['content-type']!.split(';')[0], about).to.equal(accept);
          const value = accept.endsWith('msgpack') ? decode(answer.bytes) : answer.json;
          if (value) expect(fits(schema, value), about).to.equal(true);
        }
        const refused = await server.call({
          method: 'POST',
          url: '/people',
          headers: { 'content-type': 'application/json' },
          body: '{}',
        });
        const { content } = written.paths['/people'].post.responses[refused.status];
        expect(fits(content[refused.headers['content-type']!].schema, refused.json)).to.equal(true);
      } finally {
        await server.close();
      }
    });
  }
});
