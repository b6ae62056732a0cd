import { problem, reply } from 'backcast';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { object, text, thing } from '../support/models.js';
import { callFetch } from '../support/serve.js';

async function answering(handle: any, { returns = true, method = 'GET', context = undefined as any } = {}) {
  const errors: any[] = [];
  const step = (v) => v.had('by', text, (_, given) => given, { optional: true });
  const { api, Thing } = thing(object({ name: text }), step, [], { onError: (error) => errors.push(error) });
  return {
    ...(await callFetch(handler(api.route(returns ? { returns: Thing } : {}), handle, { context }), {
      method,
    })),
    errors,
  };
}

const throwing = (error: unknown) => () => {
  throw error;
};

describe("a handler's answer", () => {
  it('carries the status and headers of reply, with Vary merged', async () => {
    const { status, headers } = await answering(() =>
      reply(
        { name: '' },
        { status: 201, headers: { Location: '/1', Vary: 'Origin, accept', 'Content-Type': 'text/html' } },
      ),
    );
    expect(status).to.equal(201);
    expect(headers).to.include({
      location: '/1',
      vary: 'Origin, accept',
      'content-type': 'application/json',
      'api-version': '1',
    });
  });

  it("is converted with the request's context, or with reply's", async () => {
    const context = async (request: Request) => request.method;
    expect((await answering(() => ({ name: '' }), { context })).json.by).to.equal('GET');
    expect((await answering(() => reply({ name: '' }, { context: 'own' }), { context })).json.by).to.equal(
      'own',
    );
  });

  it("has GET's headers and no body for HEAD", async () => {
    const [get, head] = await Promise.all(
      ['GET', 'HEAD'].map((method) => answering(() => ({ name: 'é' }), { method })),
    );
    expect([head.headers, head.text, get.headers['content-length']]).to.eql([get.headers, '', '13']);
  });

  for (const [status, length] of [
    [204, undefined],
    [205, '0'],
    [304, undefined],
  ] as const) {
    it(`has no body for ${status}`, async () => {
      const { headers, text, ...answer } = await answering(() => reply({ name: '' }, { status }));
      expect([answer.status, text, headers['content-length'], headers['content-type'], headers.vary]).to.eql([
        status,
        '',
        length,
        undefined,
        'Accept',
      ]);
    });
  }

  it('is 204 for nothing on a route without returns', async () =>
    expect((await answering(() => {}, { returns: false })).status).to.equal(204));

  const own: [string, () => unknown, object][] = [
    [
      'a returned problem',
      () => problem(404, { detail: 'd', code: 'C' }),
      { title: 'Not Found', status: 404, detail: 'd', code: 'C' },
    ],
    ['a thrown problem', throwing(problem(409)), { title: 'Conflict', status: 409 }],
    [
      'an error with a status',
      throwing(Object.assign(new Error('SECRET'), { statusCode: 403 })),
      { title: 'Forbidden', status: 403 },
    ],
    [
      'an error reply',
      () => reply({ status: 418, message: 'm' }, { status: 418 }),
      { status: 418, message: 'm' },
    ],
    ['a Response', () => Response.json({ status: 402 }, { status: 402 }), { status: 402 }],
  ];
  for (const [title, handle, body] of own) {
    it(`keeps the status of ${title}, unconverted`, async () => {
      const { status, json, headers, errors } = await answering(handle);
      expect([json, status, headers.vary, errors]).to.eql([body, json.status, 'Accept', []]);
    });
  }

  it('is converted and filtered when it is Response.json of the model', async () => {
    const init = { status: 201, headers: { location: '/1', 'content-length': '99' } };
    const { status, json, headers } = await answering(() => Response.json({ name: 'Ada', hash: 'h' }, init), {
      context: () => 'me',
    });
    expect([status, json, headers['content-length']]).to.eql([201, { name: 'Ada', by: 'me' }, '24']);
    expect(headers.location).to.equal('/1');
  });

  it('is sent as it is when it is a JSON file', async () => {
    const headers = { 'content-disposition': 'attachment' };
    expect((await answering(() => Response.json([1], { headers }))).json).to.eql([1]);
  });

  const faults: [string, () => unknown, string, object?][] = [
    ['an exception', throwing(new Error('SECRET')), 'SECRET'],
    ['a rejection', () => Promise.reject(new Error('SECRET')), 'SECRET'],
    ['a wrong value', () => ({ name: 1 }), '/name must be string'],
    [
      'a Response that only claims to be JSON',
      () => new Response('SECRET', { headers: { 'content-type': 'application/json' } }),
      'is no JSON',
    ],
    ['nothing, where a model is due', () => {}, 'returned nothing'],
    ['a value that no model filters', () => ({ SECRET: 1 }), 'no returns', { returns: false }],
    [
      'a header with a line break',
      () => reply({ name: '' }, { headers: { a: 'b\r\nSECRET: 1' } }),
      'The header "a"',
    ],
    ['a failing context', () => ({ name: '' }), 'SECRET', { context: throwing(new Error('SECRET')) }],
  ];
  for (const [title, handle, part, options] of faults) {
    it(`is a bare 500 for ${title}, and onError hears why`, async () => {
      const { json, headers, errors } = await answering(handle, options);
      expect([json, headers['content-type'], errors.length]).to.eql([
        { title: 'Internal Server Error', status: 500 },
        'application/problem+json',
        1,
      ]);
      expect(errors[0].message).to.include(part);
    });
  }
});
