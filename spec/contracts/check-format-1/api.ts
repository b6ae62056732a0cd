import { createApi, fromHeader, fromPath, json, listOf, model } from 'backcast';
import { xml } from 'backcast/xml';
import { z } from 'zod';

// The API that the lock file beside it was recorded from. Between them they use every part of format 1.
const Note = model('Note', z.object({ text: z.string().default('') }));

const Order = model('Order', {
  type: 'object',
  properties: {
    id: { type: 'integer', format: 'int64', readOnly: true, xml: { attribute: true } },
    state: { enum: ['open', 'held', 'paid'] },
    pin: { type: 'string', writeOnly: true, pattern: '^\\d+$', not: { const: '0000' } },
    notes: { type: 'array', items: Note, maxItems: 9 },
    urgent: { allOf: [Note, { type: 'object', properties: { by: { type: ['string', 'null'] } } }] },
    place: { type: 'array', prefixItems: [{ type: 'number' }, { type: 'number' }], items: false },
    labels: {
      type: 'object',
      patternProperties: { '^x-': { type: 'integer' } },
      additionalProperties: { type: 'string' },
    },
    parts: { $ref: '#/$defs/part' },
  },
  required: ['id', 'state'],
  $defs: { part: { anyOf: [{ type: 'string' }, { type: 'array', items: { $ref: '#/$defs/part' } }] } },
  examples: [{ id: 2n ** 62n, state: 'held' }],
}).version('1', (v) =>
  v.mapValues('state', { held: 'open' }).had('isPaid', { type: 'boolean' }, ({ state }) => state === 'paid'),
);

const Event = model('Event', { type: 'integer', examples: [1] }).version('1', (v) =>
  v.convert({ type: 'string' }, { down: String }),
);

const api = createApi({
  vendor: 'acme',
  versions: [{ label: '1', sunset: '2999-01-01' }, '2'],
  models: [Order, Note, Event],
  formats: [json(), xml()],
  readers: [fromHeader('API-Version'), fromPath('/v{version}')],
  mediaType: 'application/vnd.{vendor}.{model}.v{version}+{format}',
  fallback: 'nearest-lower',
});
api.route({
  method: 'POST',
  path: '/orders',
  accepts: Order,
  returns: Order,
  errors: { 409: Note },
  older: { 1: { status: 200 } },
});
api.route({ returns: listOf(Order), until: '1', formats: ['json'] });

export default api;
