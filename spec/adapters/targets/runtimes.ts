import { getRequestListener } from '@hono/node-server';
import { reply, type HandlerInput } from 'backcast';
import { handler as fetchHandler } from 'backcast/fetch';
import { handler as nodeHandler } from 'backcast/node';
import { serve } from '../../support/serve.js';
import { returned } from '../ways/returned.js';
import { andThen, httpError, toolsOf, type App, type Endpoint, type Target } from './target.js';

/** With no framework to set them on, a status and headers go in `reply`. */
const controller = (endpoint: Endpoint) => (input: HandlerInput) => {
  let options: { status?: number; headers: Record<string, string> } | undefined;
  const result = endpoint.handle(
    toolsOf(input, () => input.body, {
      own: [],
      status: (code) => void ((options ??= { headers: {} }).status = code),
      header: (name, value) => void ((options ??= { headers: {} }).headers[name] = value),
      redirect: (location) => reply(undefined, { status: 302, headers: { location } }),
      file: (type, bytes) => new Response(bytes, { headers: { 'content-type': type } }),
      error: httpError,
    }),
  );
  return andThen(result, (value) => (options ? reply(value, options) : value)) as any;
};

function find({ endpoints, stripVersion }: App, method: string, url: string): Endpoint {
  const { pathname } = new URL(stripVersion(url), 'http://127.0.0.1');
  return endpoints.find((each) => each.path === pathname && each.method === method.replace('HEAD', 'GET'))!;
}

export const serveFetch = (fetch: (request: Request) => unknown) =>
  serve(getRequestListener(fetch, { overrideGlobalObjects: false }));

export const node: Target = {
  name: 'node:http',
  isFramework: false,
  ways: returned,
  start: (app) =>
    serve((request, response) => {
      const endpoint = find(app, request.method!, request.url!);
      nodeHandler(endpoint.route, controller(endpoint), {
        context: ({ headers }) => ({ greeting: headers.greeting }),
      })(request, response);
    }),
};

export const fetch: Target = {
  name: 'fetch',
  isFetch: true,
  isFramework: false,
  ways: returned,
  start: (app) =>
    serveFetch((request) => {
      const endpoint = find(app, request.method, request.url);
      return fetchHandler(endpoint.route, controller(endpoint), {
        context: async ({ headers }) => ({ greeting: headers.get('greeting') }),
      })(request);
    }),
};
