// All that leans on how Hono is built: `c.json` and `c.res` can be stood in front of, and its ETag middleware has a name.
// If one of them changes, JSON is still converted, by being parsed again.
import type { Context } from 'hono';
import { matchedRoutes } from 'hono/route';
import { findTargetHandler } from 'hono/utils/handler';

/** Returns what undoes it. `c.json` is a field in Hono 4, and a getter in Hono 5. */
export function replaceJson(c: Context, json: (value: unknown) => Response): () => void {
  const own = Object.getOwnPropertyDescriptor(c, 'json');
  Object.defineProperty(c, 'json', { configurable: true, writable: true, value: json });
  return () => (own ? Object.defineProperty(c, 'json', own) : Reflect.deleteProperty(c, 'json'));
}

/** Hono's etag middleware hashes only the bytes, which versions may share; but it keeps a tag that it finds. */
export function usesEtag(c: Context): boolean {
  return matchedRoutes(c).some(({ handler }) =>
    /^etag\d*$/.test((findTargetHandler(handler) as typeof handler).name),
  );
}

/** A handler has no turn after the middleware, but Hono itself reads `c.res` last. So each read mends the headers. */
export function watchResponse(c: Context, lastHeaders: () => Record<string, string | string[] | null>): void {
  if (matchedRoutes(c).length === 1) return;
  const prototype = Object.getPrototypeOf(c) as object;
  const current = (): Response => Reflect.get(prototype, 'res', c) as Response;
  let isMending = false;
  Object.defineProperty(c, 'res', {
    configurable: true,
    get() {
      if (isMending) return current();
      isMending = true;
      for (const [name, value] of Object.entries(lastHeaders()))
        if (current().headers.get(name) !== value) c.header(name, value?.toString());
      isMending = false;
      return current();
    },
    set(response: Response | undefined) {
      const earlier = c.finalized ? current() : undefined;
      Reflect.set(prototype, 'res', response, c);
      // An error takes the place of a list that has been begun, and nothing else would release its cursor.
      if (response && !response.ok && earlier?.body && earlier.body !== response.body && !earlier.body.locked)
        earlier.body.cancel().catch(() => undefined);
    },
  });
}
