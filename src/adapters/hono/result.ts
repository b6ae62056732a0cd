import type { Context } from 'hono';
import { reply, type Exchange } from '../../index.js';
import { isResponse } from '../bodies.js';
import { replaceJson } from './internals.js';

/** Runs a handler. If it answers with `c.json(value)`, the result is a reply of that value, not of its JSON. */
export async function resultOf(
  c: Context,
  exchange: Pick<Exchange, 'describes'>,
  run: () => unknown,
): Promise<unknown> {
  const { json } = c;
  const values = new Map<unknown, unknown>();
  const restore = replaceJson(c, (value: unknown, ...rest: []) => {
    const head = c.newResponse(null, ...rest);
    if (!exchange.describes(value, head.status)) return json(value as never, ...rest);
    // The JSON is written only if the handler reads it, or makes another response of it.
    const response = new Response(NO_BODY.has(head.status) ? null : jsonOnDemand(value), head);
    if (!response.headers.has('content-type')) response.headers.set('content-type', 'application/json');
    values.set(response, value);
    return response;
  });
  try {
    const returned = await run();
    const result = returned === undefined && c.finalized ? c.res : returned;
    if (!values.has(result)) return result;
    const { status, headers } = result as Response;
    return reply(values.get(result), { status, headers });
  } catch (error) {
    if (isResponse(error)) return error;
    throw error;
  } finally {
    restore();
  }
}

const NO_BODY = new Set([204, 205, 304]);

function jsonOnDemand(value: unknown): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      pull(controller) {
        controller.enqueue(new TextEncoder().encode(JSON.stringify(value)));
        controller.close();
      },
    },
    { highWaterMark: 0 },
  );
}
