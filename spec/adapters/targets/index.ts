import { expressTargets } from './express.js';
import { fastify } from './fastify.js';
import { hono } from './hono.js';
import { koa } from './koa.js';
import { nestTargets } from './nestjs.js';
import { fetch, node } from './runtimes.js';

export const targets = [node, fetch, ...expressTargets, fastify, koa, hono, ...nestTargets('NestJS 12')];
