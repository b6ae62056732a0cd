import { expect } from 'chai';
import fc from 'fast-check';
import { createApi, json, listOf, model } from 'backcast';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import { integer, list, object, text } from '../support/models.js';
import { callFetch } from '../support/serve.js';
import { casesOf, rows, samples } from './samples.js';
import { boolean, codec, number, pointersOf } from './support.js';

const formats = [json(), xml(), csv(), ndjson(), msgpack()];

const MEDIA_TYPES: Record<string, string[]> = {
  json: ['application/json'],
  xml: ['application/xml', 'text/xml'],
  csv: ['text/csv'],
  ndjson: ['application/x-ndjson', 'application/ndjson', 'application/jsonl'],
  msgpack: ['application/vnd.msgpack', 'application/msgpack', 'application/x-msgpack'],
};

/** `{ a: [[…]] }`, so many levels deep. */
const NESTED: Record<string, (depth: number) => string | Uint8Array> = {
  json: (depth) => `{"a":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`,
  xml: (depth) => `<Thing>${'<a _type="array">'.repeat(depth - 1)}${'</a>'.repeat(depth - 1)}</Thing>`,
  csv: (depth) => `a\r\n${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}`,
  ndjson: (depth) => NESTED.json(depth),
  msgpack: (depth) => Buffer.from(`81a161${'91'.repeat(depth - 2)}90`, 'hex'),
};

const Line = model('Line', object({ id: integer, quantity: integer, 'gift?': boolean })).version(
  '1',
  (v: any) => v.without('gift'),
);
const Order = model(
  'Order',
  object({ id: { ...integer, readOnly: true }, first: text, last: text, 'email?': text, lines: list(Line) }),
)
  .version('2', (v: any) => v.without('email'))
  .version('1', (v: any) =>
    v.replace(
      ['first', 'last'],
      { name: text },
      {
        down: ({ first, last }: any) => ({ name: `${first} ${last}` }),
        up: ({ name }: any) => ({ first: name.split(' ')[0], last: name.split(' ').slice(1).join(' ') }),
      },
    ),
  );
const lines = [
  { id: 1, quantity: 2, gift: true },
  { id: 2, quantity: 5, gift: false },
];
const stored = { id: 7, first: 'Grace Brewster', last: 'Hopper', email: 'grace@example.com', lines };
const api: any = createApi({ vendor: 'acme', versions: ['1', '2', '3'], models: [Order, Line], formats });

