import { createApi, model, type ApiOptions, type Format, type Handler, type RouteOptions } from 'backcast';
import { handler } from 'backcast/fetch';
import { callFetch, type Answer, type Sent } from './serve.js';

export const Note = model('Note', { type: 'object', properties: { text: { type: 'string' } } });

/** A second format, so that these specs depend on no real one. */
export const yaml: Format = {
  name: 'yaml',
  mediaTypes: ['application/yaml', 'text/yaml'],
  writer: () => ({ write: (value) => `--- ${JSON.stringify(value)}` }),
};

export const apiWith = (options: Partial<ApiOptions> = {}) =>
  createApi({ vendor: 'acme', versions: ['1', '2', '3'], models: [Note], ...options });

/** One route of a new API, as a function that sends it a request. */
export function routeWith(
  options: Partial<ApiOptions> = {},
  route: RouteOptions = { returns: Note },
  handle: Handler<any, Request> = () => ({ text: 'hello' }),
) {
  const answer = handler<any>(apiWith(options).route(route), handle);
  return (headers: Sent['headers'] = {}, rest: Sent = {}) => callFetch(answer, { headers, ...rest });
}

/** The version served, or the status and code of the refusal. */
export const outcome = ({ status, headers, json }: Answer) =>
  status < 400 ? headers['api-version'] : `${status} ${json.code}`;

/** The same, and the Content-Type of a success. */
export const typedOutcome = (answer: Answer) =>
  answer.status < 400 ? `${outcome(answer)} ${answer.headers['content-type']}` : outcome(answer);
