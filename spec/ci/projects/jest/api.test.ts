import 'reflect-metadata';
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { BackcastError, createApi, json, model, type Newest } from 'backcast';
import { explorer, openapi } from 'backcast/contracts';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { BackcastModule, Versioned } from 'backcast/nestjs';
import { xml } from 'backcast/xml';

const Person = model('Person', {
  type: 'object',
  properties: {
    name: { type: 'string' },
    email: { type: 'string' },
    born: { type: 'string', format: 'date-time' },
  },
  required: ['name'],
}).version('1', (v) => v.without('email').rename('name', 'fullName'));

const formats = [json(), xml(), csv(), ndjson(), msgpack()];
const api = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Person], formats });
const read = api.route({ method: 'GET', path: '/person', returns: Person });
const replace = api.route({ method: 'PUT', path: '/person', accepts: Person, returns: Person });

const V1 = 'application/vnd.acme.v1+json';
const ada = { name: 'Ada', email: 'ada@example.com' };
const get = (accept = V1) => new Request('http://127.0.0.1/person', { headers: { accept } });
const put = (body: BodyInit, type = V1) =>
  new Request('http://127.0.0.1/person', { method: 'PUT', headers: { 'content-type': type }, body });

test('loads the CommonJS build', () => {
  expect(require.resolve('backcast')).toMatch(/index\.cjs$/);
  expect(() => createApi({ vendor: 'acme', versions: ['1', '1'], models: [] })).toThrow(BackcastError);
});

test.each(['json', 'xml', 'csv', 'ndjson', 'msgpack'])('takes back what it wrote as %s', async (format) => {
  const type = `application/vnd.acme.v1+${format}`;
  const written = await handler(read, () => ({ ...ada, name: 'Ada King' }))(get(type));
  let saved: unknown;
  await handler(replace, ({ applyTo }) => (saved = applyTo(ada)))(put(await written.arrayBuffer(), type));
  expect(saved).toEqual({ ...ada, name: 'Ada King' });
});

test('refuses a body that breaks the schema', async () => {
  expect((await handler(replace, () => ada)(put('{"fullName":1}'))).status).toBe(422);
});

// Jest runs a test in a realm of its own, and Node's functions make their values in another.
describe('takes from outside the realm', () => {
  const born = '1815-12-10T00:00:00.000Z';

  test('a promise', async () => {
    const response = await handler(read, () => Response.json(ada).json() as Promise<typeof ada>)(get());
    expect(await response.text()).toBe('{"fullName":"Ada"}');
  });

  test('an object with a Date, to write', async () => {
    const response = await handler(read, () => structuredClone({ ...ada, born: new Date(born) }))(get());
    expect(await response.text()).toBe(`{"fullName":"Ada","born":"${born}"}`);
  });

  test('an object with a Date, to update', () => {
    const current: Newest<typeof Person> = structuredClone({ ...ada, born: new Date(born) });
    const updated = api.upgrade(Person, { fullName: 'Ada King', born }, '1', { current });
    expect(JSON.parse(JSON.stringify(updated))).toEqual({ ...ada, name: 'Ada King', born });
  });
});

test('writes contracts', async () => {
  expect(openapi(api, '1').paths).toHaveProperty(['/person']);
  const response = explorer(api).fetch({ url: '/?file=swagger-ui-bundle.js' });
  expect(await response.text()).toContain('SwaggerUIBundle');
});

test('serves through NestJS', async () => {
  @Controller()
  class People {
    @Get('person')
    @Versioned(read)
    find() {
      return ada;
    }
  }
  @Module({ imports: [BackcastModule], controllers: [People] })
  class App {}

  const app = await NestFactory.create(App, { logger: false });
  await app.listen(0, '127.0.0.1');
  try {
    const response = await fetch(`${await app.getUrl()}/person`, { headers: { accept: V1 } });
    expect(await response.text()).toBe('{"fullName":"Ada"}');
  } finally {
    await app.close();
  }
}, 120_000);