for (const format of formats) {
  const { name } = format;
  const typeOf = (version: string) => `application/vnd.acme.v${version}+${name}`;

  describe(`the ${name} format`, () => {
    const get = (accept: string) =>
      callFetch(
        handler(api.route({ returns: listOf(Order) }), () => [stored]),
        { headers: { accept } },
      );
    const put = (contentType: string, body: Uint8Array) =>
      callFetch(
        handler(api.route({ accepts: Order, returns: Order }), ({ applyTo }: any) => applyTo(stored)),
        {
          method: 'PUT',
          headers: { 'content-type': contentType, accept: 'application/vnd.acme.v3+json' },
          body,
        },
      );

    it('answers to its suffix and to its plain types', async () => {
      for (const type of [typeOf('1'), ...MEDIA_TYPES[name]]) {
        const { headers, bytes } = await get(type);
        expect(headers['content-type']).to.equal(/xml|csv/.test(name) ? `${type}; charset=utf-8` : type);
        expect(bytes).to.eql(Buffer.from(api.serialize(listOf(Order), [stored], typeOf('1'))));
      }
      for (const type of MEDIA_TYPES[name])
        expect((await put(type, api.serialize(Order, stored, typeOf('3')))).json, type).to.eql(stored);
    });

    it("writes only what the client's version has", async () => {
      expect((await get(typeOf('3'))).text)
        .to.include('grace@')
        .and.include('gift');
      expect((await get(typeOf('1'))).text)
        .to.include('Grace Brewster Hopper')
        .and.not.match(/grace@|gift|first/);
    });

    it('loses nothing when any version writes back what it read', async () => {
      for (const version of ['1', '2', '3'])
        expect((await put(typeOf(version), api.serialize(Order, stored, typeOf(version)))).json).to.eql(
          stored,
        );
    });

    it('keeps what a version 1 client cannot see when it edits the rest', async () => {
      const edited = { ...stored, lines: [{ ...lines[1], quantity: 6 }, lines[0]] };
      expect((await put(typeOf('1'), api.serialize(Order, edited, typeOf('1')))).json).to.eql(edited);
    });

    it('reads what it wrote as the value that JSON carries', () => {
      const property = fc.property(casesOf(name === 'csv' ? rows : samples), ({ schema, values }) => {
        const [ours, reference] = [codec(format, schema), codec(json({ writer: 'JSON.stringify' }), schema)];
        for (const value of values)
          expect(ours.read(ours.bytes(value))).to.eql(reference.read(reference.text(value)));
      });
      fc.assert(property, { seed: 6, numRuns: name === 'xml' ? 200 : 40 });
    });

    it('takes back its own empty list', async () => {
      const { post, bytes } = codec(format, list(object({ id: integer })));
      expect((await post(bytes([]))).json).to.eql([]);
    });

    it('keeps digits as text, big integers exact and dates in UTC', () => {
      const { read, bytes } = codec(
        format,
        object({
          zip: text,
          big: { ...integer, format: 'int64' },
          at: { ...text, format: 'date-time' },
          day: { ...text, format: 'date' },
        }),
      );
      const date = new Date('2026-01-02T23:30:00.5-02:00');
      expect(read(bytes({ zip: '007', big: -(2n ** 63n) + 1n, at: date, day: date }))).to.eql({
        zip: '007',
        big: -9223372036854775807n,
        at: '2026-01-03T01:30:00.500Z',
        day: '2026-01-03',
      });
    });

    it('coerces nothing', async () => {
      const body = codec(format, object({ a: number, b: text, c: text })).bytes({
        a: 1.5,
        b: 'abc',
        c: 'maybe',
      });
      const { post } = codec(format, object({ a: integer, b: number, c: boolean }));
      expect(pointersOf(await post(body))).to.eql(['/a', '/b', '/c']);
    });

    it('lets no key reach a prototype', async () => {
      const { post, bytes, read } = codec(format, object({ a: { type: 'object' } }));
      const source = '{"a":{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}}';
      const body = bytes(JSON.parse(source));
      expect(Object.getPrototypeOf(read(body).a)).to.equal(Object.prototype);
      expect((await post(body)).text).to.equal(source);
      expect({}).not.to.have.property('polluted');
    });

    it('reads to the depth limit, and no deeper', async () => {
      const { post } = codec(format, object({ a: list({}) }), { limits: { depth: 10 } });
      const statuses = [];
      for (const depth of [10, 11, 40_000]) statuses.push((await post(NESTED[name](depth))).status);
      expect(statuses).to.eql([200, 413, 413]);
    });

    it('refuses a body past the size limit', async () => {
      const { post, bytes } = codec(format, object({ a: text }), { limits: { bytes: 200 } });
      expect((await post(bytes({ a: 'a'.repeat(100) }))).status).to.equal(200);
      expect((await post(bytes({ a: 'a'.repeat(200) }))).status).to.equal(413);
    });

    it('never answers a damaged body with a 500', async () => {
      const bytes = api.serialize(Order, stored, typeOf('3'));
      const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), {
        minLength: 1,
        maxLength: 3,
      });
      const property = fc.asyncProperty(damage, async (changes) => {
        const body = bytes.slice();
        for (const [index, byte] of changes) body[index] = byte;
        expect((await put(typeOf('3'), body)).status).to.be.oneOf([200, 400, 413, 415, 422]);
      });
      await fc.assert(property, { seed: 6, numRuns: 60 });
    });
  });
}
