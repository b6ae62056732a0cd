import { once } from 'node:events';
import { connect } from 'node:net';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { InvalidValueError, problem } from 'backcast';
import { handler } from 'backcast/fetch';
import { handler as nodeHandler } from 'backcast/node';
import { expect } from 'chai';
import { integer, list, object, text, thing } from '../support/models.js';
import { callFetch, serve } from '../support/serve.js';

const schema = object(
  { name: text, 'email?': text, 'age?': { ...integer, default: 1 }, 'any?': {} },
  { additionalProperties: true },
);
const V1 = 'application/vnd.acme.v1+json';

/** A route whose handler records the newest value: the body for a POST, else the update of `stored`. */
function writing({
  stored = undefined as unknown,
  options = {},
  of = schema,
  step = (v) => v.without('email').rename('name', 'title'),
} = {}) {
  const errors: any[] = [];
  const seen: any[] = [];
  const { api, Thing } = thing(of, step, [], { onError: (error) => errors.push(error), ...options });
  const route = api.route({ accepts: Thing });
  const handle = ({ request, body, applyTo }: any) =>
    void seen.push(request.method === 'POST' ? body : applyTo(stored));
  const send = (body?: string | Uint8Array, headers = {}, method = 'POST') =>
    callFetch(handler(route, handle), { method, body, headers: { 'content-type': V1, ...headers } });
  return { api, Thing, route, handle, send, seen, errors };
}

