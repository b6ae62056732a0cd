import { toHeaderMap, type HeaderMap, type HeadersInput } from '../headers.js';
import { Problem } from './results.js';

/** An error with a status, as http-errors makes them. Its message is shown only if it says so. */
export function problemIn(error: unknown): Problem | undefined {
  const { status, statusCode, expose, message, headers } = Object(error) as Record<string, unknown>;
  const own = [status, statusCode].find(
    (each): each is number => Number.isInteger(each) && (each as number) >= 400 && (each as number) < 600,
  );
  if (own === undefined) return undefined;
  // An HTTP client's error has no `expose`, and its headers are another server's, cookies and all.
  const isOwn = typeof expose === 'boolean';
  return new Problem(
    own,
    { detail: expose === true ? String(message) : undefined },
    headersIn(headers, isOwn),
  );
}

const ADVICE = /^(www-authenticate|retry-after|allow)$/;

function headersIn(headers: unknown, isOwn: boolean): HeaderMap | undefined {
  try {
    const all = Object.entries(toHeaderMap((headers ?? {}) as HeadersInput));
    return Object.fromEntries(all.filter(([name]) => isOwn || ADVICE.test(name)));
  } catch {
    return undefined;
  }
}
