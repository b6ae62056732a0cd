import { fromHeader, json, model, problem, reply } from 'backcast';
import { handler } from 'backcast/fetch';
import { form } from 'backcast/form';
import { expect } from 'chai';
import { apiOf, integer, list, object, text } from '../support/models.js';
import { ref, validDocument } from '../support/openapi.js';
import { callFetch } from '../support/serve.js';

const V1 = 'application/vnd.acme.v1+json';
const FORM = 'application/x-www-form-urlencoded';
const BRACKETS = { style: 'deepObject', explode: true };

const near = object({ lat: integer });
const sort = { enum: ['new', 'old'], description: 'The order.' };
const Filter = model('Filter', object({ sort, 'cursor?': text, 'tags?': list(text), 'near?': near })).version(
  '1',
  (v: any) => v.without('cursor').rename('sort', 'order'),
);

async function operationOf(route: object, options: object = {}, document?: object, version = '1') {
  const api = apiOf([Filter], options);
  const served = api.route({ method: 'POST', path: '/', ...route });
  const { paths, components } = await validDocument(api, version, document);
  return { ...paths['/'].post, item: paths['/'], schemas: components.schemas, served };
}

describe("openapi, given a route's options", () => {
  describe('query', () => {
    it("has a parameter for each of the version's fields, and a 400", async () => {
      const { parameters, responses, schemas } = await operationOf({ query: Filter });
      expect(parameters).to.eql([
        {
          name: 'order',
          in: 'query',
          description: 'The order.',
          required: true,
          schema: { ...text, ...sort },
        },
        { name: 'tags', in: 'query', schema: list(text) },
        { name: 'near', in: 'query', schema: near, ...BRACKETS },
      ]);
      expect(responses[400].description).to.include('InvalidQuery');
      expect(schemas).to.have.keys('Problem');
    });

    it('requires only what every branch of a union does, and describes a map', async () => {
      const either = { anyOf: [object({ id: integer, a: text }), object({ id: integer, b: text })] };
      const { parameters } = await operationOf({ query: either });
      expect(parameters.map(({ name, required }: any) => [name, !!required])).to.eql([
        ['id', true],
        ['a', false],
        ['b', false],
      ]);
      const map = { type: 'object', additionalProperties: integer };
      expect((await operationOf({ query: map })).parameters[0].schema).to.eql(map);
    });

    it("replaces a team's parameters of the newest version, shared ones too", async () => {
      const parameter = (name: string, more?: object) => ({ name, in: 'query', schema: text, ...more });
      const own = [
        parameter('sort'),
        parameter('tags', { description: 'Ours.', example: 'a' }),
        parameter('key'),
      ];
      const document = { paths: { '/': { parameters: [parameter('cursor')], post: { parameters: own } } } };
      const { parameters, item } = await operationOf({ query: Filter }, {}, document);
      expect([...item.parameters, ...parameters].map(({ name }) => name)).to.eql([
        'key',
        'order',
        'tags',
        'near',
      ]);
      expect(parameters[2]).to.eql(parameter('tags', { description: 'Ours.', schema: list(text) }));
    });
  });

  describe('a form', () => {
    for (const [title, route, readers, type] of [
      ['Accept', { returns: Filter }, [], FORM],
      ['a header', {}, [fromHeader('X-Version')], FORM],
      ['its own type', {}, [], `${FORM}; version=1`],
    ] as const) {
      it(`is documented so that ${title} names the version`, async () => {
        const options = { formats: [json(), form()], readers, defaultVersion: 'required' };
        const {
          requestBody,
          responses,
          parameters = [],
          served,
        } = await operationOf({ ...route, accepts: Filter, status: 201 }, options);
        expect(requestBody.content[type]).to.eql({ schema: ref('Filter'), encoding: { near: BRACKETS } });
        let got: unknown;
        const headers = {
          'content-type': type,
          accept: Object.keys(responses[201].content ?? {})[0] ?? '*/*',
          ...Object.fromEntries(parameters.map(({ name, schema }: any) => [name, schema.default])),
        };
        const take = handler(
          served,
          ({ body }: any) => ((got = body), 'returns' in route ? body : undefined),
        );
        const { status } = await callFetch(take, {
          method: 'POST',
          headers,
          body: 'order=new&tags=a&near[lat]=1',
        });
        expect([status, got]).to.eql([201, { sort: 'new', tags: ['a'], near: { lat: 1 } }]);
      });
    }
  });

  describe('status', () => {
    const successesOf = async (...parts: Parameters<typeof operationOf>) =>
      Object.keys((await operationOf(...parts)).responses).filter((status) => status[0] === '2');
    const saying = (responses: object) => ({ paths: { '/': { post: { responses } } } });

    it("is the success, under the route's older and then the API's", async () => {
      const route = { returns: Filter, status: 201, older: { 2: { status: { 201: 202 } } } };
      const options = { older: { 1: { status: { 202: 200 } } } };
      const found = await Promise.all(
        ['3', '2', '1'].map((version) => successesOf(route, options, undefined, version)),
      );
      expect(found).to.eql([['201'], ['202'], ['200']]);
    });

    it("takes the place of a generator's 200, and stands beside a team's other statuses", async () => {
      const route = { returns: Filter, status: 201 };
      expect(await successesOf(route, {}, saying({ 200: { description: 'Default' } }))).to.eql(['201']);
      expect(await successesOf(route, {}, saying({ 202: { description: 'Later.' } }))).to.eql(['201', '202']);
    });

    it('names each problem where older gives two the same one', async () => {
      const { responses } = await operationOf({ accepts: Filter, older: { 1: { status: { 422: 400 } } } });
      expect(responses[400].description).to.match(/MalformedBody.*InvalidBody/);
    });

    it('may be any where older has a function', async () => {
      const route = {
        returns: Filter,
        status: 201,
        errors: { 409: text },
        older: { 1: () => ({ status: 200 }) },
      };
      const { responses } = await operationOf(route);
      expect(responses['2XX'].content).to.eql({ [V1]: { schema: ref('Filter') } });
      expect(responses.default.content).to.have.keys(V1, 'application/problem+json');
    });
  });

  it("documents the JSON that formatProblem gives, with the team's schema if it has one", async () => {
    const formatProblem = ({ status }: any) => reply({ error: 'no' }, { status });
    const own = {
      description: 'Ours.',
      content: { 'application/json': { schema: object({ error: text }) } },
    };
    const document = { paths: { '/': { post: { responses: { default: own } } } } };
    const { responses, served } = await operationOf({ returns: Filter }, { formatProblem }, document);
    const refuse = handler(served, () => problem(404));
    for (const [accept, documented] of [
      [V1, 'default'],
      ['image/png', '406'],
    ] as const) {
      const { headers } = await callFetch(refuse, { method: 'POST', headers: { accept } });
      expect(responses[documented].content).to.include.keys(headers['content-type']!);
    }
    expect(responses.default.content).to.deep.include(own.content);
  });
});
