import { Readable } from 'node:stream';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import etag from '@fastify/etag';
import rawBody from 'fastify-raw-body';
import type { Way } from '../targets/target.js';
import { returned } from './returned.js';
import { bytes, json, oldStream, rawWays, stored } from './stored.js';

const own: Record<string, Way> = {
  'reply.send': ['converted', (reply) => reply.send(stored)],
  'reply.send, later': ['converted', (reply) => setImmediate(() => reply.send(stored))],
  'reply.send of untyped JSON text': ['refused', (reply) => reply.send(json)],
  'reply.send of typed JSON text': ['converted', (reply) => reply.type('application/json').send(json)],
  'reply.send of a typed JSON stream': ['converted', (reply) => reply.type('application/json').send(bytes())],
  'reply.send of an old kind of stream': ['converted', (reply) => reply.send(oldStream())],
  'reply.send of a typed object stream': [
    'listed',
    (reply) => reply.type('application/json').send(Readable.from([stored])),
    '/own-list',
  ],
  'reply.send of a value typed as text': ['converted', (reply) => reply.type('text/plain').send(stored)],
  'reply.serializer': ['converted', (reply) => reply.serializer(JSON.stringify).send(stored)],
  'reply.serialize': ['converted', (reply) => reply.type('application/json').send(reply.serialize(stored))],
  'reply.trailer': ['converted', (reply) => reply.trailer('x-sum', async () => '1').send(stored)],
  'reply.send of a page': [[200, '<p>'], (reply) => reply.type('text/html').send('<p>')],
  'reply.send of a text stream': [[200, 'abc'], (reply) => reply.type('text/plain').send(bytes('abc'))],
  'reply.redirect': [[302, ''], (reply) => reply.code(302).redirect('/')],
  'reply.callNotFound': [[404, /Not Found/], (reply) => reply.callNotFound()],
};

/** What is done with `reply`, which NestJS hands out too. */
export const replyWays: Record<string, Way> = {
  ...Object.fromEntries(
    Object.entries(own).map(([name, [outcome, answer, path = '/own']]) => [
      name,
      [outcome, (_request, reply) => (answer(reply), reply), path],
    ]),
  ),
  ...rawWays('reply.raw', (write, _request, reply) => (write(reply.raw), reply)),
  ...rawWays('reply.hijack', (write, _request, reply) => void (write(reply.raw), reply.hijack())),
};

export const fastifyWays = { ...returned, ...replyWays };

const publicly = async (_request, reply) => void reply.headers({ 'cache-control': 'public', vary: 'Origin' });

export const fastifyMiddleware = {
  '@fastify/compress': () => (app) => app.register(compress, { threshold: 0 }),
  '@fastify/cors': () => (app) => app.register(cors, { origin: true }),
  '@fastify/etag': () => (app) => app.register(etag),
  'fastify-raw-body': () => (app) => app.register(rawBody),
  'a preSerialization hook': () => (app) =>
    void app.addHook('preSerialization', async (_request, _reply, value) => value),
  "a cache policy in the app's onSend": () => (app) => void app.addHook('onSend', publicly),
  "a cache policy in each route's onSend": () => (app) =>
    void app.addHook('onRoute', (route) => void (route.onSend = [route.onSend ?? [], publicly].flat())),
};
