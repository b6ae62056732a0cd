// Compiled, never run.
/* eslint-disable @typescript-eslint/no-unused-vars -- Values are here for their types. */
import Router from '@koa/router';
import { byVersion, createApi, model, problem, reply, type Newest } from 'backcast';
import { fromDto } from 'backcast/dto';
import { sendProblems, versioned, type Versioning } from 'backcast/express';
import backcast, { type RouteGeneric } from 'backcast/fastify';
import { handler as fetchHandler } from 'backcast/fetch';
import { handler } from 'backcast/hono';
import { versioned as koaVersioned } from 'backcast/koa';
import { BackcastModule } from 'backcast/nestjs';
import express, { type Request as ExpressRequest, type Response as ExpressResponse } from 'express';
import Fastify, { type FastifyRequest } from 'fastify';
import { Hono, type Context } from 'hono';
import Koa from 'koa';
import { routes } from '../../examples/acme/api.js';
import { same } from '../model/types/same.js';

type Body = { firstName: string; lastName: string; email?: string };
const ada = { id: 1, firstName: 'Ada', lastName: 'Lovelace', hidden: true };

express().put(
  '/people/:id',
  versioned(routes.replacePerson, { context: (req) => req.get('greeting') }),
  (req, res) => {
    same<typeof req.params, { id: string }>();
    same<typeof req.body, Body>();
    const updated = req.backcast.applyTo(ada);
    same<typeof updated, typeof ada>();
    res.json(updated);
    res.json(problem(404));
    res.json(reply(ada, { status: 201 }));
    res.status(404).json({ error: 'None' });
    // @ts-expect-error That is version 1.
    res.json({ id: 1, fullName: 'Ada Lovelace' });
  },
);
const controller = (req: ExpressRequest, res: ExpressResponse) => void res.json(req.backcast.version.label);
express
  .Router()
  .use(versioned(routes.getPerson))
  .get('/', express.json(), versioned(routes.getPerson), controller);
express().delete('/', versioned(routes.listPeople), (_req, res) => res.json([ada]));

const fastify = Fastify().register(backcast, { context: (request) => request.ip });
const config = { backcast: routes.createPerson };
fastify.post<RouteGeneric<typeof routes.createPerson>>('/', { config }, async (request) => {
  same<typeof request.body, Body>();
  return request.backcast.version.before('2') ? problem(403) : { id: 1, ...request.body };
});
// @ts-expect-error It has no id.
fastify.post<RouteGeneric<typeof routes.createPerson>>('/', { config }, async (request) => request.body);
// @ts-expect-error That is no route.
fastify.get('/', { config: { backcast: 'v1' } }, () => ada);

new Koa().use(koaVersioned(routes.createPerson)).use((ctx) => same<typeof ctx.request.body, Body>());
new Router().put('/:id', koaVersioned(routes.replacePerson, { context: (ctx) => ctx.state.user }), (ctx) => {
  const updated = ctx.backcast.applyTo(ada);
  same<typeof updated, typeof ada>();
  same<typeof ctx.request.body, Body>();
});

express().get('/', versioned(routes.getPerson), byVersion({ '1': controller, '3': controller }));
fastify.get('/', { config }, byVersion({ '1': (request: FastifyRequest) => request.ip, '3': () => ada }));
new Router().get(
  '/',
  koaVersioned(routes.getPerson),
  byVersion({ '1': (ctx: Koa.Context) => void (ctx.body = ada) }),
);

type Env = { Variables: { user: string } };
const hono = new Hono<Env>();
hono.put(
  '/people/:id',
  handler(
    routes.replacePerson,
    ({ body, applyTo }, c: Context<Env, '/people/:id'>) => {
      const found = [c.req.param('id'), c.get('user')];
      same<typeof found, string[]>();
      same<typeof body, Body>();
      return body.email ? c.json(applyTo(ada)) : applyTo(ada);
    },
    { context: (c) => c.get('user').length },
  ),
);
hono.get(
  '/',
  handler(routes.getPerson, (_, c) => c.get('person')),
);
hono.get(
  '/',
  // @ts-expect-error That is version 1.
  handler(routes.getPerson, () => ({ id: 1, fullName: 'Ada Lovelace' })),
);

hono.post(
  '/',
  handler(routes.createPerson, byVersion({ '1': ({ body }, c) => ({ id: c.get('id'), ...body }) })),
);

type Segment = { params: Promise<{ id: string }> };
export const GET = fetchHandler(routes.getPerson, async (_, { params }: Segment) => ({
  ...ada,
  id: Number((await params).id),
}));
same<Parameters<typeof GET>[1], Segment>();
export const served: (request: Request, server: object) => Promise<Response> = fetchHandler(
  routes.getPerson,
  () => ada,
);

BackcastModule.forRoot({ context: (request: ExpressRequest) => request.ip });

class TagDto {
  label!: string;
  color?: string;
}
const Tag = model('TagDto', fromDto(TagDto)).version('1', (v) => v.rename('label', 'name'));
same<Newest<typeof Tag>['label'], string>();
// @ts-expect-error The class has no such field.
model('TagDto', fromDto(TagDto)).version('1', (v) => v.without('colour'));

const search = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Tag] }).route({
  query: { type: 'object', properties: { limit: { type: 'integer' } }, required: ['limit'] },
});
express()
  .get('/', versioned(search), (req) => {
    const { query, changes } = req.backcast as Versioning<typeof search>;
    const changed = changes({ label: 'new' } as TagDto);
    same<typeof query.limit, number>();
    same<typeof changed, { label?: string; color?: string | null }>();
  })
  .use(sendProblems(search));
new Koa().use(koaVersioned(search)).use((ctx) => same<typeof ctx.backcast.query.limit, number>());
hono.get(
  '/',
  handler(search, ({ query }) => void same<typeof query.limit, number>()),
);
