import { Readable } from 'node:stream';
import { createApi, fromHeader, listOf, model, problem, reply } from 'backcast';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { routeWith, Note } from '../support/ask.js';
import { callFetch } from '../support/serve.js';

const text = { type: 'string' } as const;
const Person = model('Person', { type: 'object', properties: { name: text } }).version('1', (v) =>
  v.rename('name', 'fullName'),
);
const ada = { name: 'Ada', passwordHash: 'SECRET' };
const written = JSON.stringify(ada);
const typed = (type: string, more = {}) => ({ headers: { 'content-type': type, ...more } });

async function answer(result: () => unknown, returns: object = Person, options = {}) {
  const api = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Person], onError() {}, ...options });
  const response = await handler<any>(
    api.route({ returns }),
    result as never,
  )(new Request('http://localhost/'));
  return { status: response.status, headers: response.headers, text: await response.text() };
}

describe('a success on a route with returns', () => {
  const converted: Record<string, () => unknown> = {
    'an inline JSON Response': () => Response.json(ada, { headers: { 'content-disposition': 'inline' } }),
    'a +json Response': () => new Response(written, typed('application/hal+json')),
    'a Response of JSON text with no type': () => new Response(written),
    'a JSON Blob': () => new Blob([written], { type: 'application/json' }),
    'JSON bytes': () => reply(Buffer.from(written), typed('application/json')),
    'a stream of JSON text': () =>
      reply(Readable.from([written.slice(0, 5), written.slice(5)]), typed('application/json')),
    'a copy of a reply': () => JSON.parse(JSON.stringify(reply(ada))),
  };
  for (const [name, result] of Object.entries(converted))
    it(`is converted if it is ${name}`, async () => {
      expect(await answer(result)).to.include({ status: 200, text: '{"fullName":"Ada"}' });
    });

  const files: Record<string, () => unknown> = {
    bytes: () => Buffer.from('abc'),
    'a web stream': () => new Blob(['abc']).stream(),
    'a Response of text': () => new Response('abc'),
    'a JSON attachment': () =>
      new Response('abc', typed('application/json', { 'content-disposition': 'attachment' })),
  };
  for (const [name, result] of Object.entries(files))
    it(`is sent as it is if it is ${name}`, async () => {
      expect(await answer(result)).to.include({ status: 200, text: 'abc' });
    });

  for (const type of ['application/x-ndjson', 'text/event-stream', 'application/vnd.acme.v2+xml'])
    it(`is a 500 if the handler wrote ${type} itself`, async () => {
      const { status, text } = await answer(() => new Response(written, typed(type)));
      expect([status, text.includes('SECRET')]).to.eql([500, false]);
    });

  it('converts a stream of objects whatever type it was given', async () => {
    const list = () => reply(Readable.from([ada]), typed('text/csv'));
    expect((await answer(list, listOf(Person))).text).to.equal('[{"fullName":"Ada"}]');
  });

  it('releases a stream of objects that the route cannot send', async () => {
    const rows = Readable.from([ada, ada]);
    expect((await answer(() => rows, { ...text })).status).to.equal(500);
    expect(rows.destroyed).to.equal(true);
  });

  it('takes no stored value for a reply', async () => {
    const forged = { '~reply': { value: {} }, status: 302, headers: { location: '/elsewhere' } };
    expect((await answer(() => forged)).status).to.equal(200);
  });

  it('loses the headers of the connection that it came over', async () => {
    const { headers } = await answer(
      () =>
        new Response(
          'abc',
          typed('image/png', { connection: 'x-hop', 'x-hop': '1', 'keep-alive': 'timeout=5' }),
        ),
    );
    expect([...headers.keys()]).to.have.members(['content-type', 'vary', 'api-version']);
  });
});

