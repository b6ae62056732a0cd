import { isResponse } from '../bodies.js';

/** Next.js marks what `redirect()`, `notFound()` and its other calls throw with a word in capitals. A real error's digest is a hash. */
const NEXT_DIGEST = /^[A-Z]+(_[A-Z]+)+(;|$)/;
const MAX_CAUSES = 10;

/** Whether a framework threw this as control flow, such as a redirect, and must catch it itself. */
export function steers(thrown: unknown): boolean {
  let error = thrown;
  for (let depth = 0; error && depth < MAX_CAUSES; depth++) {
    const { digest, code, status, location, cause } = error as Record<string, unknown>;
    if (typeof digest === 'string' && NEXT_DIGEST.test(digest)) return true;
    if (code === 'NEXT_STATIC_GEN_BAILOUT') return true;
    // Remix and React Router throw a Response, and SvelteKit's `redirect()` an object.
    const isRedirect = typeof location === 'string' && Number(status) >= 300 && Number(status) < 400;
    if (depth === 0 && (isResponse(error) || isRedirect)) return true;
    error = cause;
  }
  return false;
}
