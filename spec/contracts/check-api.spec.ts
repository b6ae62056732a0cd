import { fromHeader, json, listOf, model, reply, type Format } from 'backcast';
import { csv } from 'backcast/csv';
import { form } from 'backcast/form';
import { xml } from 'backcast/xml';
import { expect } from 'chai';
import { apiOf, integer, list, object, text } from '../support/models.js';
import { between, messages } from './check-support.js';

const Person = model('Person', object({ id: integer, name: text })).version('1', (v: any) =>
  v.rename('name', 'called'),
);
const ownError = (name: string) => ({ formatProblem: ({ title }: any) => reply({ [name]: title }) });
const plain: Format = { name: 'text', mediaTypes: ['text/plain'], writer: () => ({ write: String }) };
const [PAST, SOON, LATER] = ['2001-01-01', '2998-01-01', '2999-01-01'];
const until = (sunset: string) => ({ versions: [{ label: '1', sunset }, '2', '3'] });

function routed(...routes: object[]) {
  const api = apiOf([Person], { formats: [json(), plain] });
  for (const route of routes) api.route(route);
  return api;
}

describe('check, of versions and settings', () => {
  const judged = (before: object, after: object) => between(apiOf([Person], before), apiOf([Person], after));
  const BREAKS: [string, object, object, string][] = [
    ['a version is gone', {}, { versions: ['1', '3'] }, 'version 2: the version was removed'],
    ['a sunset comes sooner', until(LATER), until(SOON), 'version 1: the sunset moved from 2999'],
    ['the default moves', {}, { defaultVersion: '2' }, 'moved from version 1 to version 2'],
    ['a version becomes required', {}, { defaultVersion: 'required' }, 'from version 1 to required'],
    ['pins are dropped', { defaultVersion: () => '1' }, {}, 'from a function to version 1'],
    [
      'latest moves to another shape',
      { versions: ['1'], defaultVersion: 'latest' },
      { defaultVersion: 'latest' },
      'to version 3',
    ],
    ['a format is gone', { formats: [json(), plain] }, {}, 'the format text was removed'],
    ['the default format moves', {}, { formats: [plain, json()] }, 'moved from json to text'],
    ['the vendor changes', {}, { vendor: 'other' }, 'application/vnd.acme.v{version}+{format}'],
    ['a reader is gone', { readers: [fromHeader('API-Version')] }, {}, 'by the header API-Version'],
    ['the fallback is gone', { fallback: 'nearest-lower' }, {}, 'by the fallback nearest-lower'],
    ['the version header changes', {}, { versionHeader: 'V' }, 'API-Version is now V'],
    ['forms are no longer read', { formats: [json(), form()] }, {}, 'the format form was removed'],
    ['errors get a form of their own', {}, ownError('error'), 'as RFC 9457, and now as a 404 with error'],
    ['errors lose a field', ownError('error'), ownError('message'), 'and now as a 404 with message'],
    ['a limit falls', {}, { limits: { bytes: 10 } }, 'limits.bytes fell from 1048576 to 10'],
  ];
  for (const [title, before, after, message] of BREAKS) {
    it(`fails when ${title}`, () => {
      const { breaks } = judged(before, after);
      expect(breaks, messages(breaks).join()).to.have.length(1);
      expect(breaks[0].message).to.include(message);
      expect(breaks[0].remedy).to.be.a('string');
    });
  }

  const PASSES: [string, object, object][] = [
    ['forms, wherever they are listed', {}, { formats: [form(), json()] }],
    ['a new version', {}, { versions: ['1', '2', '3', '4'] }],
    ['a label spelled otherwise', {}, { versions: ['v1', '2.0', '3'] }],
    ['a sunset that is announced', {}, until(SOON)],
    ['a sunset that is put off', until(SOON), until(LATER)],
    ['a default that is spelled out', {}, { defaultVersion: '1' }],
    ['a default that moves to the same shape', { defaultVersion: '2' }, { defaultVersion: '3' }],
    ['a default where one was required', { defaultVersion: 'required' }, {}],
    [
      'a default that leaves a retired version',
      { ...until(PAST), defaultVersion: '1' },
      { ...until(PAST), defaultVersion: '3' },
    ],
    ['a new format and a new reader', {}, { formats: [json(), plain], readers: [fromHeader('V')] }],
    ['a header in other letter case', { readers: [fromHeader('Ver')] }, { readers: [fromHeader('ver')] }],
  ];
  for (const [title, before, after] of PASSES)
    it(`passes ${title}`, () => expect(messages(judged(before, after).breaks)).to.eql([]));

  it('passes a new version with its step', () => {
    const Next = model('Person', object({ id: integer, fullName: text, age: integer }))
      .version('3', (v: any) => v.rename('fullName', 'name').without('age'))
      .version('1', (v: any) => v.rename('name', 'called'));
    const { ok, notices } = between(apiOf([Person]), apiOf([Next], { versions: ['1', '2', '3', '4'] }));
    expect([ok, ...messages(notices)]).to.eql([true, 'The API, version 4: the version was added.']);
  });

  it('lets a version go only once its recorded sunset has passed', () => {
    const after = apiOf([model('Person', object({ id: integer, name: text }))], { versions: ['2', '3'] });
    const { ok, notices } = between(apiOf([Person], until(PAST)), after);
    expect([ok, ...messages(notices)]).to.eql([
      true,
      'The API, version 1: the version was removed after its sunset.',
    ]);
    expect(between(apiOf([Person], until(SOON)), after).breaks[0].kind).to.equal('version-removed');
    expect(judged({}, until(PAST)).breaks[0].kind).to.equal('sunset-moved');
  });

  it('passes a format that is added, whatever keywords the schemas had for it', () => {
    const Page = model('Page', object({ rows: { ...list(Person), 'x-csv-rows': true, xml: { name: 'a' } } }));
    const after = apiOf([Page, Person], { formats: [json(), xml(), csv()] });
    expect(between(apiOf([Page, Person]), after).breaks).to.eql([]);
  });

  it('fails when another list gives the rows of CSV', () => {
    const pages = (mark: object) =>
      apiOf([model('Page', object({ rows: { ...list(Person), ...mark } })), Person], {
        formats: [json(), csv()],
      });
    expect(messages(between(pages({ 'x-csv-rows': true }), pages({})).breaks)).to.eql([
      'Page, versions 1, 2, 3: rows has another form in CSV (responses).',
    ]);
  });

  it('fails when a renamed model changes the items of an XML list', () => {
    const isOk = (format: Format, keywords = {}) => {
      const [before, after] = ['Tag', 'Label'].map((name) => {
        const Item = model(name, object({ id: integer }, keywords));
        const Post = model('Post', object({ tags: list(Item) }));
        const api = apiOf([Post, Item], { formats: [json(), format] });
        api.route({ path: '/post', returns: Post });
        return api;
      });
      return between(before, after).ok;
    };
    expect([isOk(xml()), isOk(csv()), isOk(xml(), { xml: { name: 'tag' } })]).to.eql([false, true, true]);
  });

  it('heeds the xml keyword only where XML is served', () => {
    const withHint = (hint: object, formats: Format[]) =>
      apiOf([model('A', object({ id: { ...integer, ...hint } }))], { formats });
    const isOk = (...formats: Format[]) =>
      between(withHint({}, formats), withHint({ xml: { attribute: true } }, formats)).ok;
    expect([isOk(json()), isOk(json(), xml())]).to.eql([true, false]);
  });
});

