import { problem } from 'backcast';
import { expect } from 'chai';
import { ada, adaV1, expectProblem, v, type Server } from './fixture.js';

/** A route's options, as each framework's controller meets them. */
export function routes({ ask, errors, target }: Server): void {
  const v1 = { 'content-type': v(1) };

  it('gives the handler the query in the newest shape', async () => {
    const show = ({ query }) => String(Object.entries(query));
    expect((await ask('GET /search?q=Ada&other=1', show)).json).to.equal('term,Ada');
    expectProblem(await ask('GET /search?term=Ada', show), 400, 'InvalidQuery');
  });

  it('gives the handler only the fields that a PATCH changes', async () => {
    let changed;
    const handle = ({ changes }) => ({ ...ada, ...(changed = changes(ada)) });
    const answer = await ask('PATCH /person', handle, v1, { fullName: 'Ada King' });
    expect([answer.status, changed]).to.eql([200, { lastName: 'King' }]);
  });

  it('answers 500 to any success of a PATCH that was not applied', async () => {
    for (const handle of [
      () => ada,
      ({ status }) => void status(204),
      ({ file }) => file('text/plain', Buffer.from('OK')),
    ])
      expectProblem(await ask('PATCH /person', handle, v1, { fullName: 'Ada King' }), 500);
    expect(errors.map(({ message }) => message.includes('applyTo'))).to.eql([true, true, true]);
  });

  it("answers with the route's status, unless the handler chooses another or fails", async () => {
    const statusOf = async (handle) => (await ask('POST /queued', handle)).status;
    expect(await statusOf(() => ada)).to.equal(202);
    expect(await statusOf(({ status }) => (status(200), ada))).to.equal(200);
    expect(await statusOf(({ status }) => (status(201), ada))).to.equal(201);
    expect(await statusOf(() => undefined)).to.equal(500);
    expect(await statusOf(() => Promise.reject(new Error('A bug')))).to.equal(500);
  });

  it("shows older's function the status and headers of any answer", async () => {
    const handlers = {
      '204 kept': ({ header, status }) => void (header('x-own', 'kept'), status(204)),
      '200 undefined': ({ file }) => file('image/png', Buffer.from('PNG')),
    };
    for (const [was, handle] of Object.entries(handlers)) {
      const { status, headers } = await ask('DELETE /old', handle);
      expect([status, headers['x-was']]).to.eql([200, was]);
    }
  });

  // Hono's onError answers after the handler has had its last turn.
  if (target.name !== 'Hono')
    it("gives the framework's own error the older status", async () => {
      expect((await ask('GET /clash', ({ error }) => Promise.reject(error(404)))).status).to.equal(400);
    });

  it("tells onError if older's function fails for a file, and still answers", async () => {
    const { status } = await ask('GET /careless', ({ file }) => file('image/png', Buffer.from('PNG')));
    // Where the framework writes the file, it is too late for a 500.
    expect(status).to.equal(target.isFramework && !target.isFetch ? 200 : 500);
    expect(errors[0]).to.be.instanceOf(TypeError);
  });

  it("sends a problem in the team's own form", async () => {
    for (const handle of [() => problem(404), () => Promise.reject(problem(404))]) {
      const { status, json } = await ask('GET /pinned', handle);
      expect([status, json]).to.eql([404, { failed: 'Not Found' }]);
    }
  });

  it('ignores the Content-Type on a route that takes no body', async () => {
    const done = ({ status }) => void status(204);
    for (const line of ['POST /job', 'DELETE /person'])
      expect((await ask(line, done, { ...v1, 'content-length': '0' })).status).to.equal(204);
    expect((await ask('POST /job', done, v1, adaV1)).status).to.equal(204);
  });

  it('reads the body of a DELETE', async () => {
    let seen;
    const body = JSON.stringify([adaV1]);
    await ask(
      'DELETE /people',
      (tools) => void (seen = tools.body),
      { ...v1, 'content-length': `${body.length}` },
      body,
    );
    expect(seen).to.eql([{ firstName: 'Ada', lastName: 'Lovelace' }]);
  });
}
