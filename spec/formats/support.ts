import { createApi, json, model, type Format } from 'backcast';
import { handler } from 'backcast/fetch';
import { internalsOf } from '../../src/api.js';
import { decodeText } from '../../src/formats/text.js';
import { callFetch, type Answer } from '../support/serve.js';

/** Writes and reads a model, or a schema as the model `Thing`, in one format. */
export function codec(format: Format, schema: any, { models = [], ...options }: any = {}) {
  const subject = models.includes(schema) || models.includes(schema.items) ? schema : model('Thing', schema);
  const api: any = createApi({
    vendor: 'acme',
    versions: ['1'],
    models: subject === schema ? models : [subject, ...models],
    formats: format.name === 'json' ? [format] : [json(), format],
    ...options,
  });
  const type = `application/vnd.acme.v1+${format.name}`;
  const bytes = (value: unknown): Uint8Array => api.serialize(subject, value, type);
  const route = api.route({ accepts: subject, returns: subject });
  return {
    route,
    bytes,
    text: (value: unknown): string => api.stringify(subject, value, type),
    /** What the format's reader gives, before any validation. */
    read: (body: string | Uint8Array) => readWith(api, subject, format, body),
    /** Posts to a route that answers with the body that it got, as JSON. */
    post: (body: string | Uint8Array, contentType = type) =>
      callFetch(
        handler(route, (input: any) => input.body),
        { method: 'POST', headers: { 'content-type': contentType, accept: 'application/json' }, body },
      ),
  };
}

export function readWith(api: unknown, schema: unknown, format: Format, body: string | Uint8Array): any {
  const { codecs, versions } = internalsOf(api).settings;
  const bytes = Buffer.from(body as string);
  const read = codecs.reader(schema, versions.all[0]!, format);
  return read({ bytes, charset: undefined, maxDepth: 64, text: (fallback) => decodeText(bytes, fallback) });
}

export const number = { type: 'number' } as const;
export const boolean = { type: 'boolean' } as const;
export const nullable = (schema: any) => ({ ...schema, type: [schema.type, 'null'] });

/** The pointers of a 422, or else the status. */
export const pointersOf = ({ status, json }: Answer) =>
  status === 422 ? json.errors.map(({ pointer }: any) => pointer) : status;
