import { handler } from 'backcast/fetch';
import { thing } from './models.js';
import { callFetch } from './serve.js';

/** A route that accepts and returns a model whose version 1 is `step`, and a client of that version. */
export function writable(schema: any, step?: (v: any) => any, options: object = {}) {
  const errors: any[] = [];
  const { api, Thing } = thing(schema, step, [], {
    strict: true,
    onError: (error: any) => errors.push(error),
    ...options,
  });
  const route = api.route({ accepts: Thing, returns: Thing });
  const send = (method: string, body: unknown, handle: (input: any) => unknown) =>
    callFetch(handler<any>(route, handle), {
      method,
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/vnd.acme.v1+json', accept: 'application/vnd.acme.v1+json' },
    });

  /** What `applyTo` or `changes` gives, in a request that must succeed. */
  const result = (name: string) => async (method: string, body: unknown, stored: unknown) => {
    let given: any;
    const { status, text } = await send(method, body, (input) => {
      given = input[name](stored);
      return input.applyTo(stored);
    });
    if (status !== 200) throw new Error(`${status} ${text}`, { cause: errors.at(-1) });
    return given;
  };
  return { send, errors, applied: result('applyTo'), changes: result('changes') };
}
