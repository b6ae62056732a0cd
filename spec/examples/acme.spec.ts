import { decode, encode } from '@msgpack/msgpack';
import { expect } from 'chai';
import api from '../../examples/acme/api.js';
import { createApp } from '../../examples/acme/app.js';
import { openDatabase, type Database } from '../../examples/acme/database.js';
import { document } from '../../examples/acme/document.js';
import { fitsIn, validDocument } from '../support/openapi.js';
import { startExample } from '../support/program.js';
import { serve } from '../support/serve.js';

describe('the example API', () => {
  let db: Database;
  before(async () => (db = await openDatabase()));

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
        '[{"id":2,"status":"open","customerId":2},{"id":3,"status":"open","customerId":1}]',
        '[{"id":1,"status":"shipped","customer":{"id":1,"fullName":"Ada King"}}]',
      ]) {
        const [line] = await server.printed(/^curl.*/);
        const [, url, method, name, value, body] =
          /^curl '?http:\/\/[^/]+([^\s']+)'?(?: -X (\w+))? -H '([\w-]+): ([^']+)'(?: -d '(.*)')?$/.exec(
            line,
          )!;
        expect((await server.call({ url, method, headers: { [name]: value }, body })).text, line).to.include(
          expected,
        );
      }
    } finally {
      await server.close();
    }
  });

  describe('on its database', () => {
    const V1 = 'application/vnd.acme.v1+json';
    const V3 = 'application/vnd.acme.v3+json';
    let server: Awaited<ReturnType<typeof serve>>;
    before(async () => (server = await serve(createApp(db))));
    after(() => server.close());
    const get = (url: string, accept = V3) => server.call({ url, headers: { accept } });
    const send = (method: string, url: string, body: object, headers = {}) =>
      server.call({ method, url, body: JSON.stringify(body), headers: { 'content-type': V3, ...headers } });
    const add = async () =>
      (await send('POST', '/people', { firstName: 'Mary Ann', lastName: 'Evans', email: 'mae@example.com' }))
        .headers.location!;

    it('links each page of orders to the next, in the words of the client', async () => {
      const first = await get('/orders?status=open&perPage=1', V1);
      expect(first.headers.link).to.equal('</orders?status=open&perPage=1&after=2>; rel="next"');
      const last = await get('/orders?status=open&perPage=1&after=2', V1);
      expect([first.json[0].customer.id, last.json[0].customer.id]).to.eql([2, 1]);
      expect(last.headers).not.to.have.property('link');
    });

    it('refuses a page that is too large', async () => {
      const { status, json } = await get('/orders?perPage=101', V1);
      expect([status, json.errors[0].pointer]).to.eql([400, '/perPage']);
    });

    it('keeps the row and its ETag when a version 1 client writes back what it read', async () => {
      const url = await add();
      const before = await get(url);
      expect((await send('PUT', url, (await get(url, V1)).json, { 'content-type': V1 })).status).to.equal(
        200,
      );
      const after = await get(url);
      expect([after.json, after.headers.etag]).to.eql([before.json, before.headers.etag]);
    });

    it('empties a column that a PATCH removes', async () => {
      const url = await add();
      await send('PATCH', url, { email: null });
      expect((await get(url)).json).to.have.keys('id', 'firstName', 'lastName');
    });

    it('lets only one of two writers with the same ETag through', async () => {
      const url = await add();
      const headers = { 'if-match': (await get(url, V1)).headers.etag };
      const answers = await Promise.all(
        ['A', 'B'].map((lastName) => send('PATCH', url, { lastName }, headers)),
      );
      expect(answers.map(({ status }) => status)).to.have.members([200, 412]);
    });

    it('finds nothing under an id that no column could hold', async () => {
      for (const url of ['/people/99999999999', '/orders/99999999999', '/people/{id}'])
        expect((await get(url)).status).to.equal(404);
    });

    it('refuses text that PostgreSQL cannot hold', async () =>
      expect((await send('POST', '/people', { firstName: 'A\0', lastName: 'B' })).status).to.equal(422));
  });

  for (const version of ['1', '2', '3']) {
    it(`takes and gives every media type in version ${version}'s document`, async () => {
      const written = await validDocument(api, version, document);
      const fits = fitsIn(written);
      const server = await serve(createApp(db));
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
