// The hooks that a `FastifyCall` needs on its route, under Fastify itself and under NestJS.
import type { Readable } from 'node:stream';
import type { FastifyInstance, onSendHookHandler, preParsingHookHandler, RouteOptions } from 'fastify';
import type { Route } from '../../index.js';
import { Upload } from '../node/upload.js';
import { CALL, fastifyCallOf, type CalledRequest, type ContextOf } from './call.js';
import { lacksParser, listOfHooks, skipParser } from './internals.js';

const parsingHooks = new WeakSet<object>();
const isBodiless = (method: string): boolean => method === 'GET' || method === 'HEAD' || method === 'TRACE';

export function addHooks(options: RouteOptions, route: Route, context: ContextOf): void {
  const finish: onSendHookHandler = (request: CalledRequest, reply, payload, done) => {
    const call = request[CALL];
    if (!call?.exchange) reply.header('vary', route.vary(reply.getHeader('vary')));
    if (call) call.finish(payload, done);
    else done(null, payload);
  };
  // First, since a route's other onSend hooks compress the bytes, or drop them for a HEAD.
  options.onSend = [finish, ...listOfHooks(options.onSend)];
  if (options.method !== undefined && [options.method].flat().every(isBodiless)) return;
  const parse = route.acceptsBody ? readBody(route, context) : ignoreType;
  parsingHooks.add(parse);
  options.preParsing = [...listOfHooks(options.preParsing), parse];
}

/** Runs `action` once the onRoute hooks of the plugins that come after this one have run too. */
export function afterOtherPlugins(app: FastifyInstance, action: () => void): void {
  // A callback with a parameter would swallow an earlier plugin's error.
  app.after(() => action());
}

/** A plugin's preParsing hook must find the body unread, whichever plugin came first. */
export function keepHooksLast(options: RouteOptions): void {
  const hooks = listOfHooks(options.preParsing);
  if (hooks.length > 1)
    options.preParsing = hooks.sort((left, right) => +parsingHooks.has(left) - +parsingHooks.has(right));
}

/** Reads the body when Fastify's parser would: plugins such as fastify-raw-body expect it to have arrived by preValidation. */
const readBody =
  (route: Route, context: ContextOf): preParsingHookHandler =>
  (request, reply, payload: Readable & { receivedEncodedLength?: number }, done) => {
    if (isBodiless(request.method)) return done();
    const call = fastifyCallOf(route, request, reply, context);
    const proceed = (): void => {
      // A hook that decompresses says so by this property.
      call.isDecoded = payload.receivedEncodedLength !== undefined;
      skipParser(request);
      done();
    };
    call.upload = new Upload(payload, request.body);
    if (Number(request.headers['content-length']) > route.maxBodyBytes) proceed();
    else call.upload.fill(route.maxBodyBytes).then(proceed).catch(done);
  };

/** On a route that takes no body, a Content-Type is no reason to refuse a request. */
const ignoreType: preParsingHookHandler = (request, _reply, _payload, done) => {
  const {
    'content-type': type,
    'content-length': length = '0',
    'transfer-encoding': coding,
  } = request.headers;
  const isEmpty = length === '0' && coding === undefined;
  if (isBodiless(request.method) || (isEmpty && type === undefined && request.method !== 'QUERY'))
    return done();
  if ((isEmpty && type?.includes('json')) || lacksParser(request, type ?? '')) skipParser(request);
  done();
};
