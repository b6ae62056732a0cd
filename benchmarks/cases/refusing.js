import assert from 'node:assert/strict';
import { encode } from '@msgpack/msgpack';
import { createApi, json, listOf, model } from 'backcast';
import { csv } from 'backcast/csv';
import { form } from 'backcast/form';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import { z } from 'zod';
import { requestWith } from '../support/exchange.js';
import { atMost, column } from '../support/targets.js';
import { race } from '../support/timing.js';
import { object } from '../support/workloads.js';

const times = (count, create) => Array.from({ length: count }, (_, index) => create(index));
const list = (items) => ({ type: 'array', items });
const [text, integer] = [{ type: 'string' }, { type: 'integer' }];
const row = object({ n: integer });
const node = (name) => ({
  type: 'object',
  properties: { [name]: text, children: list({ $ref: 'Body' }) },
  required: [name],
});
const tree = (depth) =>
  times(depth, () => 0).reduce((child) => ({ title: 't', children: [child] }), { title: 1 });

/** Each has a schema, a media type, the smaller size, and a function that writes an invalid body of some size. */
const bodies = {
  'many faults': [
    object({ all: list(integer) }),
    'application/json',
    20_000,
    (size) => JSON.stringify({ all: times(size, () => 'x') }),
  ],
  'a recursive union': [
    { anyOf: [node('title'), node('url')] },
    'application/json',
    3,
    (size) => JSON.stringify(tree(size)),
  ],
  'a long key over large integers': [
    row,
    'application/json',
    2000,
    (size) => `{"${'k'.repeat(size * 20)}":[${times(size, () => '9007199254740993')}]}`,
  ],
  'a long URL': [
    object({ at: { ...text, format: 'url' } }),
    'application/json',
    40_000,
    (size) => JSON.stringify({ at: `http://${'a.'.repeat(size)}:x` }),
  ],
  "Zod's refinements": [
    z.object({ all: z.array(z.number().refine((n) => n > 0)) }),
    'application/json',
    40_000,
    (size) => JSON.stringify({ all: times(size, () => 0) }),
  ],
  XML: [
    object({ all: list(integer) }),
    'application/xml',
    5000,
    (size) => `<Body><all>${'<item>x</item>'.repeat(size)}</all></Body>`,
  ],
  CSV: [row, 'text/csv', 20_000, (size) => `n\r\n${'x\r\n'.repeat(size)}`, listOf],
  NDJSON: [row, 'application/x-ndjson', 8000, (size) => '{"n":"x"}\n'.repeat(size), listOf],
  MessagePack: [
    object({ all: list(integer) }),
    'application/vnd.msgpack',
    40_000,
    (size) => encode({ all: times(size, () => 'x') }),
  ],
  'a form': [
    object({ all: list(integer) }),
    'application/x-www-form-urlencoded',
    10_000,
    (size) => 'all[]=x&'.repeat(size),
  ],
};

async function growth([schema, type, size, write, wrap = (each) => each]) {
  const Body = model('Body', schema);
  const formats = [json(), xml(), csv(), ndjson(), msgpack(), form()];
  const route = createApi({ vendor: 'acme', versions: ['1'], models: [Body], formats }).route({
    accepts: wrap(Body),
  });
  const refusing = (count) => {
    const request = requestWith({ 'content-type': type }, 'POST', { raw: Buffer.from(write(count)) });
    return async () => (await route.run(request, () => undefined)).status;
  };
  const contenders = { small: refusing(size), large: refusing(size * 10) };
  for (const refuse of Object.values(contenders)) assert.equal(await refuse(), 422);
  return { ratio: (await race(contenders, 5))('large', 'small') };
}

export const tables = {
  refusing: {
    title: 'Time to refuse a body ten times as large or as deep',
    cases: Object.fromEntries(Object.entries(bodies).map(([name, body]) => [name, () => growth(body)])),
    targets: (rows) => [atMost('worst body', 15, Math.max(...column(rows, 'ratio')))],
  },
};
