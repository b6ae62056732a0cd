import { misconfigured } from '../../errors.js';
import type { Version } from '../../versions/version-list.js';
import { satisfiesIfMatch } from '../response/etag.js';
import type { ExchangeRequest, HandlerInput, RouteTypes } from '../types.js';
import type { Write } from './write.js';

const WRITE = Symbol('backcast.write');

/** One getter for all. One made for each request would keep its body alive until the next full collection. */
const BODY: PropertyDescriptor = {
  get(this: { [WRITE]: Write }): unknown {
    return this[WRITE].body;
  },
  enumerable: true,
  configurable: true,
};

function needsBody(): never {
  misconfigured(
    'applyTo and changes need a body. Give the route accepts, and call them for POST, PUT or PATCH.',
  );
}

export function handlerInput<Request>(
  source: ExchangeRequest<Request>,
  version: Version,
  query: unknown,
  write: Write | undefined,
): HandlerInput<RouteTypes, Request> {
  const { request } = source;
  const ifMatch = (tag: string | undefined): boolean => satisfiesIfMatch(source.header('if-match'), tag);
  if (!write)
    return { request, version, query, body: undefined, applyTo: needsBody, changes: needsBody, ifMatch };
  const input = {
    request,
    version,
    query,
    applyTo: (stored: unknown) => write.applyTo(stored) as never,
    changes: (stored: unknown) => write.changes(stored),
    ifMatch,
    [WRITE]: write,
  };
  return Object.defineProperty(input, 'body', BODY) as typeof input & { readonly body: unknown };
}
