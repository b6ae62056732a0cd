import { json } from 'backcast';
import { csv, type CsvOptions } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { internalsOf } from '../../src/api.js';
import { decodeText } from '../../src/formats/text.js';
import { thing } from '../support/models.js';
import { callFetch } from '../support/serve.js';

export const V1 = 'application/vnd.acme.v1+csv';
export const number = { type: 'number' };
export const boolean = { type: 'boolean' };
export const nullable = (schema: any) => ({ ...schema, type: [schema.type, 'null'] });

/** A schema as the model `Thing`, in an API that has CSV. */
export function sheet(schema: any, { step, ...options }: CsvOptions & { step?: (v: any) => any } = {}) {
  const format = csv(options);
  const { api, Thing } = thing(schema, step, [], { formats: [json(), format] });
  const send = async (
    method: string,
    body: string | Uint8Array,
    type: string,
    use: (input: any) => unknown,
  ) => {
    let value: unknown;
    const handle = handler(api.route({ accepts: Thing }), (input: any) => void (value = use(input)));
    return { ...(await callFetch(handle, { method, headers: { 'content-type': type }, body })), value };
  };
  return {
    api,
    Thing,
    write: (value: unknown): string => api.stringify(Thing, value, V1),
    /** What the reader gives, before any validation. */
    read(body: string | Uint8Array): any {
      const { codecs, versions } = internalsOf(api).settings;
      const bytes = Buffer.from(body as string);
      const read = codecs.reader(Thing, versions.all[0]!, format);
      return read({
        bytes,
        charset: undefined,
        maxDepth: 64,
        text: (fallback) => decodeText(bytes, fallback),
      });
    },
    post: (body: string | Uint8Array, type = V1) => send('POST', body, type, (input) => input.body),
    put: (body: string, stored: unknown) => send('PUT', body, V1, ({ applyTo }) => applyTo(stored)),
  };
}
