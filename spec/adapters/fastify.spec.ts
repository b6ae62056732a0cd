import { once } from 'node:events';
import { connect } from 'node:http2';
import { request as httpRequest } from 'node:http';
import { createApi, model, problem } from 'backcast';
import backcast from 'backcast/fastify';
import { expect } from 'chai';
import Fastify from 'fastify';
import rawBody from 'fastify-raw-body';
import { z } from 'zod';
import { object, text } from '../support/models.js';
import { ada, adaV1, createFixture, v } from './conformance/fixture.js';

const { routes } = createFixture();
const read = { config: { backcast: routes['GET /person'] } };
const create = { config: { backcast: routes['POST /person'] } };
const post = (url: string, type: string) =>
  ({ method: 'POST', url, headers: { 'content-type': type }, body: JSON.stringify(adaV1) }) as const;

describe('Fastify', () => {
  let app: ReturnType<typeof Fastify>;
  beforeEach(async () => void (await (app = Fastify()).register(backcast)));
  afterEach(() => app.close());

  it("leaves an error to the route's own schema, even if older changes its status or headers", async () => {
    const schema = { response: { 404: object({ error: text }) } };
    const fail = (body) => (_request, reply) => reply.code(404).send(body);
    app.get(
      '/declared',
      { config: { backcast: routes['GET /clash'] }, schema },
      fail({ error: 'No', sql: 'SECRET' }),
    );
    app.get('/text', { config: { backcast: routes['DELETE /old'] } }, fail('No'));
    expect(await app.inject('/declared')).to.include({ statusCode: 400, body: '{"error":"No"}' });
    expect(await app.inject('/text')).to.include({ statusCode: 200, body: 'No' });
  });

  it('converts a value that is returned at once, or given to reply.send', async () => {
    app.get('/returned', read, () => ada);
    app.get('/later', read, (_request, reply) => void setImmediate(() => reply.send(ada)));
    app.get('/sent', read, async (_request, reply) => void reply.send(ada));
    app.get('/hook', { ...read, preHandler: async (_request, reply) => reply.send(ada) }, () => problem(500));
    for (const url of ['/returned', '/later', '/sent', '/hook'])
      expect((await app.inject(url)).json()).to.eql(adaV1);
  });

  it('sends a list that an async handler gave to reply.send without returning the reply', async () => {
    async function* people() {
      yield ada;
    }
    app.get(
      '/',
      { config: { backcast: routes['GET /people'] } },
      async (_request, reply) => void reply.send(people()),
    );
    expect((await app.inject('/')).json()).to.eql([adaV1]);
  });

  it("applies a route's own schemas to the newest body and to errors, but not to the converted answer", async () => {
    const newest = object({ firstName: text, lastName: text });
    const schema = { body: newest, response: { 200: newest, 409: object({ error: text }) } };
    app.post('/', { ...create, schema }, ({ body }) => ({ id: 1, ...body }));
    app.post('/clash', { ...create, schema }, (_request, reply) =>
      reply.code(409).send({ error: 'Taken', secret: 1 }),
    );
    expect((await app.inject(post('/', v(1)))).json()).to.eql(adaV1);
    expect((await app.inject(post('/clash', v(1)))).json()).to.eql({ error: 'Taken' });
  });

  it('reaches routes in plugins, also where it is registered again', async () => {
    app.register(
      async (child) => {
        await child.register(backcast);
        child.post('/', create, ({ body }) => ({ id: 1, ...body }));
      },
      { prefix: '/people' },
    );
    expect((await app.inject(post('/people', v(1)))).json()).to.eql(adaV1);
  });

  it('changes no parser for other routes, nor for one that accepts no model', async () => {
    app.post('/plain', () => 'parsed');
    app.post('/action', read, ({ body }) => ({ ...ada, id: body.id + 1 }));
    expect((await app.inject(post('/plain', v(1)))).json().code).to.equal('FST_ERR_CTP_INVALID_MEDIA_TYPE');
    expect((await app.inject(post('/action', 'application/json'))).json().id).to.equal(2);
  });

  it('shows hooks the headers as they were sent, or as an earlier hook set them', async () => {
    const seen: unknown[] = [];
    app.addHook('onRequest', async (request) => void (request.headers = { 'api-version': '2' }));
    app.addHook(
      'preValidation',
      async ({ headers }) => void seen.push(headers['content-type'], headers['api-version']),
    );
    app.post('/', create, () => ada);
    const { headers } = await app.inject(post('/', v(1)));
    expect([seen, headers['api-version']]).to.eql([[v(1), '2'], '2']);
  });

  it("gives Vary to a hook's refusal, and sends a hook's problem", async () => {
    app.get(
      '/early',
      { ...read, onRequest: async (_request, reply) => reply.code(401).header('vary', 'Cookie').send() },
      () => ada,
    );
    app.get('/late', { ...read, preHandler: () => Promise.reject(problem(403)) }, () => ada);
    const [early, late] = [await app.inject('/early'), await app.inject('/late')];
    expect([early.statusCode, early.headers.vary]).to.eql([401, 'Cookie, Accept, API-Version']);
    expect([late.statusCode, late.json().title]).to.eql([403, 'Forbidden']);
  });

  it("leaves other errors to the route's or the app's error handler, and tells onError hooks once", async () => {
    let told = 0;
    const fail = () => Promise.reject({ reason: 'No' });
    app.addHook('onError', async () => void told++);
    app.setErrorHandler((error, _request, reply) => reply.code(200).send({ app: error.reason }));
    app.get('/app', read, fail);
    app.get('/own', { ...read, errorHandler: (error) => ({ own: error.reason }) }, fail);
    expect([(await app.inject('/app')).json(), (await app.inject('/own')).json(), told]).to.eql([
      { app: 'No' },
      { own: 'No' },
      2,
    ]);
  });

  it('resets an HTTP/2 stream at a fault in a list', async () => {
    const server = Fastify({ http2: true });
    await server.register(backcast);
    server.get('/', { config: { backcast: routes['GET /people'] } }, async function* () {
      yield ada;
      await once(stream, 'response');
      throw new Error('The cursor was lost');
    });
    const session = connect(await server.listen({ host: '127.0.0.1', port: 0 }));
    const stream = session.request();
    const outcome = await stream.toArray().catch(({ code }) => code);
    session.destroy();
    await server.close();
    expect(outcome).to.equal('ERR_HTTP2_STREAM_ERROR');
  });

  it('serves routes that were declared before the plugin loaded, with their own hooks', async () => {
    const hasty = Fastify();
    hasty.register(async (child) => void child.post('/child', create, ({ body }) => ({ id: 1, ...body })));
    hasty.register(backcast);
    const onSend = async (_request, _reply, payload) => `[${payload}]`;
    hasty.get('/sent', { ...read, onSend }, () => ada);
    hasty.get('/own', { ...read, errorHandler: (error) => ({ own: error.message }) }, () => {
      throw new Error('No');
    });
    for (let count = 0; count < 2; count++) {
      expect((await hasty.inject(post('/child', v(1)))).json()).to.eql(adaV1);
      expect((await hasty.inject('/sent')).json()).to.eql([adaV1]);
      expect((await hasty.inject('/own')).json()).to.eql({ own: 'No' });
    }
  });

  it("converts JSON that a hook has written in the handler's place", async () => {
    const preHandler = async (_request, reply) => reply.type('application/json').send(JSON.stringify(ada));
    app.get('/', { ...read, preHandler }, () => problem(500));
    expect((await app.inject('/')).json()).to.eql(adaV1);
  });

  it('converts what is written to reply.raw under inject', async () => {
    app.get('/', read, (_request, reply) => void reply.hijack().raw.end(JSON.stringify(ada)));
    expect((await app.inject('/')).json()).to.eql(adaV1);
  });

  for (const plugins of [
    [rawBody, backcast],
    [backcast, rawBody],
  ])
    it(`has the whole body, for itself and for a signature, with ${plugins[0] === rawBody ? 'fastify-raw-body' : 'backcast'} first`, async () => {
      const server = Fastify();
      for (const plugin of plugins) await server.register(plugin as any);
      const body = JSON.stringify(adaV1);
      let signed;
      server.addHook(
        'onRequest',
        (_request, _reply, done) => (setTimeout(() => outgoing.end(body.slice(9)), 20), done()),
      );
      server.addHook('preValidation', async (request) => void (signed = request.rawBody));
      server.post('/', create, (request: any) => ({ id: 1, ...request.body }));
      const outgoing = httpRequest(await server.listen({ host: '127.0.0.1', port: 0 }), {
        method: 'POST',
        headers: { 'content-type': v(1) },
        agent: false,
      });
      outgoing.write(body.slice(0, 9));
      const answer = String(await (await once(outgoing, 'response'))[0].toArray());
      await server.close();
      expect([answer, signed]).to.eql([body, body]);
    });

  it('reads the body of a QUERY', async () => {
    if (!app.supportedMethods.includes('QUERY')) app.addHttpMethod('QUERY', { hasBody: true });
    const handler = ({ body, method, headers }) => ({
      id: 1,
      ...body,
      lastName: `${method} ${headers['content-type']}`,
    });
    app.route({ method: 'QUERY', url: '/', ...create, handler });
    expect((await app.inject({ ...post('/', v(1)), method: 'QUERY' })).json().fullName).to.equal(
      `Ada QUERY ${v(1)}`,
    );
  });

  it("runs a transform once if schema.body is the model's own schema, and any other schema too", async () => {
    const body = z.object({ price: z.number().transform((euros) => euros * 100) });
    const Item = model('Item', body);
    const config = {
      backcast: createApi({ vendor: 'acme', versions: ['1'], models: [Item] }).route({ accepts: Item }),
    };
    const seen: unknown[] = [];
    const handler = async (request) => void seen.push(request.body);
    app.setValidatorCompiler(({ schema }: any) => (value) => {
      const { data, error } = schema.safeParse(value);
      return error ? { error } : { value: data };
    });
    app.post('/same', { config, schema: { body } }, handler);
    app.post('/other', { config, schema: { body: z.object({ price: z.number().max(1) }) } }, handler);
    const statuses: number[] = [];
    for (const url of ['/same', '/same', '/other'])
      statuses.push((await app.inject({ method: 'POST', url, payload: { price: 5 } })).statusCode);
    expect([statuses, seen]).to.eql([
      [204, 204, 400],
      [{ price: 500 }, { price: 500 }],
    ]);
  });

  for (const [mistake, declare, warning] of [
    ['nothing', (app) => app.addContentTypeParser('text/csv', () => undefined), /^$/],
    [
      "the app's own JSON parser",
      (app) => app.addContentTypeParser('application/json', () => undefined),
      /signature/,
    ],
    [
      "a PATCH's schema.body",
      (app, config) => app.patch('/', { config, schema: { body: object({}) } }, () => ada),
      /PATCH \/ has/,
    ],
  ] as const)
    it(`warns at start-up of ${mistake}`, async () => {
      const { routes, warnings } = createFixture();
      const config = { backcast: routes['PUT /person'] };
      app.put('/', { config }, () => ada);
      declare(app, config);
      await app.ready();
      expect(warnings.join()).to.match(warning);
    });

  it('does not start, under strict, with a parser that would be passed over', async () => {
    const api = createApi({ vendor: 'acme', versions: ['1'], models: [], strict: true });
    app.addContentTypeParser('application/json', () => undefined);
    app.post('/', { config: { backcast: api.route({ accepts: object({ text }) }) } }, () => undefined);
    expect(
      (
        await app.ready().then(
          () => undefined,
          (error) => error,
        )
      )?.code,
    ).to.equal('InvalidConfiguration');
  });
});
