import { json, problem, reply } from 'backcast';
import { expect } from 'chai';
import { Note, outcome, routeWith, yaml } from '../support/ask.js';

const V1 = 'application/vnd.acme.v1+json';
const V2 = 'application/vnd.acme.v2+json';

const tagged = (etag: string, status?: number) =>
  routeWith({ formats: [json(), yaml] }, { returns: Note }, () =>
    reply({ text: 'a' }, { status, headers: { etag, 'cache-control': 'max-age=60' } }),
  );
const tagFor = async (own: string, accept = V1) => (await tagged(own)({ accept })).headers.etag!;

describe('ETags', () => {
  it('differ for each state, version and format, though the bytes are equal', async () => {
    const tags = [
      await tagFor('7'),
      await tagFor('8'),
      await tagFor('7', V2),
      await tagFor('7', 'application/vnd.acme.v1+yaml'),
    ];
    expect(new Set(tags).size).to.equal(4);
  });

  it('are valid however the handler wrote its own, and stay weak or strong', async () => {
    expect(await tagFor('"7"')).to.equal(await tagFor('7'));
    expect(await tagFor('W/"7"')).to.equal(`W/${await tagFor('7')}`);
    for (const own of ['7', 'a "b" c', 'a,b', '']) expect(await tagFor(own)).to.match(/^"[!#-~]+"$/);
  });

  it('are not invented', async () => {
    expect((await routeWith()()).headers).to.not.have.property('etag');
  });

  describe('If-None-Match', () => {
    it('gives a 304 with the headers that a cache needs, and no body', async () => {
      const etag = await tagFor('7');
      for (const method of ['GET', 'HEAD']) {
        const { status, headers, text } = await tagged('7')(
          { accept: V1, 'if-none-match': etag },
          { method },
        );
        expect([status, text]).to.deep.equal([304, '']);
        expect(headers).to.deep.equal({
          etag,
          vary: 'Accept',
          'api-version': '1',
          'cache-control': 'max-age=60',
        });
      }
    });

    const rows: [title: string, header: () => Promise<string>, status: number][] = [
      ['a tag that a proxy made weak', async () => `W/${await tagFor('7')}`, 304],
      ['one of a list', async () => `"a,b", ${await tagFor('7', V2)},${await tagFor('7')}`, 304],
      ['*', async () => '*', 304],
      ['an earlier state', () => tagFor('6'), 200],
      ["another version's tag", () => tagFor('7', V2), 200],
      ["another format's tag", () => tagFor('7', 'application/yaml'), 200],
      ["the handler's bare tag", async () => '"7"', 200],
      ['an unclosed quote', async () => (await tagFor('7')).slice(0, -1), 200],
    ];
    for (const [title, header, status] of rows) {
      it(`gives ${status} for ${title}`, async () => {
        expect((await tagged('7')({ accept: V1, 'if-none-match': await header() })).status).to.equal(status);
      });
    }

    it('gives 304 for * where there is no tag', async () => {
      expect((await routeWith()({ 'if-none-match': '*' })).status).to.equal(304);
    });

    it('comes after negotiation, and spares writes and errors', async () => {
      const any = { 'if-none-match': '*' };
      expect(outcome(await tagged('7')({ ...any, accept: 'text/plain' }))).to.equal('406 NotAcceptable');
      expect((await tagged('7')(any, { method: 'POST' })).status).to.equal(200);
      expect((await tagged('7', 404)(any)).status).to.equal(404);
    });
  });

  describe('ifMatch', () => {
    const rows: [
      title: string,
      header: () => Promise<string | undefined>,
      own: string | undefined,
      status: number,
    ][] = [
      ['no header', async () => undefined, '7', 204],
      ['the tag that was read', () => tagFor('7'), '7', 204],
      ['a tag read in another version and format', () => tagFor('7', 'text/yaml; v=3'), '"7"', 204],
      ['a tag with tildes and spaces', () => tagFor('a~b~c d'), 'a~b~c d', 204],
      ['a tag from before the API had versions', async () => '"7"', '7', 204],
      ['one of a list', async () => `${await tagFor('6')}, ${await tagFor('7')}`, '7', 204],
      ['*', async () => '*', '7', 204],
      ['* where nothing is stored', async () => '*', undefined, 412],
      ['an earlier state', () => tagFor('6'), '7', 412],
      ['a state whose tag only begins alike', () => tagFor('7~a'), '7', 412],
      ['a weak tag', () => tagFor('W/"7"'), 'W/"7"', 412],
      ['text that is no tag', async () => '7', '7', 412],
    ];
    for (const [title, header, own, status] of rows) {
      it(`gives ${status} for ${title}`, async () => {
        const ask = routeWith({}, {}, ({ ifMatch }) => (ifMatch(own) ? undefined : problem(412)));
        const value = await header();
        const answer = await ask(value === undefined ? {} : { 'if-match': value }, { method: 'DELETE' });
        expect(answer.status).to.equal(status);
      });
    }
  });

  it('are left off the reply to a PUT whose body was converted', async () => {
    const Memo = Note.version('1', (v) => v.rename('text', 'words'));
    const ask = routeWith({ models: [Memo] }, { accepts: Memo, returns: Memo }, ({ body }) =>
      reply(body, { headers: { etag: '8', 'last-modified': 'Tue, 01 Jan 2030 00:00:00 GMT' } }),
    );
    const put = (type: string) => ask({ 'content-type': type }, { method: 'PUT', body: '{}' });
    expect((await put(V1)).headers).to.not.have.any.keys('etag', 'last-modified');
    expect((await put(V2)).headers).to.include.keys('etag', 'last-modified');
  });
});
