import { internalsOf, type Api } from '../../api.js';
import { refuseUnknownOptions } from '../../errors.js';
import { safely } from '../../http/exchange.js';
import { lazy } from '../../values.js';
import { openapi } from '../openapi/index.js';
import { problemResponse, ExplorerSite, type SiteResponse } from './site.js';

export interface ExplorerOptions {
  /** As for `openapi`. A function is called at the first request, when a generator has seen every route. */
  readonly document?: object | (() => object);
}

/** Any framework's request. */
interface Incoming {
  readonly method?: string;
  readonly url?: string;
}

/** Node's response. */
interface Outgoing {
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body?: string): unknown;
}

/** Fastify's reply. */
interface Reply {
  code(status: number): { headers(headers: Record<string, string>): { send(body?: string): unknown } };
}

/** The explorer's handler, in two forms. Give either one a GET route, at any path. */
export interface Explorer {
  /** For a fetch handler, Hono and Koa. */
  readonly fetch: (request: Incoming) => Response;
  /** For `node:http`, Express, Fastify and NestJS. */
  readonly node: (request: Incoming, response: Outgoing | Reply) => void;
}

/**
 * Swagger UI for every version, and a changelog page. The app serves all of it from one URL.
 *
 * @example
 * const docs = explorer(api);
 * app.get('/docs', docs.node);
 */
export function explorer(api: Pick<Api<unknown, unknown>, 'route'>, options: ExplorerOptions = {}): Explorer {
  refuseUnknownOptions('explorer()', options, ['document']);
  const internals = internalsOf(api);
  const given = options.document;
  const document = lazy(() => (typeof given === 'function' ? (given as () => object)() : given));
  const site = new ExplorerSite(internals, (label) => openapi(api, label, { document: document() }));

  const answer = (request: Incoming): SiteResponse => {
    const { method = 'GET', url = '' } = request;
    if (method !== 'GET' && method !== 'HEAD') return problemResponse(405, undefined, { allow: 'GET, HEAD' });
    try {
      return site.answer(new URLSearchParams(/\?([^#]*)/.exec(url)?.[1]));
    } catch (error) {
      safely(() => internals.settings.onError(error, { route: {}, request }));
      return problemResponse(500);
    }
  };
  return {
    fetch(request) {
      const { status, headers, text } = answer(request);
      return new Response(request.method === 'HEAD' ? null : text, { status, headers });
    },
    node(request, response) {
      const { status, headers, text } = answer(request);
      if (!('writeHead' in response)) return void response.code(status).headers(headers).send(text);
      response.writeHead(status, headers);
      response.end(text);
    },
  };
}
