import {
  BackcastError,
  byVersion,
  fromHeader,
  fromPath,
  json,
  listOf,
  model,
  problem,
  reply,
  type ExchangeReport,
  type Handler,
} from 'backcast';
import { expect } from 'chai';
import { apiWith, Note, outcome, routeWith, typedOutcome, yaml } from '../support/ask.js';
import type { Answer } from '../support/serve.js';

const readers = [fromHeader('V'), fromPath('/v{version}')];
const retired = [{ label: '1', sunset: '2020-01-01' }, '2', '3'];
const NO_ROUTE = '404 UnsupportedApiVersion';

/** What each of some versions gets. */
const across = <T>(ask: ReturnType<typeof routeWith>, labels: string[], pick: (answer: Answer) => T) =>
  Promise.all(labels.map(async (v) => pick(await ask({ v }))));

describe('since and until', () => {
  const versions = ['1', '2', '3', '4'];
  const options = { returns: Note, since: '2', until: '3' };
  const ask = routeWith({ versions, readers }, options);

  it('are inclusive', async () => {
    expect(await across(ask, versions, outcome)).to.deep.equal([NO_ROUTE, '2', '3', NO_ROUTE]);
    expect((await ask({ v: '4' })).json.detail).to.equal(
      'Version 4 does not have this route. This route serves 2, 3.',
    );
  });

  it('bound the default, and the entries of Accept', async () => {
    expect(outcome(await ask())).to.equal('2');
    expect(outcome(await routeWith({ versions, defaultVersion: 'latest' }, options)())).to.equal('3');
    expect(outcome(await ask({ accept: '*/*;v=4, */*;v=3;q=0.1' }))).to.equal('3');
    expect(outcome(await ask({ accept: '*/*;v=4' }))).to.equal(NO_ROUTE);
  });

  it('are checked at start-up', () => {
    expect(() => apiWith().route({ method: 'GET', path: '/notes', since: '4' })).to.throw(
      BackcastError,
      "The route GET /notes: since names '4', which is no version. The API has 1, 2, 3.",
    );
    expect(() => apiWith().route({ since: '3', until: '2' })).to.throw(BackcastError, 'since is after until');
  });
});

describe('a neutral route', () => {
  const ask = routeWith(
    { versions: retired, readers, formats: [json(), yaml], defaultVersion: 'required' },
    { returns: Note, neutral: true },
  );

  for (const [headers, type] of [
    [{}, 'application/json'],
    [{ v: '9' }, 'application/json'],
    [{ v: '2, 3' }, 'application/json'],
    [{ accept: 'application/vnd.acme.v1+json' }, 'application/vnd.acme.v1+json'],
    [{ accept: 'application/vnd.acme.v9+yaml' }, 'application/yaml'],
    [{ accept: 'application/vnd.acme.v3+json;q=0, application/json' }, 'application/json'],
  ] as const) {
    it(`serves ${JSON.stringify(headers)}, and names no version`, async () => {
      const answer = await ask(headers);
      expect([answer.status, answer.headers['content-type']]).to.deep.equal([200, type]);
      expect(answer.headers).to.not.have.any.keys('api-version', 'sunset');
    });
  }

  it('still negotiates the format', async () => {
    expect(outcome(await ask({ accept: 'text/plain' }))).to.equal('406 NotAcceptable');
  });

  it('may not have versions, or a model that differs by version', () => {
    const Memo = Note.version('1', (v) => v.without('text'));
    const api = apiWith({ models: [Memo] });
    expect(() => api.route({ neutral: true, returns: listOf(Memo) })).to.throw(
      BackcastError,
      'Note differs by version',
    );
    expect(() => api.route({ neutral: true, since: '2' })).to.throw(BackcastError, 'takes no since');
  });
});

describe("a route's formats", () => {
  it("narrow and reorder the API's", async () => {
    const ask = routeWith({ formats: [json(), yaml] }, { returns: Note, formats: ['yaml'] });
    expect(typedOutcome(await ask())).to.equal('1 application/yaml');
    expect(outcome(await ask({ accept: 'application/json' }))).to.equal('406 NotAcceptable');
    expect(() => apiWith().route({ formats: ['yaml'] })).to.throw(BackcastError, "no format 'yaml'");
  });
});

