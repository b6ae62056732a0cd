import { gunzipSync } from 'node:zlib';
import { reply } from 'backcast';
import { expect } from 'chai';
import { COOKIE, ORIGIN } from '../targets/target.js';
import { ada, adaV1, expectVary, v, varyOf, type Server } from './fixture.js';

export function middleware({ ask, reports, target }: Server): void {
  it('keeps CORS headers, and both parts of Vary, on every kind of response', async () => {
    const thrown = ({ error }) => Promise.reject(error(403));
    for (const [handle, accept, status] of [
      [() => ada, v(1), 200],
      [() => ada, v(9), 406],
      [thrown, v(1), 403],
    ] as const) {
      const answer = await ask('GET /person', handle, { origin: ORIGIN, accept });
      expect([answer.status, answer.headers['access-control-allow-origin']]).to.eql([status, ORIGIN]);
      expect(varyOf(answer)).to.include('origin');
      expectVary(answer);
    }
  });

  it('leaves a preflight to the CORS middleware', async () => {
    const headers = { origin: ORIGIN, 'access-control-request-method': 'PUT', accept: v(9) };
    expect((await ask('OPTIONS /person', () => ada, headers)).status).to.equal(204);
  });

  it('is compressed, with a true Content-Length or none', async () => {
    const answer = await ask('GET /people', () => Array(200).fill(ada), {
      accept: v(1),
      'accept-encoding': 'gzip',
    });
    expect(JSON.parse(gunzipSync(answer.bytes).toString())).to.eql(Array(200).fill(adaV1));
    expect(answer.headers['content-length']).to.be.oneOf([undefined, String(answer.bytes.length)]);
    // Hono's own middleware did not add it at first.
    if (target.name !== 'Hono') expect(varyOf(answer)).to.include('accept-encoding');
    expectVary(answer);
  });

  it('gives two versions with the same bytes different automatic ETags', async () => {
    const handle = () => ({ id: 1 });
    const two = await ask('GET /note', handle, { accept: v(2) });
    const conditional = { 'if-none-match': two.headers.etag! };
    const three = await ask('GET /note', handle, { accept: v(3), ...conditional });
    expect([three.status, three.text]).to.eql([200, two.text]);
    expect(three.headers.etag).to.be.a('string').and.not.equal(two.headers.etag);

    for (const method of ['GET', 'HEAD']) {
      const again = await ask(`${method} /note`, handle, { accept: v(2), ...conditional });
      expect([again.status, again.text, again.headers.etag]).to.eql([304, '', two.headers.etag]);
      expect(again.headers['content-length']).to.be.oneOf([undefined, String(two.bytes.length)]);
      expectVary(again);
    }
    expect((await ask('GET /note', () => ({ id: 2 }), { accept: v(2), ...conditional })).status).to.equal(
      200,
    );
    expect(reports.map(({ status }) => status)).to.eql([200, 200, 304, 304, 200]);
  });

  it("adds a reply's cookies to the middleware's", async () => {
    const answer = await ask('GET /person', () => reply(ada, { headers: { 'set-cookie': ['a=1', 'b=2'] } }));
    expect(answer.headers['set-cookie']).to.eql([COOKIE, 'a=1', 'b=2']);
  });
}
