// One contender of the HTTP benchmark: `frameworks.js <framework> <contender> <workload>`.
import { createServer } from 'node:http';
import { apiFor, handWritten, labelAt, stepsOf } from '../support/chain.js';
import { announce } from '../support/child.js';
import { processorMs } from '../support/timing.js';
import { workloads } from '../support/workloads.js';

const [framework, contender, workloadName] = process.argv.slice(2);
const workload = workloads[workloadName]();
const steps = stepsOf(workload);
const {
  api,
  documents: [{ subject, value }],
} = apiFor(workload, steps);
const route = api.route({ returns: subject });
const BACKS = Array.from({ length: 11 }, (_, back) => back);

/** The best case for a handler of one version: it builds that version's object in one literal. */
function handlerFor(back) {
  const olderName = (name) =>
    steps.slice(0, back).reduce((now, step) => (step.newer === now ? step.older : now), name);
  const fields = Object.keys(workload.schema.properties).map((name) => `${olderName(name)}: row.${name}`);
  const convert = handWritten(`(row) => ({ ${fields.join(', ')} })`);
  return () => (Array.isArray(value) ? value.map(convert) : convert(value));
}

const servers = {
  async node() {
    if (contender === 'backcast')
      return createServer((await import('backcast/node')).handler(route, () => value));
    return createServer((_request, response) => {
      response.setHeader('content-type', 'application/json');
      response.end(JSON.stringify(value));
    });
  },

  async express() {
    const { versioned } = await import('backcast/express');
    const app = (await import('express')).default();
    // Hashing the body is the same work on both sides, and would hide the difference.
    app.set('etag', false);
    app.get('/', contender === 'backcast' ? [versioned(route)] : [], (_request, response) =>
      response.json(value),
    );
    return createServer(app);
  },

  async fastify() {
    const app = (await import('fastify')).default();
    if (contender === 'backcast') {
      await app.register(import('backcast/fastify'));
      app.get('/', { config: { backcast: route } }, () => value);
    } else if (contender === 'own versioning') {
      for (const back of BACKS) {
        const schema = { response: { 200: api.schema(subject, labelAt(back)) } };
        app.get('/', { schema, constraints: { version: `${labelAt(back)}.0.0` } }, handlerFor(back));
      }
    } else app.get('/', () => value);
    return (await app.ready()).server;
  },

  async nestjs() {
    await import('reflect-metadata');
    const { Controller, Get, Module, Version, VersioningType } = await import('@nestjs/common');
    const { NestFactory } = await import('@nestjs/core');
    const { BackcastModule, Versioned } = await import('backcast/nestjs');
    const controller = (get, ...decorators) => {
      class Rows {}
      const method = { value: get, configurable: true, writable: true };
      for (const decorate of [Get(), ...decorators]) decorate(Rows.prototype, 'get', method);
      Object.defineProperty(Rows.prototype, 'get', method);
      Controller()(Rows);
      return Rows;
    };
    class App {}
    const modules = {
      unversioned: () => ({ controllers: [controller(() => value)] }),
      backcast: () => ({
        imports: [BackcastModule],
        controllers: [controller(() => value, Versioned(route))],
      }),
      'own versioning': () => ({
        controllers: BACKS.map((back) => controller(handlerFor(back), Version(labelAt(back)))),
      }),
    };
    Module(modules[contender]())(App);
    const app = await NestFactory.create(App, { logger: ['error'] });
    app.set('etag', false);
    if (contender === 'own versioning') app.enableVersioning({ type: VersioningType.MEDIA_TYPE, key: 'v=' });
    return (await app.init()).getHttpServer();
  },
};

announce(await servers[framework](), processorMs);
