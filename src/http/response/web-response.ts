import { toHeaderMap, type HeaderMap } from '../headers.js';

/** They describe one connection, and are not passed on (RFC 9110, 7.6.1). */
const CONNECTION_HEADERS = [
  'connection',
  'keep-alive',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
];

/** By its tag, since merely naming the global makes Node load its whole fetch client. */
export function isResponse(value: unknown): value is Response {
  return (value as { [Symbol.toStringTag]?: unknown } | undefined)?.[Symbol.toStringTag] === 'Response';
}

/** The headers that still hold when a `Response` is sent on. */
export function forwardedHeaders({ headers, url }: Response): HeaderMap {
  const forwarded = toHeaderMap(headers);
  const named = headers.get('connection')?.toLowerCase().split(',') ?? [];
  // Only `fetch` gives a response a URL, and it has decompressed the body.
  const stale = url && headers.has('content-encoding') ? ['content-encoding', 'content-length'] : [];
  for (const name of [...CONNECTION_HEADERS, ...named, ...stale]) delete forwarded[name.trim()];
  return forwarded;
}
