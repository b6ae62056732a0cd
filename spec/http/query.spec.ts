import { fromQuery, InvalidValueError } from 'backcast';
import { expect } from 'chai';
import { z } from 'zod';
import { apiOf, flag, integer, list, object, text, untyped } from '../support/models.js';
import { endpoint } from '../support/resource.js';

/** Gives what the handler got as `query`, or else the problem. */
function querying(query: any, models: unknown[] = [], options: object = {}) {
  let got: unknown;
  const ask = endpoint(apiOf(models, options), { query }, (input) => void (got = input.query));
  return async (search: string, version = '3'): Promise<any> => {
    const { status, json } = await ask(version, { url: `/things${search}` });
    return status < 300 ? got : json;
  };
}

function blamed(problem: any): string[] {
  expect(problem).to.include({ status: 400, code: 'InvalidQuery' });
  return problem.errors.map(({ pointer }) => pointer);
}

const SEARCHES = {
  'JSON Schema': object({
    term: text,
    'limit?': { ...integer, maximum: 100 },
    'open?': flag,
    'tags?': list(text),
    'range?': object({ from: integer }),
  }),
  Zod: z.object({
    term: z.string(),
    limit: z.int().max(100).optional(),
    open: z.boolean().optional(),
    tags: z.array(z.string()).optional(),
    range: z.object({ from: z.int() }).optional(),
  }),
};

for (const [library, schema] of Object.entries(SEARCHES))
  describe(`query, with ${library}`, () => {
    const Search = untyped('Search', schema)
      .version('2', (v) => v.defaulted('limit', 30).without('open', { default: true }))
      .version('1', (v) =>
        v
          .rename('term', 'q')
          .rename('range.from', 'since')
          .retype('tags', text, {
            up(tags) {
              if (tags.endsWith(',')) throw new InvalidValueError('ends in a comma');
              return tags.split(',');
            },
          }),
      );
    const read = querying(Search, [Search]);

    const queries: [string, object][] = [
      ['?term=007&limit=7&open=false', { term: '007', limit: 7, open: false }],
      ['?term=a+b%26c%3D%C3%A5?', { term: 'a b&c=å?' }],
      ['?term=', { term: '' }],
      ['?term=a&tags=x', { term: 'a', tags: ['x'] }],
      ['?term=a&tags=x&tags=1', { term: 'a', tags: ['x', '1'] }],
      ['?term=a&tags[]=x&tags%5B%5D=y,z', { term: 'a', tags: ['x', 'y,z'] }],
      ['?term=a&range[from]=2', { term: 'a', range: { from: 2 } }],
      ['?term=a&utm_source=%FF&q=b&x[y][z]=1', { term: 'a' }],
      ['?term=a&__proto__[polluted]=1&constructor[prototype][polluted]=1', { term: 'a' }],
    ];
    for (const [search, query] of queries)
      it(`reads ${search}`, async () => {
        expect(await read(search)).to.eql(query);
        expect({}).not.to.have.property('polluted');
      });

    it('brings an older query to the newest shape', async () => {
      expect(await read('?term=a&open=false', '2')).to.eql({ term: 'a', limit: 30, open: true });
      expect(await read('?q=a&since=2&tags=x,y&limit=5', '1')).to.eql({
        term: 'a',
        range: { from: 2 },
        tags: ['x', 'y'],
        limit: 5,
        open: true,
      });
    });

    const faults: [string, string, string[]][] = [
      ['', '3', ['/term']],
      ['?term=a&term=b', '3', ['/term']],
      ['?term=a&limit=ten&open=maybe', '3', ['/limit', '/open']],
      ['?term=a&limit=101', '3', ['/limit']],
      ['?term=a&limit=1.5', '3', ['/limit']],
      ['?term=a', '1', ['/q']],
      ['?q=a&since=x', '1', ['/since']],
      ['?q=a&tags=x,', '1', ['/tags']],
    ];
    for (const [search, version, pointers] of faults)
      it(`refuses '${search}' in version ${version}, by that version's names`, async () =>
        expect(blamed(await read(search, version))).to.eql(pointers));

    it('refuses an escape that is not UTF-8', async () =>
      expect(await read('?term=%FF')).to.include({ status: 400, code: 'InvalidQuery' }));
  });

describe('query', () => {
  it("runs a library's defaults, coercions, transforms and checks", async () => {
    const read = querying(
      z
        .object({
          page: z.coerce.number().default(1),
          since: z.coerce.date().optional(),
          all: z.stringbool().optional(),
          ids: z
            .string()
            .transform((ids) => ids.split(','))
            .optional(),
        })
        .refine(({ page }) => page !== 13, { path: ['page'] }),
    );
    expect(await read('')).to.eql({ page: 1 });
    expect(await read('?page=2&since=2020-01-01T00:00:00Z&all=yes&ids=1,2')).to.eql({
      page: 2,
      since: new Date('2020-01-01'),
      all: true,
      ids: ['1', '2'],
    });
    expect(blamed(await read('?page=13'))).to.eql(['/page']);
  });

  it('ignores undeclared parameters even if the schema is closed, the version among them', async () => {
    for (const schema of [
      z.strictObject({ a: z.string() }),
      object({ a: text }, { additionalProperties: false }),
    ])
      expect(await querying(schema, [], { readers: [fromQuery('v')] })('?a=1&v=3&b=2')).to.eql({ a: '1' });
  });

  it('takes an older name beside the newer one', async () => {
    const Page = untyped('Page', object({ 'limit?': integer })).version('2', (v) =>
      v
        .had('per_page', integer, ({ limit }) => limit, { optional: true, up: (limit) => ({ limit }) })
        .defaulted('limit', 30),
    );
    const read = querying(Page, [Page]);
    expect([
      await read('?per_page=5', '2'),
      await read('?per_page=5&limit=6', '2'),
      await read('', '2'),
    ]).to.eql([{ limit: 5 }, { limit: 6 }, { limit: 30 }]);
  });

  it('takes a pick of a model', async () => {
    const User = untyped('User', object({ id: text, name: text })).version('1', (v) =>
      v.rename('name', 'login'),
    );
    expect(
      await querying(User.pick('Named', ['name']).partial('Filter'), [User])('?login=Ada&id=1', '1'),
    ).to.eql({ name: 'Ada' });
  });

  it("keeps to the API's limits", async () => {
    const read = querying(object({ 'a?': true }), [], { limits: { bytes: 100, depth: 3 } });
    for (const search of [`?a=${'x'.repeat(100)}`, '?a[b][c][d][e]=1']) {
      const { status, code, detail } = await read(search);
      expect([status, code]).to.eql([400, 'InvalidQuery']);
      expect(detail).not.to.include('body');
    }
  });

  it('is read beside a body', async () => {
    const schema = object({ a: integer });
    const ask = endpoint(
      apiOf([]),
      { method: 'POST', query: schema, accepts: schema, returns: list(integer) },
      ({ query, body }) => [query.a, body.a],
    );
    expect((await ask('3', { url: '/?a=1', body: { a: 2 } })).json).to.eql([1, 2]);
  });

  it('is refused at start-up if it is no object, or cannot be converted', () => {
    expect(() => querying(list(text))).to.throw('query');
    const Search = untyped('Search', object({ term: text })).version('1', (v) => v.without('term'));
    expect(() => querying(Search, [Search])).to.throw('Give it a { default }');
  });
});