describe('what a handler throws', () => {
  const throwing = (thrown: unknown) => () => Promise.reject(thrown);

  for (const thrown of [
    Object.assign(new Error(), { digest: 'NEXT_REDIRECT;replace;/in;307;' }),
    new Response(null, { status: 302 }),
  ])
    it(`reaches the framework if it is its own ${thrown.constructor.name}`, async () => {
      expect(await answer(throwing(thrown)).catch((error) => error)).to.equal(thrown);
    });

  it("keeps an error's headers, but not another server's cookies", async () => {
    const headers = { 'www-authenticate': 'Bearer', 'set-cookie': 'a=1' };
    const own = await answer(throwing({ status: 401, expose: true, message: 'No.', headers }));
    const upstream = await answer(throwing({ status: 401, headers }));
    expect([own, upstream].map((each) => Object.keys(headers).map((name) => each.headers.get(name)))).to.eql([
      ['Bearer', 'a=1'],
      ['Bearer', null],
    ]);
  });

  it('is a problem after a copy, titled by its status', async () => {
    const { status, text } = await answer(() => structuredClone(problem(451)));
    expect([status, JSON.parse(text).title]).to.eql([451, 'Unavailable For Legal Reasons']);
  });
});

describe('formatProblem', () => {
  const formatProblem = ({ status, title }: any, { version }: any) =>
    version?.label === '2' ? undefined : reply({ message: title }, { status: status === 422 ? 400 : status });
  const ask = routeWith({ formatProblem }, { accepts: Note }, () =>
    problem(401, { headers: { 'www-authenticate': 'Bearer' } }),
  );
  const post = (version: string, body: string) =>
    ask({ 'content-type': `application/vnd.acme.v${version}+json` }, { method: 'POST', body });

  it("turns Backcast's refusal into the team's error", async () => {
    const { status, json, headers } = await post('1', '{"text":1}');
    expect([status, json, headers['content-type']]).to.eql([
      400,
      { message: 'Unprocessable Content' },
      'application/json',
    ]);
  });

  it("turns a handler's problem too, and keeps its headers", async () => {
    const { json, headers } = await post('1', '{}');
    expect([json, headers['www-authenticate']]).to.eql([{ message: 'Unauthorized' }, 'Bearer']);
  });

  it('leaves RFC 9457 where it returns nothing', async () => {
    expect((await post('2', '{}')).json).to.eql({ title: 'Unauthorized', status: 401 });
  });

  it('is reported if it throws, and the client gets the problem', async () => {
    const errors: unknown[] = [];
    const options = { formatProblem: () => JSON.parse(''), onError: (error: unknown) => errors.push(error) };
    expect([(await answer(() => problem(404), Person, options)).status, errors.length]).to.eql([404, 1]);
  });
});

describe('status and older', () => {
  const ask = routeWith(
    { readers: [fromHeader('v')], older: { 1: ({ status }) => ({ status: status === 202 ? 200 : status }) } },
    {
      returns: Note,
      status: 201,
      older: {
        2: ({ headers }) => ({ status: 202, headers: { location: null, 'x-location': headers.location } }),
        1: { headers: { 'content-type': 'application/json+report' } },
      },
    },
    () => reply({}, { headers: { location: '/1' } }),
  );

  it("answers with the route's status", async () => {
    expect((await ask({ v: '3' })).status).to.equal(201);
  });

  it('lets a function make older headers of the newer', async () => {
    const { status, headers } = await ask({ v: '2' });
    expect([status, headers.location, headers['x-location']]).to.eql([202, undefined, '/1']);
  });

  it("runs the API's after the route's, and sends an older Content-Type", async () => {
    const { status, headers } = await ask({ v: '1' });
    expect([status, headers['content-type']]).to.eql([200, 'application/json+report']);
  });
});

describe('older', () => {
  const api = createApi({ vendor: 'acme', versions: ['1', '2'], models: [] });

  it('makes a problem a 204 with no body', async () => {
    const route = api.route({ older: { 1: { status: { 404: 204 } } } });
    const { status, text } = await callFetch(
      handler(route, () => problem(404)),
      { method: 'DELETE' },
    );
    expect([status, text]).to.eql([204, '']);
  });

  it('takes no async function', () => {
    expect(() => api.route({ older: { 1: (async () => ({ status: 201 })) as any } })).to.throw('async');
  });
});
