import { expressTargets } from './express.js';
import { fastifyTargets } from './fastify.js';
import { hono } from './hono.js';
import { koa } from './koa.js';
import { nestTargets } from './nestjs.js';
import { fetch, node } from './runtimes.js';

export const targets = [
  node,
  fetch,
  ...expressTargets,
  ...fastifyTargets,
  koa,
  hono,
  ...nestTargets('NestJS'),
];
