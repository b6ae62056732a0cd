import { Readable } from 'node:stream';
import { bodyParser } from '@koa/bodyparser';
import cors from '@koa/cors';
import etag from '@koa/etag';
import compress from 'koa-compress';
import { ANSWERED, type Way } from '../targets/target.js';
import { returned } from './returned.js';
import { bytes, json, rawWays, stored } from './stored.js';

const assigning = (fields: () => object) => (ctx) => (Object.assign(ctx, fields()), ANSWERED);

export const koaWays: Record<string, Way> = {
  ...returned,
  'ctx.response.body': ['converted', (ctx) => ((ctx.response.body = stored), ANSWERED)],
  'a body that is changed after it is set': [
    'converted',
    (ctx) => ((ctx.body = {}), Object.assign(ctx.body, stored), ANSWERED),
  ],
  'untyped JSON text': ['refused', () => json],
  'JSON text whose type is set first': ['converted', assigning(() => ({ type: 'json', body: json }))],
  'JSON text whose type is set last': ['converted', assigning(() => ({ body: json, type: 'json' }))],
  'a typed JSON stream': ['converted', assigning(() => ({ type: 'json', body: bytes() }))],
  'a typed object stream': [
    'listed',
    assigning(() => ({ type: 'json', body: Readable.from([stored]) })),
    '/people',
  ],
  'a text stream': [[200, 'abc'], assigning(() => ({ type: 'text', body: bytes('abc') }))],
  'null under a 404': [[404, /^(Not Found)?$/], assigning(() => ({ status: 404, body: null }))],
  'ctx.attachment': [[200, '{"export":1}'], (ctx) => (ctx.attachment('a.json'), '{"export":1}')],
  'ctx.redirect': [[302, /Redirecting/], (ctx) => (ctx.redirect('/'), ANSWERED)],
  'ctx.throw': [[403, 'No'], (ctx) => ctx.throw(403, 'No')],
  ...rawWays(
    'ctx.res',
    (write, ctx) => (write(Object.assign(ctx, { respond: false, status: 200 }).res), ANSWERED),
  ),
};

export const koaMiddleware = {
  'koa-compress': () => compress({ threshold: 0 }),
  '@koa/cors': () => cors(),
  '@koa/etag': () => etag(),
  '@koa/bodyparser': () => bodyParser(),
  'a cache policy': () => async (ctx, next) => {
    await next();
    ctx.set({ 'cache-control': 'public', vary: 'Origin' });
  },
};