describe('byVersion', () => {
  const says = (text: string) => () => ({ text });
  const versions = ['1', '2', '2.1', '9', '10'];
  const textsFrom = (handlers: Record<string, Handler<any, Request>>) =>
    across(
      routeWith({ versions, readers }, { returns: Note }, byVersion(handlers)),
      versions,
      (answer) => answer.json.text ?? outcome(answer),
    );

  it('picks the nearest handler at or below the version, by the order of the list', async () => {
    expect(await textsFrom({ '10': says('c'), v2: says('a'), '2.1': says('b') })).to.deep.equal([
      NO_ROUTE,
      'a',
      'b',
      'b',
      'c',
    ]);
  });

  it('reports a key that is no version, whichever version is asked', async () => {
    const errors: unknown[] = [];
    const ask = routeWith(
      { onError: (error) => errors.push(error) },
      { returns: Note },
      byVersion({ '1': says('a'), '4': says('b') }),
    );
    expect((await ask()).status).to.equal(500);
    expect(String(errors)).to.include("'4' names no version");
  });

  it('refuses a map without handlers, or with two for one version', () => {
    expect(() => byVersion({})).to.throw(BackcastError, 'a function for each version');
    expect(() => byVersion({ '1': undefined as never })).to.throw(
      BackcastError,
      'a function for each version',
    );
    expect(() => byVersion({ '1': says('a'), '1.0': says('b') })).to.throw(BackcastError, '1.0');
  });
});

describe('older answers', () => {
  const labels = ['1', '2', '3'];
  const created = () => reply({ text: 'a' }, { status: 201, headers: { location: '/notes/1' } });

  it('hold for their version and every older one, and the oldest has the last word', async () => {
    const older = {
      '1': { status: 204, headers: { Location: null } },
      '2': { status: 200, headers: { 'X-Created': 'yes' } },
    };
    const ask = routeWith({ readers }, { returns: Note, older }, created);
    expect(
      await across(ask, labels, ({ status, headers, text }) => [
        status,
        headers.location,
        headers['x-created'],
        text,
      ]),
    ).to.deep.equal([
      [204, undefined, 'yes', ''],
      [200, '/notes/1', 'yes', '{"text":"a"}'],
      [201, '/notes/1', undefined, '{"text":"a"}'],
    ]);
  });

  it('never turn an error into a success by a plain status', async () => {
    const older = { '3': { status: 200, headers: { 'X-Created': 'yes' } } };
    const { status, headers } = await routeWith({}, { returns: Note, older }, () => problem(409))();
    expect([status, headers['x-created']]).to.deep.equal([409, undefined]);
  });

  it("map particular statuses step by step, in a refusal's body too", async () => {
    const older = { '2': { status: { 422: 409 } }, '1': { status: { 409: 400 } } };
    const ask = routeWith({ readers }, { accepts: Note, returns: Note, older });
    for (const [v, expected] of Object.entries({ 1: 400, 2: 409, 3: 422 })) {
      const { status, json } = await ask(
        { v, 'content-type': 'application/json' },
        { method: 'POST', body: '{"text":1}' },
      );
      expect([status, json.status]).to.deep.equal([expected, expected]);
    }
  });

  it('are checked at start-up', () => {
    const route = (older: any) => () => apiWith().route({ older });
    expect(route({ '4': {} })).to.throw(BackcastError, "older names '4'");
    expect(route({ '1': { status: 99 } })).to.throw(BackcastError, 'not 99');
    expect(route({ '1': { code: 200 } })).to.throw(BackcastError, "no option 'code'");
    expect(route({ '1': { headers: { a: 'b\r\nc: d' } } })).to.throw(BackcastError, 'HTTP does not allow');
  });
});

describe("an error's model", () => {
  const Conflict = model('Conflict', { type: 'object', properties: { reason: { type: 'string' } } }).version(
    '1',
    (v) => v.rename('reason', 'message'),
  );
  const failing = (status: number) =>
    routeWith({ readers, models: [Note, Conflict] }, { returns: Note, errors: { 409: Conflict } }, () =>
      reply({ reason: 'taken', trace: 'x' }, { status }),
    );

  it('converts and filters the error like any other model', async () => {
    expect(await across(failing(409), ['1', '2'], ({ status, json }) => [status, json])).to.deep.equal([
      [409, { message: 'taken' }],
      [409, { reason: 'taken' }],
    ]);
  });

  it('leaves an error of another status as the handler gave it', async () => {
    expect((await failing(403)()).json).to.deep.equal({ reason: 'taken', trace: 'x' });
  });

  it('is only for error statuses', () => {
    expect(() => apiWith().route({ errors: { 200: Note } })).to.throw(BackcastError, 'from 400 to 599');
  });
});

