import type { IncomingMessage } from 'node:http';
import { problem } from 'backcast';

export const pathOf = (request: IncomingMessage): string => request.url!.split('?')[0]!.replace(/\/$/, '');

/** The id at the end of the path. PostgreSQL would fail on one that is too large for its column. */
export function idOf(request: IncomingMessage): number {
  const id = Number(pathOf(request).split('/').at(-1));
  if (!Number.isInteger(id) || id >= 2 ** 31) throw problem(404);
  return id;
}

/** A Link header that repeats the client's own query, and so suits its version. */
export function nextPage(request: IncomingMessage, after: number): string {
  const query = new URL(request.url!, 'http://localhost').searchParams;
  query.set('after', String(after));
  return `<${pathOf(request)}?${query}>; rel="next"`;
}
