import { BackcastError, type RouteOptions } from 'backcast';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { apiOf } from './models.js';
import { callFetch, type Answer, type Sent } from './serve.js';

type Request = Omit<Sent, 'body'> & { body?: unknown };

/** A route as a function of the client's version. Its handler is never told that version. */
export function endpoint(api: any, route: RouteOptions, handle: (input: any) => unknown, context?: unknown) {
  const answer = handler<any>(api.route(route), ({ version, ...input }) => handle(input) as any, {
    context: () => context,
  });
  return (version: string, { body, headers, ...rest }: Request = {}): Promise<Answer> =>
    callFetch(answer, {
      method: route.method,
      headers: {
        [body === undefined ? 'accept' : 'content-type']: `application/vnd.acme.v${version}+json`,
        ...headers,
      },
      body: body === undefined ? undefined : JSON.stringify(body),
      ...rest,
    });
}

/** The first model behind the usual routes. A write gives what its handler would store, or else the problem. */
export function resource(models: any[], context?: unknown, options: object = {}) {
  const errors: BackcastError[] = [];
  const api = apiOf(models, {
    strict: true,
    onError: (error: BackcastError) => errors.push(error),
    ...options,
  });
  const [subject] = models;
  const write = async (method: string, version: string, body: unknown, store: (input: any) => unknown) => {
    let stored: any;
    const send = endpoint(
      api,
      { method, accepts: subject },
      (input) => void (stored = store(input)),
      context,
    );
    const { status, json } = await send(version, { body });
    if (status >= 500) throw errors.at(-1)!;
    return status < 300 ? stored : json;
  };
  const read = async (version: string, stored: unknown, returns = subject) => {
    const { status, json } = await endpoint(api, { returns }, () => stored, context)(version);
    if (status >= 500) throw errors.at(-1)!;
    return json;
  };
  const put = (version: string, stored: unknown, body: unknown) =>
    write('PUT', version, body, ({ applyTo }) => applyTo(stored));
  return {
    api,
    errors,
    read,
    put,
    create: (version: string, body: unknown) => write('POST', version, body, (input) => input.body),
    patch: (version: string, stored: unknown, body: unknown) =>
      write('PATCH', version, body, ({ applyTo }) => applyTo(stored)),
    /** Expects the version to read `stored` as `seen`, and to change nothing by sending that back. */
    async shows(version: string, stored: unknown, seen: unknown) {
      expect(await read(version, stored)).to.eql(seen);
      expect(await put(version, stored, seen)).to.eql(stored);
    },
  };
}

/** A `load` over some rows, which notes the keys of each call. */
export function table(rows: Record<string, unknown>) {
  const calls: unknown[][] = [];
  const load = async (keys: any[]) => {
    calls.push([...keys]);
    return new Map(keys.filter((key) => key in rows).map((key) => [key, rows[key]]));
  };
  return Object.assign(load, { calls });
}

/** The places that a 422 blames. */
export function blamed(problem: any): string[] {
  expect(problem).to.include({ status: 422 });
  return problem.errors.map(({ pointer }: any) => pointer);
}
