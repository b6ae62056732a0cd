import { fromHeader, fromPath, listOf } from 'backcast';
import { openapi } from 'backcast/contracts';
import { expect } from 'chai';
import { Order, Person, Product } from '../../examples/acme/models.js';
import { apiOf, integer, list, object, refusal, text } from '../support/models.js';
import { ref, validDocument } from '../support/openapi.js';

const V1 = 'application/vnd.acme.v1+json';
const person = object({ id: integer, firstName: text, lastName: text, 'email?': text });
const newPerson = object({ firstName: text, lastName: text, 'email?': text });
const holding = (schema: object, more: object = {}) => ({
  description: 'Theirs.',
  content: { 'application/json': { schema, ...more } },
});
const getting = (schema: object, more: object = {}) => ({
  get: { responses: { 200: holding(schema, more) } },
});
const theirs = (paths: object, schemas: object = {}, more: object = {}) => ({
  openapi: '3.0.3',
  info: { title: 'Shop', version: '3.4.1', description: 'Ours.' },
  paths,
  components: { schemas },
  ...more,
});

function rewritten(document: object, routes: object[] = [], options: object = {}, version = '1') {
  const api = apiOf([Person, Product, Order], options);
  for (const route of routes) api.route(route);
  return validDocument(api, version, document);
}
const schemaAt = (document: any, path: string) => document.paths[path].get.responses[200].content[V1].schema;

