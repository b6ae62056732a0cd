import { BackcastError } from '../../errors.js';
import { parseJson } from '../../formats/json/parse.js';
import { Reply } from './results.js';

/** By its tag, since merely naming the global makes Node load its whole fetch client. */
export function isResponse(value: unknown): value is Response {
  return (value as { [Symbol.toStringTag]?: unknown } | undefined)?.[Symbol.toStringTag] === 'Response';
}

/** Whether it is what `Response.json` makes, rather than a file. */
export function isJsonResponse({ headers, body }: Response): boolean {
  const type = headers.get('content-type') ?? '';
  return !!body && /^application\/json\s*(;|$)/i.test(type) && !headers.has('content-disposition');
}

/** A JSON response's value, with its status and the headers that outlast its bytes. */
export async function replyIn(response: Response): Promise<Reply<unknown>> {
  const text = await response.text();
  const headers = [...response.headers].filter(
    ([name]) => !/^(content-(type|length|encoding)|transfer-encoding)$/.test(name),
  );
  let value: unknown;
  try {
    value = parseJson(text, Infinity);
  } catch {
    throw new BackcastError(
      'InvalidResponse',
      "The handler's Response says application/json, and is no JSON. Return the value itself.",
    );
  }
  return new Reply(value, { status: response.status, headers });
}
