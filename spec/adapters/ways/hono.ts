import { bodyLimit } from 'hono/body-limit';
import { compress } from 'hono/compress';
import { cors } from 'hono/cors';
import { etag } from 'hono/etag';
import { prettyJSON } from 'hono/pretty-json';
import { secureHeaders } from 'hono/secure-headers';
import { stream, streamSSE, streamText } from 'hono/streaming';
import { timeout } from 'hono/timeout';
import type { Way } from '../targets/target.js';
import { returned } from './returned.js';
import { json, JSON_TYPE, stored } from './stored.js';

const rewrapped = (response: Response) => new Response(response.body, response);

export const honoWays: Record<string, Way> = {
  ...returned,
  'c.json': ['converted', (c) => c.json(stored)],
  'c.json with another type': [
    'converted',
    (c) => c.json(stored, 200, { 'content-type': 'application/hal+json' }),
  ],
  'c.json, wrapped again': ['converted', (c) => rewrapped(c.json(stored))],
  'c.json, cloned': ['converted', (c) => c.json(stored).clone()],
  'c.res': ['converted', (c) => void (c.res = c.json(stored))],
  'c.res of a Response': ['converted', (c) => (c.res = Response.json(stored))],
  'c.body of JSON': ['converted', (c) => c.body(json, 200, JSON_TYPE)],
  'c.body of untyped JSON': ['converted', (c) => c.body(json)],
  'c.text of JSON': ['converted', (c) => c.text(json, 200)],
  'c.newResponse': ['converted', (c) => c.newResponse(json, { headers: JSON_TYPE })],
  'a thrown Response': ['converted', () => Promise.reject(Response.json(stored))],
  'stream of JSON': ['converted', (c) => stream(c, async (out) => void (await out.write(json)))],
  streamSSE: ['refused', (c) => streamSSE(c, (out) => out.writeSSE({ data: json }))],
  streamText: [[200, 'abc'], (c) => streamText(c, async (out) => void (await out.write('abc')))],
  'c.text': [[200, 'Hello'], (c) => c.text('Hello')],
  'c.html': [[200, '<p>'], (c) => c.html('<p>')],
  'c.render': [[200, '<p>'], (c) => c.render('<p>')],
  'c.redirect': [[302, ''], (c) => c.redirect('/')],
  'c.notFound': [[404, '404 Not Found'], (c) => c.notFound()],
};

export const honoMiddleware = {
  compress: () => compress({ threshold: 0 }),
  cors: () => cors(),
  etag: () => etag(),
  prettyJSON: () => prettyJSON(),
  secureHeaders: () => secureHeaders(),
  bodyLimit: () => bodyLimit({ maxSize: 1000 }),
  timeout: () => timeout(60_000),
  'a cache policy by c.header': () => async (c, next) => {
    await next();
    c.header('cache-control', 'public');
    c.header('vary', 'Origin');
  },
  'a cache policy on c.res': () => async (c, next) => {
    await next();
    const { headers } = c.res;
    headers.set('cache-control', 'public');
    headers.delete('vary');
  },
};
