import { createApi, fromHeader, fromPath, fromQuery, json, listOf, model, reply } from 'backcast';
import { openapi } from 'backcast/contracts';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { xml } from 'backcast/xml';
import { expect } from 'chai';
import { apiOf, integer, list, object, refusal, text } from '../support/models.js';
import { ref, validDocument } from '../support/openapi.js';
import { callFetch } from '../support/serve.js';

const Person = model('Person', object({ id: integer, firstName: text, lastName: text })).version(
  '1',
  (v: any) => v.rename('lastName', 'surname'),
);
const Product = model('Product', object({ id: integer, name: text, price: integer }));
const Order = model('Order', object({ customer: Person, products: list(Product) }));

const ada = { id: 1, firstName: 'Ada', lastName: 'Lovelace' };
const V1 = 'application/vnd.acme.v1+json';

function apiWith(routes: object[], options: object = {}) {
  const api = apiOf([Person, Product, Order], options);
  return { api, routes: routes.map((route) => api.route(route)) };
}
const documentOf = (routes: object[], version = '1', options: object = {}) =>
  validDocument(apiWith(routes, options).api, version);
const get = (path: string, more: object = {}) => ({ method: 'GET', path, returns: Person, ...more });

describe('openapi', () => {
  describe('routes', () => {
    const routes = [
      get('/old', { until: '1' }),
      get('/new', { since: '3', returns: Order }),
      get('/health', { neutral: true, returns: object({ ok: { type: 'boolean' } }) }),
      { returns: Person },
    ];
    for (const [version, paths, schemas] of [
      ['1', ['/old', '/health'], ['Person', 'Problem']],
      ['2', ['/health'], ['Person', 'Problem']],
      ['3', ['/new', '/health'], ['Order', 'Person', 'Problem', 'Product']],
    ] as const) {
      it(`has only version ${version}'s routes and their models`, async () => {
        const document = await documentOf(routes, version);
        expect(document.info).to.include({ title: 'Acme API', version });
        expect(document.paths).to.have.keys(...paths);
        expect(document.components.schemas).to.have.keys(...schemas);
      });
    }

    it('lists the models that are on no route, as a webhook needs', async () => {
      const { components } = await documentOf([]);
      expect(components.schemas).to.include.keys('Order', 'Person', 'Product');
      expect(components.schemas.Order.properties.customer).to.eql(ref('Person'));
    });

    it('keeps a model that only the domain model has to itself', async () => {
      const Audit = model('Audit', object({ by: text }));
      const Note = model('Note', object({ id: integer, audit: Audit })).version('3', (v: any) =>
        v.without('audit'),
      );
      const api = apiOf([Note, Audit]);
      api.route({ path: '/note', returns: Note });
      expect(JSON.stringify(await validDocument(api, '3'))).not.to.match(/audit/i);
    });

    it('picks, of two routes for one path, the one that the version has', async () => {
      const both = [get('/it', { until: '1' }), get('/it', { since: '2', returns: Product })];
      const schemaIn = async (version: string) =>
        (Object.values((await documentOf(both, version)).paths['/it'].get.responses[200].content)[0] as any)
          .schema;
      expect([await schemaIn('1'), await schemaIn('2')]).to.eql([ref('Person'), ref('Product')]);
    });

    for (const [path, template, names, ...shorter] of [
      ['/people/:id', '/people/{id}', ['id']],
      ['/people/:id(\\d+)/notes/:note?', '/people/{id}/notes/{note}', ['id', 'note'], '/people/{id}/notes'],
      ['/people/:id{[0-9]{1,9}}', '/people/{id}', ['id']],
      ['/people{/:id}', '/people/{id}', ['id'], '/people'],
      ['/on/:year?/:month?', '/on/{year}/{month}', ['year', 'month'], '/on/{year}', '/on'],
      ['/files/*rest', '/files/{rest}', ['rest']],
      ['/files/*', '/files/{path}', ['path']],
      ['/files/{*splat}', '/files/{splat}', ['splat']],
      ['/files{/*splat}', '/files/{splat}', ['splat'], '/files'],
      ['/files/:name{.:ext}', '/files/{name}.{ext}', ['name', 'ext'], '/files/{name}'],
      ['/files/:rest*', '/files/{rest}', ['rest'], '/files'],
      ['/files/:rest(.*)', '/files/{rest}', ['rest']],
      ['/files/:name(^\\d+).png', '/files/{name}.png', ['name']],
      ['/u/@:handle', '/u/@{handle}', ['handle']],
      ['/user_:id', '/user_{id}', ['id']],
      ['/near/:lat-:lng,:radius', '/near/{lat}-{lng},{radius}', ['lat', 'lng', 'radius']],
      ['/people/:"the id"', '/people/{the id}', ['the id']],
      ['/people/:größe', '/people/{größe}', ['größe']],
      ['/people/:id::archive', '/people/{id}:archive', ['id']],
      ['/people/:id\\:archive', '/people/{id}:archive', ['id']],
      ['/a/*/b/*', '/a/{path}/b/{path2}', ['path', 'path2']],
      ['/people/[id]/[[...rest]]', '/people/{id}/{rest}', ['id', 'rest'], '/people/{id}'],
      ['/people/{user-id}/{a.b}', '/people/{user-id}/{a.b}', ['user-id', 'a.b']],
      ['/people:search/:id', '/people:search/{id}', ['id']],
      ['people/{id}:archive', '/people/{id}:archive', ['id']],
    ] as const) {
      it(`writes the path ${path} as ${template}`, async () => {
        const { paths } = await documentOf([get(path)]);
        expect(paths).to.have.keys(template, ...shorter);
        expect(paths[template].get.parameters.map(({ name }: any) => name)).to.eql(names);
      });
    }

    it('gives one path to routes that name a parameter differently, and each its own operationId', async () => {
      const { paths } = await documentOf([
        get('/a-b/:id'),
        { method: 'delete', path: '/a-b/:key' },
        get('/a/b/:id'),
      ]);
      expect(paths).to.have.keys('/a-b/{id}', '/a/b/{id}');
      expect(paths['/a-b/{id}'].delete.parameters[0].name).to.equal('id');
      expect(Object.values(paths).map((item: any) => item.get.operationId)).to.eql([
        'getABById',
        'getABById_2',
      ]);
    });
  });

  describe('media types', () => {
    const formats = [json(), xml(), csv()];

    it("names the version in each of a route's formats, and patches only in JSON", async () => {
      const { paths } = await documentOf(
        [
          get('/all', { returns: listOf(Person) }),
          get('/narrow', { formats: ['xml'] }),
          { method: 'PATCH', path: '/all', accepts: Person },
          get('/neutral', { neutral: true, returns: list(object({ a: text })) }),
        ],
        '1',
        { formats },
      );
      const typesOf = (path: string) => Object.keys(paths[path].get.responses[200].content);
      expect(typesOf('/all')).to.eql([V1, 'application/vnd.acme.v1+xml', 'application/vnd.acme.v1+csv']);
      expect(typesOf('/narrow')).to.eql(['application/vnd.acme.v1+xml']);
      expect(typesOf('/neutral')).to.eql(['application/json', 'application/xml', 'text/csv']);
      expect(paths['/all'].patch.requestBody.content).to.have.keys(
        V1,
        'application/merge-patch+json; version=1',
      );
    });

    it('leaves out a format that cannot express the shape, and a body format with no reader', async () => {
      const writer = () => ({ write: String });
      const own = [
        { name: 'never', mediaTypes: ['text/never'], writer, supports: () => false },
        { name: 'text', mediaTypes: ['text/plain'], writer },
      ];
      const { paths } = await documentOf([get('/', { method: 'PUT', accepts: Person })], '1', {
        formats: [json(), ...own],
      });
      expect(paths['/'].put.responses[200].content).to.have.keys(V1, 'application/vnd.acme.v1+text');
      expect(paths['/'].put.requestBody.content).to.have.keys(V1);
    });

    const setups: [string, object, string][] = [
      ['media types alone', {}, '/api/people'],
      [
        'a parameter',
        { mediaType: 'application/vnd.{vendor}+{format}; compatible-with={version}' },
        '/api/people',
      ],
      ['the model in the type', { mediaType: 'application/vnd.{model}.v{version}+{format}' }, '/api/people'],
      ['a header and a query', { readers: [fromHeader('X-Version'), fromQuery('v')] }, '/api/people'],
      ['a query', { readers: [fromQuery('api-version')] }, '/api/people'],
      ['the path', { readers: [fromHeader('X-Version'), fromPath('/api/v{version}')] }, '/api/v2/people'],
      [
        'labels with a v',
        { versions: ['v1', 'v2', 'v3'], readers: [fromPath('/v{version}')] },
        '/v2/api/people',
      ],
    ];
    for (const [title, options, path] of setups) {
      it(`documents only requests that get this version, with ${title}`, async () => {
        const given = { method: 'PUT', path: '/api/people', accepts: Person, returns: Person };
        const { api, routes } = apiWith([{ ...given, errors: { 409: Product } }], {
          ...options,
          formats,
          defaultVersion: 'required',
        });
        const { paths, info } = await validDocument(api, '2');
        expect(paths).to.have.keys(path);
        const { parameters = [], requestBody, responses } = paths[path].put;
        const required = (place: string) =>
          parameters
            .filter((each: any) => each.required && each.in === place)
            .map(({ name, schema }: any) => [name, schema.default]);
        const send = (accept: string, type: string, result: unknown) =>
          callFetch(
            handler(routes[0], () => result as any),
            {
              method: 'PUT',
              url: `${path}?${new URLSearchParams(required('query'))}`,
              headers: { accept, 'content-type': type, ...Object.fromEntries(required('header')) },
              body: requestBody.content[type].example ?? JSON.stringify(ada),
            },
          );
        const bodyTypes = Object.keys(requestBody.content);
        for (const [index, accept] of Object.keys(responses[200].content).entries()) {
          const { status, headers } = await send(accept, bodyTypes[index], ada);
          expect([status, headers['api-version']], accept).to.eql([200, info.version]);
          expect(headers['content-type']!.replace('; charset=utf-8', '')).to.equal(accept);
          const error = await send(
            accept,
            bodyTypes[index],
            reply({ id: 1, name: 'Gear', price: 1 }, { status: 409 }),
          );
          expect(responses[409].content).to.include.keys(
            error.headers['content-type']!.replace('; charset=utf-8', ''),
          );
        }
      });
    }

    it('has a parameter for each reader, and none on a neutral route', async () => {
      const readers = [fromHeader('X-Version'), fromQuery('v')];
      const { paths } = await documentOf([get('/a'), get('/b', { neutral: true, returns: text })], '2', {
        readers,
      });
      const schema = { type: 'string', enum: ['2'], default: '2' };
      expect(paths['/a'].get.parameters.map(({ description, ...rest }: any) => rest)).to.eql([
        { name: 'X-Version', in: 'header', required: true, schema },
        { name: 'v', in: 'query', required: false, schema },
      ]);
      expect(paths['/b'].get).not.to.have.property('parameters');
    });

    for (const path of [
      '/api/people',
      '/people',
      '/api/v3/people',
      '/api/v{version}/people',
      '/api/v:version/people',
    ]) {
      it(`puts the version into ${path}`, async () => {
        const { paths } = await documentOf([get(path)], '1', { readers: [fromPath('/api/v{version}')] });
        expect(paths).to.have.keys('/api/v1/people');
      });
    }
  });

  describe('responses', () => {
    it('lists the problems that each kind of route can give', async () => {
      const { paths } = await documentOf([
        get('/'),
        { method: 'POST', path: '/', accepts: Person, returns: Person },
        { method: 'DELETE', path: '/' },
      ]);
      expect(paths['/'].get.responses).to.have.keys('200', '406', 'default');
      expect(paths['/'].post.responses).to.have.keys('2XX', '400', '406', '413', '415', '422', 'default');
      expect(paths['/'].delete.responses).to.have.keys('204', 'default');
      expect(paths['/'].post.responses[422].content).to.eql({
        'application/problem+json': { schema: ref('Problem') },
      });
    });

    it('leaves the name Problem to a model that has it', async () => {
      const Problem = model('Problem', object({ puzzle: text }));
      const api = apiOf([Problem]);
      api.route({ path: '/', returns: Problem });
      const { components, paths } = await validDocument(api, '1');
      expect(components.schemas.Problem.properties).to.have.keys('puzzle');
      expect(paths['/'].get.responses[406].content['application/problem+json'].schema).to.eql(
        ref('Problem_2'),
      );
    });

    it("gives an error's model, and the statuses and headers that an older version answered with", async () => {
      const older = {
        2: { status: { 201: 200, 409: 400 }, headers: { 'X-Legacy': 'yes' } },
        1: { status: 204, headers: { 'x-legacy': null } },
      };
      const routes = [
        { method: 'POST', path: '/', accepts: Person, returns: Person, errors: { 409: Product }, older },
      ];
      const [v1, v2, v3] = await Promise.all(
        ['1', '2', '3'].map(async (version) => (await documentOf(routes, version)).paths['/'].post.responses),
      );
      expect(v3).to.include.keys('201', '409');
      expect(v3[409].content['application/vnd.acme.v3+json'].schema).to.eql(ref('Product'));
      expect(v2).to.include.keys('200').and.not.have.any.keys('201', '409');
      expect(v2[400].content).to.have.keys('application/vnd.acme.v2+json', 'application/problem+json');
      expect(v2[200].headers).to.have.keys('API-Version', 'X-Legacy');
      expect(v1[204]).to.have.keys('description', 'headers');
      expect(v1[204].headers).to.have.keys('API-Version');
    });

    it('allows either model where two statuses were one', async () => {
      const route = get('/', {
        errors: { 400: Person, 409: Product },
        older: { 1: { status: { 409: 400 } } },
      });
      const { content } = (await documentOf([route])).paths['/'].get.responses[400];
      expect(content[V1].schema).to.eql({ anyOf: [ref('Person'), ref('Product')] });
      expect(content['application/problem+json'].schema).to.eql(ref('Problem'));
    });

    it('marks a deprecated version, and announces dates that are still to come', async () => {
      const versions = [
        {
          label: '1',
          deprecated: '2020-01-01',
          sunset: '2999-06-30T12:30:00Z',
          link: 'https://example.com/(v1)',
        },
        { label: '2', deprecated: '2999-01-01' },
        '3',
      ];
      const routes = [get('/'), get('/health', { neutral: true, returns: text })];
      const [v1, v2] = [
        await documentOf(routes, '1', { versions }),
        await documentOf(routes, '2', { versions }),
      ];
      expect(v1.info.description).to.include(
        '**Deprecated as of 2020-01-01. Sunset on 2999-06-30 12:30 UTC, after which requests get 410 Gone.** [Read more](https://example.com/\\(v1\\)).',
      );
      expect(v1.paths['/'].get).to.include({ deprecated: true });
      expect(v1.paths['/'].get.responses).to.include.keys('410');
      expect(v1.paths['/'].get.responses[200].headers).to.have.keys('API-Version', 'Deprecation', 'Sunset');
      expect(v1.paths['/health'].get).not.to.have.property('deprecated');
      expect(v2.paths['/'].get).not.to.have.property('deprecated');
      expect(v2.info.description).to.include('2999-01-01');
    });
  });

  it("gives a document that is the caller's to change", () => {
    const { api } = apiWith([get('/')]);
    const first = openapi(api, '1');
    const before = structuredClone(first);
    for (const schema of Object.values(first.components.schemas)) (schema.required as string[]).push('x');
    expect(openapi(api, '1')).to.eql(before);
  });

  it('refuses an unknown version, a misspelt option and anything but an API', () => {
    const api = createApi({ vendor: 'acme', versions: ['1', '2'], models: [] });
    refusal(() => openapi(api, '9'), 'UnsupportedApiVersion', 'It has 1, 2');
    refusal(() => openapi(api, '1', { documents: {} } as any), 'InvalidConfiguration', 'It takes document');
    refusal(() => openapi({} as any, '1'), 'InvalidConfiguration', 'what createApi returns');
  });
});