describe("openapi, given a team's document", () => {
  // As @nestjs/swagger writes: classes under their own names, and empty descriptions.
  const nest = theirs(
    {
      '/people': {
        post: {
          operationId: 'PeopleController_create',
          summary: 'Hire someone',
          tags: ['People'],
          security: [{ bearer: [] }],
          parameters: [{ name: 'dry', in: 'query', schema: { type: 'boolean', nullable: true } }],
          requestBody: { required: true, content: { 'application/json': { schema: ref('HireDto') } } },
          responses: { 201: { ...holding(ref('PersonDto')), description: '' }, 401: holding(ref('Denied')) },
        },
      },
      '/orders/{id}': {
        ...getting(ref('OrderDto')),
        parameters: [{ name: 'id', in: 'path', required: true, schema: integer }],
      },
      '/ping': getting(text),
    },
    {
      HireDto: object({ firstName: text, salary: ref('Salary') }),
      Salary: object({ amount: integer }),
      PersonDto: {
        ...person,
        properties: { ...person.properties, id: { ...integer, description: 'For life.' } },
      },
      OrderDto: object({ id: integer }),
      Denied: object({ reason: text }),
      Unused: object({ kept: text }),
    },
  );
  Object.assign(nest.components, { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } });
  const routes = [
    { method: 'POST', path: '/people', accepts: Person, returns: Person },
    { method: 'GET', path: '/orders/:orderId', returns: Order, since: '2' },
    { method: 'GET', path: '/staff', returns: listOf(Person), until: '1' },
    { method: 'GET', path: '/hidden', returns: Person },
  ];

  it("gives an operation its route's schemas and media types, and keeps all else", async () => {
    const before = structuredClone(nest);
    const { info, paths, components } = await rewritten(nest, routes);
    const { requestBody, responses, ...rest } = paths['/people'].post;
    expect(info).to.include({ title: 'Shop', version: '1' });
    expect(info.description).to.match(/^Ours\.\n\nTo get version 1/);
    expect(rest).to.eql({
      operationId: 'PeopleController_create',
      summary: 'Hire someone',
      tags: ['People'],
      security: [{ bearer: [] }],
      parameters: [{ name: 'dry', in: 'query', schema: { type: ['boolean', 'null'] } }],
    });
    expect(requestBody.content).to.eql({ [V1]: { schema: ref('PersonInput') } });
    expect(responses[201]).to.deep.include({
      description: 'The Person.',
      content: { [V1]: { schema: ref('Person') } },
    });
    expect(responses[401]).to.eql(holding(ref('Denied')));
    expect(paths['/ping']).to.eql(getting(text));
    expect(components.securitySchemes).to.have.keys('bearer');
    expect(components.schemas.Person.properties.id.description).to.equal('For life.');
    expect(nest).to.eql(before);
  });

  it('takes the document itself in place of the options', () => {
    const api = apiOf([Person, Product, Order]);
    expect(openapi(api, '1', nest)).to.eql(openapi(api, '1', { document: nest }));
  });

  it('drops what the version lacks, adds what only it has, and leaves a hidden route hidden', async () => {
    const v1 = await rewritten(nest, routes);
    expect(v1.paths).to.have.keys('/people', '/ping', '/staff');
    expect(v1.components.schemas).to.have.keys('Denied', 'Unused', 'Problem', 'Person', 'PersonInput');
    expect(JSON.stringify(v1)).not.to.match(/firstName|email/);
    const v2 = await rewritten(nest, routes, {}, '2');
    expect(v2.paths).to.have.keys('/people', '/orders/{id}', '/ping');
    expect(v2.paths['/orders/{id}'].parameters).to.eql([
      { name: 'id', in: 'path', required: true, schema: integer },
    ]);
  });

  const spellings: [string, object, object][] = [
    ['its name', ref('Person'), { Person: object({ whatever: text }) }],
    [
      'its title, as Fastify writes a shared schema',
      ref('def-0'),
      { 'def-0': { type: 'object', title: 'Person' } },
    ],
    ['its fields, under another name', ref('PersonDto'), { PersonDto: person }],
    ['its fields, inline', person, {}],
    ['an allOf around it', { allOf: [ref('Person')] }, { Person: person }],
  ];
  for (const [title, schema, schemas] of spellings) {
    it(`knows a model by ${title}, with no route`, async () => {
      const example = [{ id: 1, firstName: 'Ada', lastName: 'Lovelace' }];
      const document = await rewritten(theirs({ '/people': getting(list(schema), { example }) }, schemas));
      expect(schemaAt(document, '/people')).to.eql(list(ref('Person')));
      expect(document.components.schemas).to.have.keys('Person', 'Problem');
      expect(JSON.stringify(document)).not.to.include('firstName');
    });
  }

  it('takes no other schema for a model', async () => {
    const other = object({ firstName: text, lastName: text, 'owner?': { ...text, title: 'Person' } });
    const document = theirs({ '/other': getting(other) });
    expect((await rewritten(document)).paths).to.eql(document.paths);
  });

  it('rewrites models inside their envelopes, unions and shared bodies', async () => {
    const document = theirs(
      {
        '/page': getting(ref('Page')),
        '/any': getting({ oneOf: [ref('Person'), text], discriminator: { propertyName: 'firstName' } }),
        '/name': getting(
          object({ name: { $ref: '#/components/schemas/Person/properties/lastName' }, of: ref('Person') }),
        ),
        '/batch': {
          post: {
            requestBody: { $ref: '#/components/requestBodies/Batch' },
            responses: { 204: { description: 'Done.' } },
          },
        },
      },
      {
        Person: person,
        Page: object(
          { first: { allOf: [ref('Person')], nullable: true } },
          { example: { first: { firstName: 'A' } } },
        ),
        Batch: object({ people: list(newPerson) }),
      },
    );
    Object.assign(document.components, { requestBodies: { Batch: holding(ref('Batch')) } });
    const v1 = await rewritten(document, [], { readers: [fromHeader('X-Version')] });
    expect(v1.components.schemas.Page).to.eql(
      object({ first: { anyOf: [ref('Person'), { type: 'null' }] } }),
    );
    expect(v1.components.schemas.Batch).to.eql(object({ people: list(ref('PersonInput')) }));
    expect(schemaAt(v1, '/any')).to.eql({ anyOf: [ref('Person'), text] });
    expect(schemaAt(v1, '/name').properties.name).to.eql(text);
    expect(v1.paths['/batch'].post.requestBody.content).to.have.keys(V1, 'application/json');
    expect(v1.paths['/batch'].post.parameters[0]).to.include({ name: 'X-Version', required: true });
    expect(JSON.stringify(v1)).not.to.include('firstName');
  });

  it('keeps the notes beside a reference to a model, and a discriminator that no step touches', async () => {
    const pet = { oneOf: [ref('Cat')], discriminator: { propertyName: 'kind' } };
    const schemas = { Person: person, Cat: object({ kind: text }) };
    const schema = object({ pet, owner: { ...ref('Person'), description: 'Who feeds it.' } });
    const v1 = await rewritten(theirs({ '/': getting(schema) }, schemas, { openapi: '3.1.0' }));
    expect(schemaAt(v1, '/')).to.eql(schema);
  });

  describe('references', () => {
    const ME = '#/paths/~1me/get';
    const SCHEMA = `${ME}/responses/200/content/application~1json/schema`;
    const limit = { name: 'limit', in: 'query', schema: integer };
    const me = {
      operationId: 'me',
      parameters: [limit],
      responses: { 200: holding(object({ person, at: text })) },
    };
    const route = { path: '/me', returns: Person };
    const inPath = { readers: [fromPath('/v{version}')] };

    for (const [title, given, options, prefix] of [
      ['is rewritten', route, {}, ''],
      ['moves', route, inPath, '/v1'],
      ['is gone', { ...route, since: '2' }, {}, ''],
    ] as const) {
      it(`mends those into an operation that ${title}`, async () => {
        const parts = object({
          person: { $ref: `${SCHEMA}/properties/person` },
          name: { $ref: `${SCHEMA}/properties/person/properties/lastName` },
          whole: { $ref: SCHEMA },
        });
        const ping = { parameters: [{ $ref: `${ME}/parameters/0` }], responses: { 200: holding(text) } };
        const document = theirs({ '/me': { get: me }, '/all': getting(parts), '/ping': { get: ping } });
        const v1 = await rewritten(document, [given], options);
        expect(schemaAt(v1, `${prefix}/all`)).to.eql(
          object({ person: ref('Person'), name: text, whole: ref('MeGetPart') }),
        );
        expect(v1.components.schemas.MeGetPart).to.eql(object({ person: ref('Person'), at: text }));
        expect(v1.paths['/ping'].get.parameters).to.eql([limit]);
      });
    }

    it('keeps one into an operation that no version changes', async () => {
      const document = theirs({ '/me': getting(text), '/too': getting({ $ref: SCHEMA }) });
      expect((await rewritten(document)).paths).to.eql(document.paths);
    });

    it('moves a link with its operation, and drops it with it', async () => {
      const links = {
        byRef: { operationRef: ME },
        byId: { operationId: 'me' },
        shared: { $ref: '#/components/links/Me' },
      };
      const document = theirs({
        '/me': { get: me },
        '/ping': { get: { responses: { 200: { ...holding(text), links } } } },
      });
      Object.assign(document.components, { links: { Me: { operationId: 'me' } } });
      const linksIn = async (version: string) =>
        (await rewritten(document, [{ ...route, since: '2' }], inPath, version)).paths['/ping'].get
          .responses[200].links;
      expect(await linksIn('2')).to.eql({ ...links, byRef: { operationRef: '#/paths/~1v2~1me/get' } });
      expect(await linksIn('1')).to.eql({});
    });

    it('keeps those to other files', () => {
      const api = apiOf([Person, Product, Order]);
      api.route(route);
      const [elsewhere, refused] = [{ $ref: './other.yaml' }, { $ref: './errors.yaml#/Refused' }];
      const { paths }: any = openapi(
        api,
        '1',
        theirs({ '/other': elsewhere, '/me': { get: { responses: { 406: refused } } } }),
      );
      expect([paths['/other'], paths['/me'].get.responses[406]]).to.eql([elsewhere, refused]);
    });
  });

  for (const routes of [[], [{ path: '/me', returns: Person }]]) {
    it(`keeps extensions wherever they stand, with ${routes.length} routes`, async () => {
      const x = { 'x-text': 'kept', 'x-data': { schema: { nullable: true } } };
      const responses = { 200: { ...holding(ref('PersonDto'), x), ...x }, ...x };
      const PersonDto = { ...person, properties: { ...person.properties, id: { ...integer, ...x } }, ...x };
      const document = theirs(
        { '/me': { get: { responses, ...x }, ...x }, ...x },
        { PersonDto },
        {
          'x-events': [ref('PersonDto')],
        },
      );
      const v1 = await rewritten(document, routes);
      const { get } = v1.paths['/me'];
      const { Person: published } = v1.components.schemas;
      const ok = get.responses[200];
      for (const holder of [
        v1.paths,
        v1.paths['/me'],
        get,
        get.responses,
        ok,
        ok.content[V1],
        published,
        published.properties.id,
      ])
        expect(holder).to.deep.include(x);
      expect(v1['x-events']).to.eql([ref('Person')]);
    });
  }

  describe('a body that its route has no model for', () => {
    const Conflict = object({ current: ref('Person'), 'cause?': ref('Conflict') });
    const document = theirs(
      {
        '/me': {
          get: {
            responses: { 200: holding(ref('Person')), 409: holding(ref('Conflict')), 410: holding(person) },
          },
        },
      },
      { Person: person, Conflict },
    );

    for (const route of [{ path: '/me', returns: Person }, { returns: Person }]) {
      it(`keeps the newest shape, which is what it is served in, given ${Object.keys(route).join(' and ')}`, async () => {
        const { paths, components } = await rewritten(document, [route]);
        const { responses } = paths['/me'].get;
        expect([responses[409], responses[410]]).to.eql([holding(ref('ConflictNewest')), holding(person)]);
        expect(components.schemas).to.have.keys('Person', 'PersonNewest', 'ConflictNewest', 'Problem');
        expect(components.schemas.ConflictNewest).to.eql(
          object({ current: ref('PersonNewest'), 'cause?': ref('ConflictNewest') }),
        );
        expect(components.schemas.PersonNewest).to.eql(person);
        expect(components.schemas.Person.properties).to.have.keys('id', 'fullName');
      });
    }

    it('needs no copy in the newest version', async () => {
      const { components } = await rewritten(document, [{ path: '/me', returns: Person }], {}, '3');
      expect(components.schemas).to.have.keys('Person', 'Conflict', 'Problem');
    });

    it('is converted once errors names it', async () => {
      const { paths } = await rewritten(document, [{ returns: Person, errors: { 410: Person } }]);
      expect(paths['/me'].get.responses[410].content).to.eql({ [V1]: { schema: ref('Person') } });
    });
  });

  const fromApi = { readers: [fromPath('/api/v{version}')] };
  for (const [url, path, options, servers, published] of [
    ['https://example.com/api', '/people', {}, 'https://example.com/api', '/people'],
    ['https://example.com/api', '/people', fromApi, 'https://example.com/api', '/v1/people'],
    ['https://example.com/api/v3', '/people', fromApi, 'https://example.com/api/v1', '/people'],
    ['/', '/api/v3/people', fromApi, '/', '/api/v1/people'],
    ['/', '/api/people/', {}, '/', '/api/people/'],
  ] as const) {
    it(`finds the route of ${path} on ${url}, and publishes ${published} on ${servers}`, async () => {
      const document = theirs({ [path]: getting(text) }, {}, { servers: [{ url }] });
      const v1 = await rewritten(
        document,
        [{ method: 'GET', path: '/api/people', returns: Person }],
        options,
      );
      expect(v1.servers).to.eql([{ url: servers }]);
      expect(schemaAt(v1, published)).to.eql(ref('Person'));
    });
  }

  it("fills in the empty title that NestJS's builder leaves", async () => {
    expect((await rewritten({ ...nest, info: { title: '' } })).info.title).to.equal('Acme API');
  });

  it('adds a fragment to what the routes say', async () => {
    const fragment = {
      info: { title: 'Shop' },
      paths: { '/people': { post: { summary: 'Hire', responses: { 201: {} } } } },
    };
    const { info, paths } = await rewritten(fragment, routes);
    expect(info.title).to.equal('Shop');
    expect(paths).to.have.keys('/people', '/staff', '/hidden');
    expect(paths['/people'].post).to.include({ summary: 'Hire', operationId: 'postPeople' });
    expect(paths['/people'].post.responses[201].content).to.have.keys(V1);
  });

  it('makes of its own newest document what it writes for the older version', async () => {
    const api = apiOf([Person, Product, Order]);
    for (const route of [...routes, { method: 'PATCH', path: '/people', accepts: Person }]) api.route(route);
    const { paths, components } = await validDocument(api, '1', openapi(api, '3'));
    expect(paths).to.eql(openapi(api, '1').paths);
    expect(components).to.eql(openapi(api, '1').components);
  });

  const circular: any = {};
  circular.info = circular;
  for (const [document, message] of [
    [{ swagger: '2.0' }, 'openapi: {}'],
    [{ openapi: '4.0.0' }, 'Give OpenAPI 3.0 or 3.1'],
    ['openapi: 3.1.0', 'Parse it'],
    [Promise.resolve({}), 'await it'],
    [circular, 'not dereferenced'],
    [theirs({ '/': { $ref: '#/nowhere' } }), "'#/nowhere' points to nothing"],
  ]) {
    it(`refuses a document with: ${message}`, () => {
      refusal(() => openapi(apiOf([]), '1', { document }), 'InvalidConfiguration', message);
    });
  }
});
