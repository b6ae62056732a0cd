import { setTimeout as sleep } from 'node:timers/promises';
import { createApi, fromHeader, fromPath, listOf, model, reply } from 'backcast';
import { expect } from 'chai';
import { Person } from '../../../examples/acme/models.js';
import { integer, object, text } from '../../support/models.js';
import { call, type Answer, type Sent } from '../../support/serve.js';
import type { App, Endpoint, Running, Target, Tools } from '../targets/target.js';

export const v = (label: number) => `application/vnd.acme.v${label}+json`;
export const ada = Object.freeze({ id: 1, firstName: 'Ada', lastName: 'Lovelace', email: 'ada@example.com' });
export const adaV1 = { id: 1, fullName: 'Ada Lovelace' };
export const LIMIT = 10_000;

const Note = model('Note', object({ id: integer })).version('1', (step: any) =>
  step.had('greeting', text, (_note, context) => context.greeting),
);
const Clash = model('Clash', object({ reason: text })).version('1', (step: any) =>
  step.rename('reason', 'why'),
);
const Account = model('Account', object({ name: text, password: { ...text, writeOnly: true } }));
const Search = model('Search', object({ term: text })).version('1', (step: any) => step.rename('term', 'q'));

/** An API of the example's Person, and what its hooks heard. */
export function createFixture() {
  const errors: any[] = [];
  const reports: any[] = [];
  const warnings: string[] = [];
  const api = createApi({
    vendor: 'acme',
    versions: ['1', { label: '2', deprecated: '2020-01-01', link: 'https://docs.example/v2' }, '3'],
    models: [Person, Note, Clash, Account, Search],
    readers: [fromHeader('API-Version'), fromPath('/v{version}')],
    limits: { bytes: LIMIT },
    onError: (error) => errors.push(error),
    onWarning: ({ message }) => warnings.push(message),
    onExchange: (report) => reports.push(report),
  });
  const pinning = createApi({
    vendor: 'acme',
    versions: ['1', '2', '3'],
    models: [Person],
    defaultVersion: () => '1',
    formatProblem: ({ status, title }) => reply({ failed: title }, { status }),
  });
  const routes = {
    'GET /person': api.route({ returns: Person }),
    'POST /person': api.route({ accepts: Person, returns: Person }),
    'PUT /person': api.route({ accepts: Person, returns: Person }),
    'PATCH /person': api.route({ accepts: Person, returns: Person }),
    'DELETE /person': api.route(),
    'GET /people': api.route({ returns: listOf(Person) }),
    'GET /note': api.route({ returns: Note }),
    'GET /name': api.route({ returns: { type: ['string', 'null'] } }),
    'GET /clash': api.route({
      returns: Person,
      errors: { 409: Clash },
      older: { '1': { status: { 404: 400 } } },
    }),
    'GET /own': api.route({ returns: Person }),
    'GET /own-list': api.route({ returns: listOf(Person) }),
    'GET /pinned': pinning.route({ returns: Person }),
    'GET /pinned-new': pinning.route({ returns: Person, since: '2' }),
    'GET /search': api.route({ query: Search, returns: text }),
    'POST /job': api.route(),
    'POST /queued': api.route({ returns: Person, status: 202 }),
    'DELETE /people': api.route({ accepts: listOf(Person) }),
    'DELETE /old': api.route({
      older: {
        '1': ({ status, headers }) => ({
          status: 200,
          headers: { 'x-was': `${status} ${headers['x-own']}` },
        }),
      },
    }),
    'GET /careless': api.route({
      older: { '1': ({ headers }) => ({ headers: { 'x-to': headers.location![0] } }) },
    }),
    'PUT /account': api.route({ accepts: Account, returns: Account }),
  };
  return { api, routes, errors, reports, warnings };
}

/** Runs a target around the tests of the enclosing `describe`. Each test says what its controller does. */
export function useServer(target: Target, hasMiddleware: boolean, more: Partial<App> = {}) {
  const { api, routes, errors, reports } = createFixture();
  let running: Running;
  let controller: Endpoint['handle'];
  const server = {
    target,
    hasMiddleware,
    errors,
    reports,
    calls: 0,
    get port() {
      return running.port;
    },
    answerWith(handle: (tools: Tools) => unknown) {
      controller = handle;
    },
    /** @param line A method and a URL. */
    ask(line: string, handle: (tools: Tools) => unknown, headers: Sent['headers'] = {}, body?: unknown) {
      const [method, url] = line.split(' ');
      controller = handle;
      const isEncoded = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
      return call(running.port, { method, url, headers, body: isEncoded ? body : JSON.stringify(body) });
    },
  };
  before(async () => {
    const endpoints = Object.entries(routes).map(([line, route]) => {
      const [method, path] = line.split(' ');
      return { method, path, route, handle: (tools) => (server.calls++, controller(tools)) } as Endpoint;
    });
    running = await target.start({ endpoints, stripVersion: api.stripVersion, hasMiddleware, ...more });
  });
  beforeEach(() => void (server.calls = errors.length = reports.length = 0));
  after(() => running.close());
  return server;
}

export type Server = ReturnType<typeof useServer>;

export const varyOf = ({ headers }: Pick<Answer, 'headers'>) =>
  (headers.vary ?? '').toLowerCase().split(/, */);

export function expectVary(answer: Pick<Answer, 'headers'>): void {
  expect(varyOf(answer).filter((name) => name === 'accept' || name === 'api-version')).to.eql([
    'accept',
    'api-version',
  ]);
}

export function expectProblem(answer: Answer, status: number, code?: string): void {
  expect([answer.status, answer.headers['content-type']], answer.text).to.eql([
    status,
    'application/problem+json',
  ]);
  expect([answer.json.status, answer.json.code]).to.eql([status, code]);
  expectVary(answer);
}

export async function until(isTrue: () => unknown): Promise<void> {
  for (let waits = 0; !isTrue(); waits++) {
    if (waits > 4000) throw new Error(`Never became true: ${isTrue}`);
    await sleep(2);
  }
}