describe('check, of routes', () => {
  const get = { method: 'GET', path: '/people/{id}', returns: Person };
  const put = { ...get, method: 'PUT', accepts: Person };
  const query = (fields: Record<string, unknown>) => ({ ...get, query: object(fields) });
  const from422 =
    (older: number) =>
    ({ status }: any) =>
      status === 422 ? { status: older } : undefined;
  const BREAKS: [object[], object[], string][] = [
    [[get, put], [put], 'GET /people/{id}, versions 1, 2, 3: the route was removed.'],
    [[get], [{ ...get, path: '/persons/{id}' }], 'the route was removed'],
    [[get], [{ ...get, since: '2' }], 'version 1: the route was removed'],
    [[get], [{ ...get, returns: listOf(Person) }], 'the value changed from Person to array of Person'],
    [[get], [{ method: 'GET', path: get.path }], 'no longer returns a body'],
    [[get], [{ ...get, accepts: Person }], 'now needs a body'],
    [[get], [{ ...get, formats: ['json'] }], 'no longer sends text'],
    [[get], [{ ...get, formats: ['text', 'json'] }], 'the default format moved from json to text'],
    [
      [{ ...get, older: { 1: { status: 202 } } }],
      [get],
      'version 1: the route no longer answers with {"status":202}',
    ],
    [
      [{ ...get, errors: { 409: object({ why: text }) } }],
      [{ ...get, errors: { 409: object({}) } }],
      '(error 409), versions 1, 2, 3: why was removed',
    ],
    [[get], [{ ...get, status: 201 }], 'the status of a success moved from 200 to 201'],
    [
      [{ ...get, status: 201 }],
      [{ ...get, status: 202, older: { 2: { status: 201 } } }],
      'version 3: the status of a success moved from 201 to 202',
    ],
    [
      [get],
      [{ ...get, older: { 1: from422(400) } }],
      'version 1: the status of the error 422 moved from 422 to 400',
    ],
    [
      [{ ...get, older: { 1: from422(400) } }],
      [{ ...get, older: { 1: from422(409) } }],
      'moved from 400 to 409',
    ],
    [
      [
        {
          ...get,
          older: {
            1: ({ status }: any) => (status < 300 ? { headers: { 'X-Id': String(Math.random()) } } : {}),
          },
        },
      ],
      [get],
      'a success no longer has the header x-id',
    ],
    [[query({ 'q?': text })], [get], 'no longer reads its query'],
    [
      [query({ 'q?': text })],
      [query({ 'search?': text })],
      '(query), versions 1, 2, 3: q was removed, or renamed to search (requests)',
    ],
    [[query({ 'n?': integer })], [query({ 'n?': { ...integer, maximum: 9 } })], 'n changed its maximum'],
    [[get], [query({ q: text })], 'q is new, and required'],
    [
      [{ ...query({ 'n?': { ...integer, default: 20 } }), useDefaults: true }],
      [{ ...query({ 'n?': { ...integer, default: 50 } }), useDefaults: true }],
      'n changed its default from 20 to 50',
    ],
    [[{ ...put, coerceTypes: true }], [put], 'coerceTypes is now off'],
    [[{ returns: Person }, { returns: listOf(Person) }], [{ returns: Person }], '(returns PersonList)'],
    [
      [{ returns: object({ a: text }) }, { returns: object({ b: text }) }],
      [{ returns: object({ b: text }) }],
      'a was removed',
    ],
  ];
  for (const [before, after, message] of BREAKS) {
    it(`reports "${message}"`, () => {
      const { breaks } = between(routed(...before), routed(...after));
      expect(breaks, messages(breaks).join()).to.have.length(1);
      expect(breaks[0].message).to.include(message);
    });
  }

  it('passes routes that are reordered, respelled, repeated, split by version or given a path', () => {
    for (const [before, after] of [
      [
        [get, put],
        [put, get, get],
      ],
      [[get], [{ ...get, method: 'get', path: '/people/:personId' }]],
      [
        [get],
        [
          { ...get, until: '1' },
          { ...get, since: '2' },
        ],
      ],
      [[{ returns: Person }], [get]],
      [[get], [{ ...get, status: 201, older: { 3: { status: 200 } } }]],
      [[{ ...get, status: 201, older: { 3: { status: 200 } } }], [{ ...get, status: 200 }]],
    ])
      expect(between(routed(...before), routed(...after))).to.deep.include({ breaks: [], notices: [] });
  });

  it("prints a step for a query's model, and judges that step", () => {
    const withQuery = (Query: any) => {
      const api = apiOf([Query]);
      api.route({ path: '/people', query: Query });
      return api;
    };
    const named = (name: string) => model('Query', object({ [`${name}?`]: { enum: ['a', 'b'] } }));
    expect(between(withQuery(named('q')), withQuery(named('sort'))).steps[0].code).to.include(
      "rename('sort', 'q')",
    );
    const swapped = named('q').version('1', (v: any) => v.mapValues('q', { a: 'b', b: 'a' }));
    expect(between(withQuery(named('q')), withQuery(swapped)).breaks[0].message).to.include('q was read as');
  });

  it('passes a new route with a notice', () => {
    expect(messages(between(routed(get), routed(get, { ...put, since: '3' })).notices)).to.eql([
      'PUT /people/{id}, version 3: the route was added.',
    ]);
  });

  it('judges a model only in the versions that have its route', () => {
    const withSchema = (schema: object) => {
      const Late = model('Late', schema);
      const api = apiOf([Late]);
      api.route({ returns: Late, since: '3' });
      return api;
    };
    expect(between(withSchema(object({ a: text })), withSchema(object({}))).breaks[0].versions).to.eql(['3']);
  });

  it('fails when a renamed model changes the root of its XML', () => {
    const named = (name: string, more = {}) => {
      const Named = model(name, object({ a: text }, more));
      const api = apiOf([Named], { formats: [json(), xml()] });
      api.route({ ...get, returns: Named });
      return api;
    };
    expect(between(named('Cat'), named('Dog')).breaks[0].message).to.include(
      'the XML element Cat is now Dog',
    );
    const pet = { xml: { name: 'pet' } };
    expect(between(named('Cat', pet), named('Dog', pet)).ok).to.equal(true);
  });

  it('fails when a renamed model changes its media type', () => {
    const named = (name: string) => {
      const Named = model(name, object({ a: text }));
      const api = apiOf([Named], { mediaType: 'application/vnd.{vendor}.{model}.v{version}+{format}' });
      api.route({ ...get, returns: Named });
      return api;
    };
    expect(between(named('Cat'), named('Dog')).breaks[0].message).to.include('vnd.acme.cat.v{version}');
  });
});
