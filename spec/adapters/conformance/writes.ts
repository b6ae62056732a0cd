import { once } from 'node:events';
import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { problem, reply } from 'backcast';
import { expect } from 'chai';
import { ada, adaV1, expectProblem, LIMIT, until, v, type Server } from './fixture.js';

export function writes(server: Server): void {
  const { ask, errors, reports } = server;
  const v1 = { 'content-type': v(1) };
  const update = ({ applyTo }) => applyTo(ada);

  for (const type of [v(1), 'application/json', `${v(1)}; charset=utf-8`]) {
    it(`gives the handler a body of ${type} in the newest shape`, async () => {
      let seen;
      const create = ({ body }) => reply({ id: 1, ...(seen = body) }, { status: 201 });
      const answer = await ask(
        'POST /person',
        create,
        { 'content-type': type },
        { fullName: 'Ada Lovelace' },
      );
      expect([answer.status, answer.json, seen]).to.eql([
        201,
        adaV1,
        { firstName: 'Ada', lastName: 'Lovelace' },
      ]);
    });
  }

  for (const [method, type] of [
    ['PUT', v(1)],
    ['PATCH', 'application/merge-patch+json'],
    ['PATCH', 'application/json'],
  ]) {
    it(`keeps a stored email through a version 1 ${method} of ${type}`, async () => {
      let stored;
      const handle = (tools) => (stored = update(tools));
      const answer = await ask(
        `${method} /person`,
        handle,
        { 'content-type': type },
        { fullName: 'Ada King' },
      );
      expect([answer.json, stored]).to.eql([
        { id: 1, fullName: 'Ada King' },
        { ...ada, lastName: 'King' },
      ]);
    });
  }

  it('keeps a stored password that a PUT leaves out', async () => {
    let stored;
    const handle = ({ applyTo }) => (stored = applyTo({ name: 'old', password: 'kept' }));
    expect((await ask('PUT /account', handle, v1, { name: 'new' })).json).to.eql({ name: 'new' });
    expect(stored).to.eql({ name: 'new', password: 'kept' });
    expectProblem(
      await ask('PUT /account', ({ body }) => ({ ...body }), v1, { name: 'new' }),
      422,
      'InvalidBody',
    );
  });

  it('reads a compressed body', async () => {
    const headers = { ...v1, 'content-encoding': 'gzip' };
    expect((await ask('PUT /person', update, headers, gzipSync(JSON.stringify(adaV1)))).json).to.eql(adaV1);
  });

  it('lets the handler check If-Match', async () => {
    const handle = (tools) => (tools.ifMatch('7') ? update(tools) : problem(412));
    expect((await ask('PUT /person', handle, { ...v1, 'if-match': '"7"' }, adaV1)).status).to.equal(200);
    expectProblem(await ask('PUT /person', handle, { ...v1, 'if-match': '"6"' }, adaV1), 412);
  });

  it('gives no ETag for a PUT that was converted', async () => {
    for (const handle of [update, (tools) => (tools.header('etag', '"8"'), update(tools))]) {
      const { status, headers } = await ask('PUT /person', handle, v1, adaV1);
      expect([status, headers.etag]).to.eql([200, undefined]);
    }
  });

  for (const [kind, handle] of Object.entries({
    synchronous: update,
    asynchronous: async (tools) => update(await tools),
  })) {
    it(`answers 422 when applyTo throws in a ${kind} handler`, async () => {
      const answer = await ask('PATCH /person', handle, v1, { fullName: null });
      expectProblem(answer, 422, 'InvalidBody');
      expect([answer.json.errors[0].pointer, server.calls, errors]).to.eql(['/fullName', 1, []]);
    });
  }

  describe('refuses, without calling the handler,', () => {
    afterEach(() => expect([server.calls, errors]).to.eql([0, []]));

    const refusals: [string, string, Record<string, string>, unknown, number, string][] = [
      ['an unknown version', 'GET', { accept: v(9) }, undefined, 406, 'UnsupportedApiVersion'],
      ['an unknown format', 'GET', { accept: 'text/csv' }, undefined, 406, 'NotAcceptable'],
      ['two versions', 'GET', { accept: v(1), 'api-version': '2' }, undefined, 400, 'AmbiguousApiVersion'],
      ['a body of an unknown version', 'POST', { 'content-type': v(9) }, adaV1, 415, 'UnsupportedApiVersion'],
      [
        'a body of an unknown type',
        'POST',
        { 'content-type': 'image/png' },
        'x',
        415,
        'UnsupportedMediaType',
      ],
      [
        'a form',
        'POST',
        { 'content-type': 'application/x-www-form-urlencoded' },
        'fullName=A',
        415,
        'UnsupportedMediaType',
      ],
      ['a body with no type', 'POST', {}, adaV1, 415, 'UnsupportedMediaType'],
      [
        'a missing body',
        'POST',
        { 'content-type': v(1), 'content-length': '0' },
        undefined,
        400,
        'MalformedBody',
      ],
      ['malformed JSON', 'POST', v1, '{"fullName":', 400, 'MalformedBody'],
      ['an invalid body', 'POST', v1, { fullName: 7 }, 422, 'InvalidBody'],
      [
        'an invalid body of plain JSON',
        'POST',
        { 'content-type': 'application/json' },
        {},
        422,
        'InvalidBody',
      ],
      [
        'a large body',
        'POST',
        { 'content-type': 'application/json' },
        { fullName: 'a'.repeat(LIMIT) },
        413,
        'BodyTooLarge',
      ],
    ];
    for (const [name, method, headers, body, status, code] of refusals) {
      it(name, async () => {
        expectProblem(await ask(`${method} /person`, () => ada, headers, body), status, code);
        expect(reports.map((report) => report.status)).to.eql([status]);
      });
    }

    const upload = (headers: object) =>
      request({
        host: '127.0.0.1',
        port: server.port,
        method: 'POST',
        path: '/person',
        headers: { ...v1, ...headers },
      }).on('error', () => undefined);

    for (const [name, headers] of Object.entries({ announced: { 'content-length': 1e9 }, chunked: {} })) {
      it(`an endless ${name} body, before its end`, async () => {
        const outgoing = upload(headers);
        outgoing.write(' '.repeat(LIMIT + 1));
        const [incoming] = await once(outgoing, 'response');
        expect(incoming.statusCode).to.equal(413);
        expect(JSON.parse(Buffer.concat(await incoming.toArray()).toString()).code).to.equal('BodyTooLarge');
        if (!server.target.isFetch) expect(incoming.headers.connection).to.equal('close');
        outgoing.destroy();
      });
    }

    it('an upload that is aborted', async () => {
      const outgoing = upload({ 'content-length': 100, expect: '100-continue' });
      await once(outgoing, 'continue');
      await new Promise((resolve) => outgoing.write('{"fullName":', resolve));
      outgoing.destroy();
      await until(() => reports.length > 0);
      expect(reports[0].status).to.equal(400);
    });
  });
}
