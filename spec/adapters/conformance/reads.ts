import { problem, reply } from 'backcast';
import { expect } from 'chai';
import { ada, adaV1, expectProblem, expectVary, v, varyOf, type Server } from './fixture.js';

export function reads({ ask, errors, reports, target }: Server): void {
  const v1 = { accept: v(1) };

  for (const [kind, handle] of Object.entries({ synchronous: () => ada, asynchronous: async () => ada })) {
    it(`converts what a ${kind} handler returns, under the exact media type`, async () => {
      const answer = await ask('GET /person', handle, v1);
      expect(answer.json).to.eql(adaV1);
      expect(answer.headers).to.include({
        'content-type': v(1),
        'content-length': String(answer.bytes.length),
        'api-version': '1',
      });
      expectVary(answer);
      expect(reports.map(({ version, status }) => [version, status])).to.eql([['1', 200]]);
    });
  }

  it('counts Content-Length in bytes', async () => {
    const answer = await ask('GET /person', () => ({ ...ada, firstName: 'Åda 🧮' }));
    expect(answer.json.fullName).to.equal('Åda 🧮 Lovelace');
  });

  it('reads the version from a header or the path, and tells the handler', async () => {
    const label = ({ version }) => version.label;
    expect((await ask('GET /name', label, { 'api-version': '3' })).json).to.equal('3');
    expect((await ask('GET /v2/name?page=1', label)).json).to.equal('2');
    expectProblem(await ask('GET /v7/name', label), 404, 'UnsupportedApiVersion');
  });

  it('sends a string or null that is the model as JSON, encoded once', async () => {
    expect((await ask('GET /name', () => '<a "b">')).text).to.equal('"<a \\"b\\">"');
    expect(await ask('GET /name', () => null)).to.include({ status: 200, text: 'null' });
  });

  it('gives converters the context of the request, or of the reply', async () => {
    expect((await ask('GET /note', () => ({ id: 1 }), { greeting: 'hi' })).json.greeting).to.equal('hi');
    const own = () => reply({ id: 1 }, { context: { greeting: 'ho' } });
    expect((await ask('GET /note', own, { greeting: 'hi' })).json.greeting).to.equal('ho');
  });

  it('takes a status and headers from reply', async () => {
    const answer = await ask('GET /person', () => reply(ada, { status: 203, headers: { 'x-a': 'b' } }));
    expect([answer.status, answer.headers['x-a'], answer.json]).to.eql([203, 'b', adaV1]);
  });

  it("keeps a status and headers that were set in the framework's way, and merges Vary and Link", async () => {
    const handle = ({ status, header }) => {
      status(203);
      header('vary', 'Cookie');
      header('link', '</next>; rel="next"');
      return ada;
    };
    const answer = await ask('GET /person', handle, { accept: v(2) });
    expect([answer.status, answer.json]).to.eql([203, { id: 1, firstName: 'Ada', lastName: 'Lovelace' }]);
    expect(answer.headers.link).to.equal('</next>; rel="next", <https://docs.example/v2>; rel="deprecation"');
    expect(varyOf(answer)).to.include('cookie');
    expectVary(answer);
  });

  it('answers HEAD with the headers of GET', async () => {
    const [get, head] = [await ask('GET /person', () => ada, v1), await ask('HEAD /person', () => ada, v1)];
    expect({ ...head.headers, date: '' }).to.eql({ ...get.headers, date: '' });
    expect([head.status, head.text]).to.eql([200, '']);
  });

  it("makes the handler's ETag one of each version, and answers 304 only to that", async () => {
    const handle = ({ header }) => (header('etag', '"7"'), ada);
    const etag = (await ask('GET /person', handle, v1)).headers.etag!;
    for (const method of ['GET', 'HEAD']) {
      const same = await ask(`${method} /person`, handle, { ...v1, 'if-none-match': etag });
      expect([same.status, same.headers.etag, same.headers['content-length']]).to.eql([304, etag, undefined]);
      expectVary(same);
    }
    expect((await ask('GET /person', handle, { accept: v(3), 'if-none-match': etag })).status).to.equal(200);
  });

  describe('an empty response', () => {
    // The runtime that serves fetch handlers here gives every response a type.
    const noType = target.isFetch ? [undefined, 'text/plain; charset=UTF-8'] : [undefined];

    it('is a 204 on a route that returns nothing', async () => {
      const answer = await ask('DELETE /person', () => undefined);
      expect([answer.status, answer.text]).to.eql([204, '']);
      expect(answer.headers).not.to.have.property('content-length');
      expect(answer.headers['content-type']).to.be.oneOf(noType);
      expectVary(answer);
    });

    it('keeps its status', async () => {
      for (const handle of [({ status }) => void status(202), () => reply(undefined, { status: 202 })]) {
        const { status, text, headers } = await ask('DELETE /person', handle);
        expect([status, text, headers['content-length']]).to.eql([202, '', '0']);
        expect(headers['content-type']).to.be.oneOf(noType);
      }
    });

    it('drops a value under 204', async () => {
      const answer = await ask('GET /person', ({ status }) => (status(204), ada));
      expect([answer.status, answer.headers['content-length']]).to.eql([204, undefined]);
    });

    it('is a 500 on a route that returns a model', async () => {
      expectProblem(await ask('GET /person', () => undefined), 500);
      expect(errors[0].message).to.include('returned nothing');
    });
  });

  describe("a handler's error", () => {
    const throwers = {
      thrown: (make) => (tools) => {
        throw make(tools);
      },
      rejected: (make) => (tools) => Promise.reject(make(tools)),
    };

    for (const [how, failing] of Object.entries({ returned: (make) => make, ...throwers })) {
      it(`is sent as a problem when one is ${how}`, async () => {
        expectProblem(
          await ask(
            'GET /person',
            failing(() => problem(404, { code: 'Gone' })),
          ),
          404,
          'Gone',
        );
        expect(errors).to.eql([]);
      });
    }

    for (const [how, failing] of Object.entries(throwers)) {
      it(`keeps its status and Vary when ${how}, in the framework's own form`, async () => {
        const answer = await ask(
          'GET /clash',
          failing(({ error }) => error(409)),
          v1,
        );
        expect(answer.status).to.equal(409);
        expect(answer.headers['content-type'] === 'application/problem+json').to.equal(!target.isFramework);
        expectVary(answer);
        expect([errors, reports.map(({ status }) => status)]).to.eql([[], [409]]);
      });

      it(`is a 500 with Vary when a bug is ${how}`, async () => {
        for (const bug of [new TypeError('A bug'), { reason: 'Not even an Error' }]) {
          const answer = await ask(
            'GET /person',
            failing(() => bug),
          );
          expect(answer.status).to.equal(500);
          expect(answer.headers['content-type']).not.to.equal(v(1));
          expectVary(answer);
        }
      });
    }

    it('is never converted as the model', async () => {
      const answer = await ask(
        'GET /person',
        ({ status }) => (status(404), { error: 'None', firstName: 'A' }),
        v1,
      );
      expect([answer.status, answer.json]).to.eql([404, { error: 'None', firstName: 'A' }]);
      expect(answer.headers['content-type']).to.match(/^application\/json/);
      expectVary(answer);
    });

    it("follows the route's errors and older statuses", async () => {
      const clash = await ask('GET /clash', ({ status }) => (status(409), { reason: 'Taken' }), v1);
      expect([clash.status, clash.json]).to.eql([409, { why: 'Taken' }]);
      expect((await ask('GET /clash', ({ status }) => (status(404), { error: 'None' }), v1)).status).to.equal(
        400,
      );
    });

    it('is a 500 that shows no value when the model is wrong', async () => {
      const answer = await ask('GET /person', () => ({ ...ada, id: 'secret' }));
      expectProblem(answer, 500);
      expect([answer.text.includes('secret'), errors.length]).to.eql([false, 1]);
    });
  });

  it('leaves a redirect alone', async () => {
    const answer = await ask('GET /person', ({ redirect }) => redirect('/elsewhere'));
    expect([answer.status, answer.headers.location]).to.eql([302, '/elsewhere']);
    expectVary(answer);
    expect(reports.map(({ status }) => status)).to.eql([302]);
  });

  it('leaves a file alone', async () => {
    const bytes = Buffer.from([0x89, 0x50, 0, 0xff]);
    const answer = await ask('GET /person', ({ file }) => file('image/png', bytes));
    expect([answer.status, answer.headers['content-type'], answer.bytes]).to.eql([200, 'image/png', bytes]);
    expectVary(answer);
  });

  if (target.isFramework) {
    it('leaves other routes alone', async () => {
      const headers = { 'content-type': 'application/json', accept: v(9) };
      const answer = await ask('POST /plain', () => ada, headers, ada);
      expect(answer.json).to.eql({ echo: ada });
      expect(answer.headers).not.to.have.property('api-version');
      expect(varyOf(answer)).not.to.include('accept');
    });
  }
}
