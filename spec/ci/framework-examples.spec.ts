import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'chai';
import example from '../../examples/frameworks/fetch.js';
import { v } from '../adapters/conformance/fixture.js';
import { call, callFetch, type Answer, type Sent } from '../support/serve.js';

/** Each example serves the same two routes. */
async function expectExample(ask: (sent: Sent) => Promise<Answer>): Promise<void> {
  const url = '/people/1';
  expect((await ask({ url, headers: { accept: v(1) } })).json).to.eql({ id: 1, fullName: 'Ada Lovelace' });
  await ask({ url, method: 'PUT', headers: { 'content-type': v(1) }, body: '{"fullName":"Ada King"}' });
  expect((await ask({ url, headers: { accept: v(3) } })).json).to.eql({
    id: 1,
    firstName: 'Ada',
    lastName: 'King',
    email: 'ada@example.com',
  });
  expect((await ask({ url: '/people/2' })).json).to.include({
    status: 404,
    detail: 'No person has that id.',
  });
}

describe('the example for', () => {
  it('fetch reads and writes in old versions', () =>
    expectExample((sent) => callFetch(async (request) => example.fetch(request), sent)));

  for (const name of ['express', 'fastify', 'koa', 'hono', 'nestjs']) {
    it(`${name} reads and writes in old versions`, async () => {
      const child = spawn(process.execPath, ['--import', 'tsx', `examples/frameworks/${name}.ts`], {
        env: { ...process.env, PORT: '0' },
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      try {
        const [output] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
        const port = Number(/127\.0\.0\.1:(\d+)/.exec(String(output))![1]);
        await expectExample((sent) => call(port, sent));
      } finally {
        child.kill();
      }
    });
  }
});
