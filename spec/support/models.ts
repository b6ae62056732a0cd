import { BackcastError, createApi, model } from 'backcast';
import { expect } from 'chai';

export const text = { type: 'string' } as const;
export const integer = { type: 'integer' } as const;

/** An object schema. A name that ends in `?` is optional. */
export function object(fields: Record<string, unknown>, more: object = {}): any {
  const names = Object.keys(fields);
  const properties = Object.fromEntries(names.map((name) => [name.replace(/\?$/, ''), fields[name]]));
  return { type: 'object', properties, required: names.filter((name) => !name.endsWith('?')), ...more };
}

export const list = (items: unknown): any => ({ type: 'array', items });

export function apiOf(models: any[], options: object = {}): any {
  return createApi({ vendor: 'acme', versions: ['1', '2', '3'], models, ...options });
}

/** A model named Thing whose version 1 is `step`, in an API of its own. */
export function thing(schema: any, step?: (v: any) => any, others: any[] = [], options: object = {}) {
  const Thing: any = step ? model('Thing', schema).version('1', step) : model('Thing', schema);
  const api = apiOf([Thing, ...others], options);
  return {
    Thing,
    api,
    down: (value: unknown, context?: unknown) => api.convert(Thing, value, '1', { context }),
    up: (value: unknown, current?: unknown) => api.upgrade(Thing, value, '1', { current }),
    schema: () => api.schema(Thing, '1'),
  };
}

export function refusal(action: () => unknown, code: string, ...parts: string[]): BackcastError {
  let thrown: any;
  expect(() => {
    try {
      action();
    } catch (error) {
      throw (thrown = error);
    }
  }).to.throw(BackcastError);
  expect(thrown.code, thrown.message).to.equal(code);
  for (const part of parts) expect(thrown.message).to.include(part);
  return thrown;
}

export const flag = { type: 'boolean' } as const;
export const readOnly = (schema: object): any => ({ ...schema, readOnly: true });
export const writeOnly = (schema: object): any => ({ ...schema, writeOnly: true });
export const orNull = (schema: unknown): any => ({ anyOf: [schema, { type: 'null' }] });
/** The same as a list of types, where the schema allows that. */
export const nullable = (schema: any): any =>
  typeof schema.type === 'string' ? { ...schema, type: [schema.type, 'null'] } : orNull(schema);

/** `model`, for the schemas made here, which have no literal types. */
export const untyped: (name: string, schema: unknown, options?: object) => any = model as any;