describe('a pinned default', () => {
  const pins: Record<string, string> = { old: '1', new: '3', lost: '9' };
  const defaultVersion = async (request: Request) => pins[request.headers.get('account')!];

  it('serves each client its own version, and the oldest to one without a pin', async () => {
    for (const pin of [defaultVersion, (request: Request) => pins[request.headers.get('account')!]]) {
      const ask = routeWith({ defaultVersion: pin });
      const served = [];
      for (const account of ['new', 'old', 'new', 'other']) served.push(outcome(await ask({ account })));
      expect(served).to.deep.equal(['3', '1', '3', '1']);
    }
  });

  it('is not looked up when the request names a version', async () => {
    const ask = routeWith(
      { readers, defaultVersion: () => expect.fail('looked up') },
      { accepts: Note, returns: Note },
    );
    const V2 = 'application/vnd.acme.v2+json';
    for (const answer of [
      await ask({ v: '2' }),
      await ask({ accept: `*/*, ${V2}` }),
      await ask({ 'content-type': V2 }, { method: 'POST', body: '{}' }),
    ]) {
      expect([outcome(answer), answer.headers['cache-control']]).to.deep.equal(['2', undefined]);
    }
  });

  it('keeps what it decided out of shared caches', async () => {
    const ask = routeWith({ versions: retired, defaultVersion }, { returns: Note }, () =>
      reply({}, { headers: { 'cache-control': 'public, max-age=60, s-maxage=600' } }),
    );
    const caching = async (headers: Record<string, string>) => {
      const answer = await ask(headers);
      return [outcome(answer), answer.headers['cache-control']];
    };
    expect(await caching({ account: 'new' })).to.deep.equal(['3', 'private, max-age=60']);
    expect(await caching({ account: 'old' })).to.deep.equal(['410 RetiredApiVersion', 'private']);
    expect(await caching({ account: 'old', accept: '*/*, */*;v=2;q=0.5' })).to.deep.equal([
      '2',
      'private, max-age=60',
    ]);
  });

  it('may refuse the client with a problem', async () => {
    expect((await routeWith({ defaultVersion: () => Promise.reject(problem(401)) })()).status).to.equal(401);
  });

  it('is a 500 that onError hears of if it gives no version', async () => {
    const errors: unknown[] = [];
    const ask = routeWith({ defaultVersion, onError: (error) => errors.push(error) });
    expect((await ask({ account: 'lost' })).status).to.equal(500);
    expect(String(errors)).to.include("defaultVersion gave '9'");
  });
});

describe('onExchange', () => {
  it('hears once of each response: route, version, format, source and status', async () => {
    const reports: ExchangeReport[] = [];
    const ask = routeWith(
      { versions: retired, readers, formats: [json(), yaml], onExchange: (report) => reports.push(report) },
      { method: 'POST', path: '/notes', accepts: Note, returns: Note },
      ({ request }) => (request.url.endsWith('/missing') ? problem(404) : {}),
    );
    await ask();
    await ask({ accept: 'text/yaml; v=3' });
    await ask({ v: '3' });
    await ask({}, { url: '/v2/missing' });
    await ask({ 'content-type': 'application/json; v=3' }, { method: 'POST', body: '{"text":1}' });
    await ask({ v: '9' });

    expect(
      reports.map(({ version, format, source, status }) => [version, format, source, status]),
    ).to.deep.equal([
      ['2', 'json', 'default', 200],
      ['3', 'yaml', 'accept', 200],
      ['3', 'json', 'header', 200],
      ['2', 'json', 'path', 404],
      ['3', 'json', 'content-type', 422],
      [undefined, undefined, undefined, 400],
    ]);
    expect(reports[0]!.route).to.deep.equal({ method: 'POST', path: '/notes' });
    expect(reports[0]!.request).to.be.instanceOf(Request);
  });

  it('hears who still asks for a retired version', async () => {
    const reports: ExchangeReport[] = [];
    await routeWith({ versions: retired, readers, onExchange: (report) => reports.push(report) })({ v: '1' });
    expect(reports[0]).to.include({ version: '1', status: 410 });
  });

  it('does not count a preflight as a use of the default version', async () => {
    const reports: ExchangeReport[] = [];
    await routeWith({ onExchange: (report) => reports.push(report) })({}, { method: 'OPTIONS' });
    expect(reports[0]).to.include({ version: undefined, status: 200 });
  });

  it('costs the client nothing if it fails', async () => {
    const logged: unknown[] = [];
    const log = console.error;
    console.error = (error) => logged.push(error);
    try {
      for (const onExchange of [() => expect.fail('at once'), async () => expect.fail('later')])
        expect((await routeWith({ onExchange })()).status).to.equal(200);
    } finally {
      console.error = log;
    }
    expect(logged).to.have.length(2);
  });
});
