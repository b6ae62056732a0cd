// All that leans on how Koa is built: `ctx.body` and `ctx.etag` are accessors of the response's prototype, which
// an accessor on the response itself can stand in front of. If they move, a body counts as none, and the route is a 500.
import type { Readable } from 'node:stream';
import type { ParameterizedContext } from 'koa';
import { isResponse } from '../bodies.js';

export type KoaContext = ParameterizedContext;

export type Assigned = { readonly value: unknown } | undefined;

/**
 * Runs the controller, and keeps Koa from guessing: it gives any string a type, makes null a 204, and copies
 * the headers of a `Response`.
 *
 * @param successOf The status that a body starts with, if it is not 200.
 */
export async function whileAssigning(
  ctx: KoaContext,
  successOf: () => number | undefined,
  controller: () => Promise<unknown>,
): Promise<Assigned> {
  const { response } = ctx;
  const prototype = Object.getPrototypeOf(response) as object;
  let assigned: Assigned;
  let hidden: { readonly compress: unknown } | undefined;
  Object.defineProperty(response, 'body', {
    configurable: true,
    get: () => (assigned ? assigned.value : (Reflect.get(prototype, 'body', response) as unknown)),
    set(value: unknown) {
      const { status, type } = response;
      const isWithheld = value === null || value === undefined || isResponse(value);
      assigned = { value };
      Reflect.set(prototype, 'body', isWithheld ? '' : value, response);
      if (isWithheld) response.remove('content-length');
      if (!type) response.remove('content-type');
      // koa-compress, if it stands behind `versioned`, would pipe the objects into zlib and end the process.
      if ((value as Readable | undefined)?.readableObjectMode) hidden ??= { compress: ctx.compress };
      if (hidden) ctx.compress = false;
      const success = successOf();
      if (success !== undefined && status !== response.status) response.status = success;
    },
  });
  try {
    await controller();
    return assigned;
  } finally {
    Object.assign(ctx, hidden);
    Reflect.deleteProperty(response, 'body');
  }
}

/** Calls `listener` when middleware gives the response a body. */
export function onBody(ctx: KoaContext, listener: () => void): void {
  const { response } = ctx;
  const prototype = Object.getPrototypeOf(response) as object;
  Object.defineProperty(response, 'body', {
    configurable: true,
    get: () => Reflect.get(prototype, 'body', response) as unknown,
    set(value: unknown) {
      Reflect.set(prototype, 'body', value, response);
      if (value !== null && value !== undefined) listener();
    },
  });
}

/** ETag middleware runs after the controller, and hashes only the bytes, which versions may share. */
export function fitTags(ctx: KoaContext, fit: (tag: string) => string | string[] | undefined): void {
  Object.defineProperty(ctx.response, 'etag', {
    configurable: true,
    get: () => ctx.response.get('etag'),
    set(tag: string) {
      const etag = fit(tag);
      if (etag) ctx.set('etag', etag);
    },
  });
}
