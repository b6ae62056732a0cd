import { BackcastError, fromHeader, fromPath, problem, reply } from 'backcast';
import { expect } from 'chai';
import { apiWith, Note, outcome, routeWith } from '../support/ask.js';
import type { Answer } from '../support/serve.js';

const link = 'https://example.com/leaving-1';
const versions = [
  { label: '1', deprecated: '2030-01-01', sunset: '2030-07-01T14:00:00+02:00', link },
  '2',
  '3',
];
const readers = [fromHeader('X-Version'), fromPath('/v{version}')];
const V1 = 'application/vnd.acme.v1+json';
const lists = ({ headers }: Answer) => [
  headers['api-supported-versions'],
  headers['api-deprecated-versions'],
];

describe("a version's life", () => {
  const realNow = Date.now;
  const setClock = (time: string) => (Date.now = () => Date.parse(time));
  beforeEach(() => setClock('2030-03-01'));
  afterEach(() => (Date.now = realNow));

  it('announces Deprecation, Sunset and Link, ahead of the dates too', async () => {
    setClock('2029-01-01');
    expect((await routeWith({ versions })({ accept: V1 })).headers).to.include({
      deprecation: '@1893456000',
      sunset: 'Mon, 01 Jul 2030 12:00:00 GMT',
      link: `<${link}>; rel="deprecation", <${link}>; rel="sunset"`,
    });
  });

  it('announces only the dates that a version has', async () => {
    const ask = routeWith({ readers, versions: [{ label: '1', sunset: new Date('2031-01-01'), link }, '2'] });
    const { headers } = await ask();
    expect(headers)
      .to.include({ link: `<${link}>; rel="sunset"` })
      .and.not.have.property('deprecation');
    expect((await ask({ 'x-version': '2' })).headers).to.not.have.any.keys('deprecation', 'sunset', 'link');
  });

  it("announces them on a handler's problem", async () => {
    const { status, headers } = await routeWith({ versions }, { returns: Note }, () => problem(404))();
    expect([status, headers.deprecation]).to.deep.equal([404, '@1893456000']);
  });

  it("keeps the handler's own Link", async () => {
    const next = '</notes?page=2>; rel="next"';
    const ask = routeWith({ versions }, { returns: Note }, () => reply({}, { headers: { link: next } }));
    expect((await ask()).headers.link).to.equal(
      `${next}, <${link}>; rel="deprecation", <${link}>; rel="sunset"`,
    );
  });

  it('encodes what a header cannot hold of a link', async () => {
    const ask = routeWith({ versions: [{ label: '1', deprecated: '2030-01-01', link: '/é <b>\r\n' }] });
    expect((await ask()).headers.link).to.equal('</%C3%A9%20%3Cb%3E%0D%0A>; rel="deprecation"');
  });

  it('retires a version at its sunset, with no restart, however it is named', async () => {
    const ask = routeWith({ versions, readers }, { accepts: Note, returns: Note });
    const askEveryWay = async () =>
      [
        await ask({ accept: V1 }),
        await ask({ 'x-version': '1' }),
        await ask({}, { url: '/v1/notes' }),
        await ask({ 'content-type': V1, 'x-version': '3' }, { method: 'POST', body: '{}' }),
        await ask(),
      ].map(outcome);

    setClock('2030-07-01T11:59:59.999Z');
    expect(await askEveryWay()).to.deep.equal(['1', '1', '1', '3', '1']);
    setClock('2030-07-01T12:00:00Z');
    expect(await askEveryWay()).to.deep.equal([...Array(4).fill('410 RetiredApiVersion'), '2']);
    // A clock that ran ahead is set back.
    setClock('2030-07-01T11:00:00Z');
    expect(await askEveryWay()).to.deep.equal(['1', '1', '1', '3', '1']);
  });

  it("tells a retired version's client when it ended and what to use", async () => {
    setClock('2031-01-01');
    const { json, headers } = await routeWith({ versions })({ accept: V1 });
    expect(json.detail).to.equal('Version 1 was retired on 2030-07-01. This route serves 2, 3.');
    expect(headers.link).to.include(link);
  });

  it('stops offering a retired version', async () => {
    setClock('2031-01-01');
    const { json } = await routeWith({ versions })({ accept: 'text/plain' });
    expect(json.supported).to.include('application/vnd.acme.v2+json').and.not.include(V1);
  });

  it('passes over a retired version within a range', async () => {
    const ask = routeWith({ readers, versions: ['2.0', { label: '2.1', sunset: '2030-01-01' }] });
    expect(outcome(await ask({ 'x-version': '2.x' }))).to.equal('2.0');
  });

  it('answers 410 to a client that names none once the fixed default, or every version of the route, is retired', async () => {
    setClock('2031-01-01');
    expect(outcome(await routeWith({ versions, defaultVersion: '1' })())).to.equal('410 RetiredApiVersion');
    expect(outcome(await routeWith({ versions }, { returns: Note, until: '1' })())).to.equal(
      '410 RetiredApiVersion',
    );
  });

  it('still converts to a retired version outside HTTP', () => {
    setClock('2031-01-01');
    expect(apiWith({ versions }).stringify(Note, { text: 'a' }, '1')).to.equal('{"text":"a"}');
  });

  describe('the lists of versions', () => {
    it('are on every refusal', async () => {
      const ask = routeWith(
        { versions, readers, defaultVersion: 'required', limits: { bytes: 20 } },
        { accepts: Note, returns: Note },
      );
      const post = (body: string, type = V1) => ask({ 'content-type': type }, { method: 'POST', body });
      const refusals = [
        await ask(),
        await ask({ 'x-version': '1, 2' }),
        await ask({}, { url: '/v4' }),
        await ask({ accept: 'text/plain' }),
        await post('{'),
        await post(' '.repeat(21)),
        await post('{}', 'text/plain'),
        await post('{"text":1}'),
      ];
      expect(refusals.map(({ status }) => status)).to.deep.equal([400, 400, 404, 406, 400, 413, 415, 422]);
      for (const refusal of refusals) expect(lists(refusal)).to.deep.equal(['2, 3', '1']);
    });

    it('are on a success only with reportVersions, and follow the clock', async () => {
      expect(lists(await routeWith({ versions })())).to.deep.equal([undefined, undefined]);
      const ask = routeWith({ versions, reportVersions: true });
      for (const [time, expected] of [
        ['2029-12-31', ['1, 2, 3', undefined]],
        ['2030-01-01', ['2, 3', '1']],
        ['2030-07-02', ['2, 3', undefined]],
      ] as const) {
        setClock(time);
        expect(lists(await ask())).to.deep.equal(expected);
      }
    });

    it("are the route's own", async () => {
      const ask = routeWith({ versions, reportVersions: true }, { returns: Note, since: '3' });
      expect(lists(await ask())).to.deep.equal(['3', undefined]);
    });
  });

  it('exports every header that CORS must expose, under its configured name', async () => {
    const options = { versions, reportVersions: true, versionHeader: 'Acme-Version' };
    const { headers } = await routeWith(options, { returns: Note }, () =>
      reply({}, { headers: { etag: 'a' } }),
    )();
    const needless = ['content-type', 'content-length', 'vary'];
    expect(headers['acme-version']).to.equal('1');
    expect(apiWith(options).exposedHeaders.map((name) => name.toLowerCase())).to.have.members(
      Object.keys(headers).filter((name) => !needless.includes(name)),
    );
  });

  describe('start-up refuses', () => {
    for (const [version, message] of [
      [{ deprecated: '2030-02-01', sunset: '2030-01-01' }, 'sunset is before its deprecation'],
      [{ sunset: '2030-01-01T00:00:00' }, 'sunset is no date'],
      [{ sunset: '01/02/2030' }, 'sunset is no date'],
      [{ sunset: '2030-02-31' }, 'sunset is no date'],
      [{ deprecated: true }, 'deprecated is no date'],
      [{ deprecated: new Date(NaN) }, 'deprecated is no date'],
      [{ link: 7 }, 'link'],
      [{ retired: '2030-01-01' }, "no option 'retired'"],
    ] as const) {
      it(JSON.stringify(version), () => {
        expect(() => apiWith({ versions: [{ label: '1', ...version } as never] })).to.throw(
          BackcastError,
          message,
        );
      });
    }
  });
});