describe('a body', () => {
  const clean = '{"title":"Zoë €5"}';
  const utf16be = (value: string) => Buffer.from(value, 'utf16le').swap16();
  const forms: [string, Uint8Array, object?][] = [
    ['with a BOM', Buffer.from(`\ufeff${clean}`)],
    ['in UTF-16LE with a BOM', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['in UTF-16BE with a BOM', utf16be(`\ufeff${clean}`), { 'content-type': `${V1}; charset=utf-16` }],
    ['in UTF-16LE without one', Buffer.from(clean, 'utf16le')],
    ['in UTF-16BE without one', utf16be(clean)],
    [
      'in a declared code page',
      Buffer.from(clean.replace('€', '\x80'), 'latin1'),
      { 'content-type': `${V1}; Charset="Windows-1252"` },
    ],
    ['in gzip', gzipSync(clean), { 'content-encoding': 'GZIP' }],
    ['in deflate', deflateSync(clean), { 'content-encoding': 'deflate' }],
    ['in deflate without its header', deflateRawSync(clean), { 'content-encoding': 'deflate' }],
    ['in brotli', brotliCompressSync(clean), { 'content-encoding': 'br' }],
    ['in two codings', brotliCompressSync(gzipSync(clean)), { 'content-encoding': 'gzip, br' }],
  ];
  for (const [title, bytes, headers] of forms) {
    it(`${title} gives the same value as a clean one`, async () => {
      const { send, seen } = writing();
      expect((await send(bytes, headers)).status).to.equal(204);
      expect(seen).to.eql([{ name: 'Zoë €5' }]);
    });
  }

  const nested = (depth: number) => `{"title":"","any":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
  const refused: [string, string | Uint8Array | undefined, object, number, string, string][] = [
    ['missing', undefined, {}, 400, 'MalformedBody', 'needs a body'],
    ['missing, with no type', undefined, { 'content-type': '' }, 400, 'MalformedBody', 'needs a body'],
    ['untyped', clean, { 'content-type': '' }, 415, 'UnsupportedMediaType', 'no Content-Type'],
    [
      "in curl's default type",
      clean,
      { 'content-type': 'application/x-www-form-urlencoded' },
      415,
      'UnsupportedMediaType',
      'curl',
    ],
    [
      'a merge patch in a POST',
      clean,
      { 'content-type': 'application/merge-patch+json' },
      415,
      'UnsupportedMediaType',
      'cannot read',
    ],
    [
      'in an unknown version',
      clean,
      { 'content-type': 'application/vnd.acme.v9+json' },
      415,
      'UnsupportedApiVersion',
      '1, 2, 3',
    ],
    [
      'in undeclared Latin-1',
      Buffer.from('{"title":"Zoë"}', 'latin1'),
      {},
      400,
      'MalformedBody',
      'not UTF-8',
    ],
    [
      'in an unknown charset',
      clean,
      { 'content-type': `${V1};charset=klingon` },
      415,
      'UnsupportedMediaType',
      'klingon',
    ],
    ['in an unknown coding', clean, { 'content-encoding': 'lzma' }, 415, 'UnsupportedMediaType', 'gzip'],
    [
      'not the gzip that it claims',
      clean,
      { 'content-encoding': 'gzip' },
      400,
      'MalformedBody',
      'not valid gzip',
    ],
    ['undeclared gzip', gzipSync(clean), {}, 400, 'MalformedBody', 'Content-Encoding: gzip'],
    ['malformed', '{"title": SECRET}', {}, 400, 'MalformedBody', 'not valid JSON'],
    ['holding NaN', '{"title":"//","age":NaN}', {}, 400, 'MalformedBody', 'character 20: NaN'],
    ['holding Infinity', '{"age":-Infinity}', {}, 400, 'MalformedBody', 'Infinity is no'],
    ['with a comment', '// SECRET\n{}', {}, 400, 'MalformedBody', 'a comment'],
    ['with a last comma', '{"title":"",\n}', {}, 400, 'MalformedBody', 'comma before'],
    ['in single quotes', "{'title':''}", {}, 400, 'MalformedBody', 'double quotes'],
    ['in a Markdown fence', '```json\n{}\n```', {}, 400, 'MalformedBody', 'Markdown'],
    ['over 1 MiB', `"${'x'.repeat(2 ** 20)}"`, {}, 413, 'BodyTooLarge', '1048576'],
    [
      'over 1 MiB once decompressed',
      gzipSync(`"${'x'.repeat(2 ** 21)}"`),
      { 'content-encoding': 'gzip' },
      413,
      'BodyTooLarge',
      '1048576',
    ],
    ['65 levels deep', nested(65), {}, 413, 'BodyTooLarge', '64 levels'],
    ['endlessly open', '['.repeat(500_000), {}, 413, 'BodyTooLarge', '64 levels'],
    ['of the wrong type', '{"title":"","age":"7"}', {}, 422, 'InvalidBody', '/age must be integer'],
    [
      'holding an integer that would round',
      '{"title":"","any":["9007199254740993",9007199254740993]}',
      {},
      422,
      'InvalidBody',
      '/any/1 is an integer too large',
    ],
    ['holding a number that overflows', '{"title":"","any":1e999}', {}, 422, 'InvalidBody', '/any'],
  ];
  for (const [title, body, headers, status, code, part] of refused) {
    it(`that is ${title} gets ${status}`, async () => {
      const { send, seen, errors } = writing();
      const answer = await send(body, headers);
      expect(answer.json).to.include({ status, code });
      expect(answer.json.detail).to.include(part).and.not.include('SECRET');
      expect([answer.status, answer.headers.vary, seen, errors]).to.eql([status, 'Accept', [], []]);
      if (status === 415) expect(answer.headers.accept).to.equal(answer.json.supported.join(', '));
    });
  }

  it('may be 64 levels deep, or as the limits say', async () => {
    expect((await writing().send(nested(64))).status).to.equal(204);
    const { send } = writing({ options: { limits: { bytes: 23, depth: 2 } } });
    const statuses = [
      await send(nested(2).padEnd(23)),
      await send(nested(2).padEnd(24)),
      await send(nested(3)),
    ].map(({ status }) => status);
    expect(statuses).to.eql([204, 413, 413]);
  });

  it("lists each fault at its pointer in the client's version", async () => {
    expect((await writing().send('{"age":1.5}')).json.errors).to.eql([
      { pointer: '/title', detail: 'is required' },
      { pointer: '/age', detail: 'must be integer' },
    ]);
  });

  it('lets no key reach a prototype', async () => {
    const { send, seen } = writing({ stored: { name: 'a' } });
    for (const method of ['POST', 'PUT', 'PATCH'])
      await send('{"title":"b","__proto__":{"admin":1},"constructor":{"prototype":{"admin":1}}}', {}, method);
    expect(
      seen.map((value) => [Object.getPrototypeOf(value), value.admin, Object.keys(value).sort()]),
    ).to.eql(Array(3).fill([Object.prototype, undefined, ['__proto__', 'constructor', 'name']]));
  });

  for (const [headers, body, version] of [
    [{ 'content-type': 'application/vnd.acme.v2+json' }, '{"name":"a"}', '2'],
    [{ 'content-type': 'application/json', accept: 'application/vnd.acme.v2+json' }, '{"name":"a"}', '2'],
    [{ 'content-type': V1, accept: 'application/vnd.acme.v3+json' }, '{"title":"a"}', '3'],
    [{ 'content-type': 'application/json' }, '{"title":"a"}', '1'],
  ] as const) {
    it(`with ${JSON.stringify(headers)} is answered in version ${version}`, async () => {
      const { send, seen } = writing();
      expect([(await send(body, headers)).headers['api-version'], seen]).to.eql([version, [{ name: 'a' }]]);
    });
  }

  it('is ignored, with its type, by a route that takes none', async () => {
    const answer = await callFetch(
      handler(writing().api.route(), () => {}),
      { method: 'POST', body: '<', headers: { 'content-type': 'application/vnd.acme.v9+xml' } },
    );
    expect(answer.status).to.equal(204);
  });

  for (const [error, status, heard] of [
    [new Error('SECRET'), 500, 1],
    [new InvalidValueError('is odd'), 422, 0],
  ] as const) {
    it(`gets ${status} when a converter throws ${error.name}`, async () => {
      const up = () => {
        throw error;
      };
      for (const method of ['POST', 'PUT', 'PATCH']) {
        const { send, errors } = writing({
          stored: { name: 'a' },
          step: (v) => v.retype('name', text, { down: String, up }),
        });
        const answer = await send('{"name":"b"}', {}, method);
        expect([answer.status, errors.length, answer.text.includes('SECRET')]).to.eql([status, heard, false]);
      }
    });
  }

  it("is not blamed for the handler's own api.upgrade", async () => {
    const { api, Thing, route } = writing();
    const answer = await callFetch(
      handler(route, () => api.upgrade(Thing, {}, '1')),
      { method: 'POST', body: '{"title":""}', headers: { 'content-type': V1 } },
    );
    expect(answer.status).to.equal(500);
  });
});

describe('a PUT that is only good as an update', () => {
  const of = object({ name: text, 'email?': text, 'big?': integer, password: { ...text, writeOnly: true } });
  const stored = { name: 'a', big: 2n ** 63n, password: 'p' };
  const body = '{"title":"b","big":9223372036854775808}';
  const put = (handle: any) =>
    callFetch(handler(writing({ of }).route, handle), {
      method: 'PUT',
      body,
      headers: { 'content-type': V1 },
    });

  it('passes when applied to the stored value', async () => {
    const { send, seen } = writing({ of, stored });
    await send(body, {}, 'PUT');
    expect(seen).to.eql([{ ...stored, name: 'b' }]);
  });

  it('gets 422 when nothing is stored, when its body is read, or when it is never applied', async () => {
    const handlers = [({ applyTo }) => void applyTo(undefined), ({ body }) => void { ...body }, () => {}];
    for (const handle of handlers) expect((await put(handle)).json.errors[0].pointer).to.equal('/password');
  });

  it("keeps the handler's own refusal", async () =>
    expect((await put(() => problem(404))).status).to.equal(404));
});

describe('a PATCH', () => {
  const of = object({
    name: text,
    'email?': text,
    'pin?': { ...text, writeOnly: true },
    'tags?': list(text),
    'o?': object({ 'a?': text, 'b?': text }),
  });
  const stored = { name: 'a', email: 'e', pin: '1', tags: ['x', 'y'], o: { a: '1', b: '2' } };
  const patch = async (body: object, type = 'application/merge-patch+json') => {
    const { send, seen } = writing({ of, stored });
    return { answer: await send(JSON.stringify(body), { 'content-type': type }, 'PATCH'), updated: seen[0] };
  };

  it("merges in the client's version", async () => {
    expect((await patch({ title: 'b', email: null, tags: ['z'], o: { a: null } })).updated).to.eql({
      ...stored,
      name: 'b',
      tags: ['z'],
      o: { b: '2' },
    });
  });

  it('can clear a writeOnly field', async () =>
    expect((await patch({ pin: null })).updated).not.to.have.property('pin'));

  it('validates the result', async () =>
    expect((await patch({ title: null })).answer.json.errors).to.eql([
      { pointer: '/title', detail: 'is required' },
    ]));

  it('refuses JSON Patch, and says what it takes', async () => {
    const { answer } = await patch([], 'application/json-patch+json');
    expect([answer.status, String(answer.headers['accept-patch']).split(', ')[0]]).to.eql([
      415,
      'application/merge-patch+json',
    ]);
  });
});

describe('an upload over a socket', () => {
  const head = (framing: string) => `POST / HTTP/1.1\r\nHost: x\r\nContent-Type: ${V1}\r\n${framing}\r\n\r\n`;

  for (const [title, start] of [
    ['declares', head('Content-Length: 5000000')],
    ['reaches', `${head('Transfer-Encoding: chunked')}c8\r\n${' '.repeat(200)}\r\n`],
  ]) {
    it(`gets 413 before its end once it ${title} too many bytes`, async () => {
      const { route, handle } = writing({ options: { limits: { bytes: 100 } } });
      const server = await serve(nodeHandler(route, handle));
      const socket = connect(server.port, '127.0.0.1');
      socket.write(start);
      expect(String((await once(socket, 'data'))[0])).to.match(/^HTTP\/1.1 413/);
      socket.destroy();
      await server.close();
    });
  }

  it('ends its exchange when the client leaves, without the handler or an error', async () => {
    let finish: (status: number) => void;
    const finished = new Promise((resolve) => (finish = resolve));
    const { route, handle, seen, errors } = writing({
      options: { onExchange: ({ status }) => finish(status) },
    });
    const server = await serve((request, response) => {
      nodeHandler(route, handle)(request, response);
      socket.destroy();
    });
    const socket = connect(server.port, '127.0.0.1');
    socket.write(`${head('Content-Length: 50')}{"title":"a"}`);
    expect([await finished, seen, errors]).to.eql([400, [], []]);
    await server.close();
  });
});
