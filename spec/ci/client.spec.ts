import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { createApp } from '../../examples/acme/app.js';
import { openDatabase } from '../../examples/acme/database.js';
import { serve } from '../support/serve.js';
import { typeErrors } from '../support/type-errors.js';

const CLIENT = `
import createClient from 'openapi-fetch';
import type { paths } from './v1.js';

const type = 'application/vnd.acme.v1+json';
const client = createClient<paths, typeof type | 'application/problem+json'>({
  baseUrl: process.argv[2],
  headers: { accept: type, 'content-type': type },
});
const params = { path: { id: 1 } };

const { data: order } = await client.GET('/orders/{id}', { params });
const name: string = order!.customer.fullName;
const created = await client.POST('/people', { body: { fullName: 'Alan Turing' } });
await client.PUT('/people/{id}', { params, body: { fullName: 'Ada Byron' } });
await client.PATCH('/people/{id}', { params, body: {} });
const { data: people } = await client.GET('/people');
const { error } = await client.GET('/people/{id}', { params: { path: { id: 99 } } });
console.log(JSON.stringify([name, created.data!.id, people!.map(({ fullName }) => fullName), error!.status]));

export function mistakes() {
  // @ts-expect-error Version 1 has no email.
  order!.customer.email;
  // @ts-expect-error A new person needs a name.
  client.POST('/people', { body: {} });
}
`;

const node = (...parameters: string[]) => promisify(execFile)(process.execPath, parameters);

describe('a client that openapi-typescript generates for version 1', () => {
  let server: Awaited<ReturnType<typeof serve>>;
  let folder: string;

  before(async () => {
    server = await serve(createApp(await openDatabase()));
    // Inside the checkout, so that the client finds openapi-fetch.
    folder = mkdtempSync('generated-client-');
    writeFileSync(join(folder, 'v1.json'), (await server.call({ url: '/docs?openapi=1' })).text);
    writeFileSync(join(folder, 'client.ts'), CLIENT);
    const generator = '.ci/tools/node_modules/openapi-typescript/bin/cli.js';
    await node(generator, join(folder, 'v1.json'), '--output', join(folder, 'v1.ts'));
  });
  after(async () => {
    rmSync(folder, { recursive: true });
    await server.close();
  });

  it('compiles, and not with a field of another version', () => {
    expect(typeErrors([join(folder, 'v1.ts'), join(folder, 'client.ts')])).to.eql([]);
  });

  it('talks to the example API', async () => {
    const { stdout } = await node(
      '--import',
      'tsx',
      join(folder, 'client.ts'),
      `http://127.0.0.1:${server.port}`,
    );
    expect(JSON.parse(stdout)).to.eql([
      'Ada Lovelace',
      3,
      ['Ada Byron', 'Grace Brewster Hopper', 'Alan Turing'],
      404,
    ]);
    const newest = await server.call({
      url: '/people/1',
      headers: { accept: 'application/vnd.acme.v3+json' },
    });
    expect(newest.json).to.eql({ id: 1, firstName: 'Ada', lastName: 'Byron', email: 'ada@example.com' });
  });
});
