import { githubWebhooks } from './payloads.js';

const [string, integer, number, boolean] = ['string', 'integer', 'number', 'boolean'].map((type) => ({
  type,
}));
const instant = { type: 'string', format: 'date-time' };
export const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const list = (items) => ({ type: 'array', items });
const times = (count, create) => Array.from({ length: count }, (_, index) => create(index));
const pick = (choices, index) => choices[index % choices.length];
/** As a database driver gives it: flat strings and fast objects, which suit `JSON.stringify` best. */
const stored = (value) => JSON.parse(JSON.stringify(value));

const NAMES = ['Ada Lovelace', 'Grace Hopper', 'Alan Turing', 'Edsger Dijkstra', 'Barbara Liskov'];
const CITIES = ['London', 'New York', 'Rotterdam', 'Los Angeles'];

const ORDER = object({
  id: integer,
  reference: string,
  status: string,
  customer: string,
  email: string,
  total: number,
  paid: boolean,
  placedAt: instant,
  note: { type: ['string', 'null'] },
  address: object({ street: string, city: string, postcode: string }),
  lines: list(object({ sku: string, quantity: integer, price: number })),
});
const ORDER_FIELDS = ['reference', 'status', 'customer', 'email'];

export const order = (index) => ({
  id: 100_000 + index,
  reference: `ORD-${(index * 7919).toString(36).toUpperCase()}`,
  status: pick(['open', 'shipped', 'delivered'], index),
  customer: pick(NAMES, index),
  email: `customer${index}@example.com`,
  total: ((index * 1237) % 50_000) / 100,
  paid: index % 3 !== 0,
  placedAt: new Date(1.7e12 + index * 3_600_123).toISOString(),
  note: index % 4 === 0 ? 'Leave it with a neighbour if nobody is in.' : null,
  address: {
    street: `${index % 200} Station Road`,
    city: pick(CITIES, index),
    postcode: `AB${index % 99} 4CD`,
  },
  lines: times(1 + (index % 3), (line) => ({
    sku: `SKU-${index + line}`,
    quantity: line + 1,
    price: (499 + ((index * 31) % 9000)) / 100,
  })),
});

/** Rows of one model. */
const rows = (schema, fields, value) => ({ schema, fields, documents: [{ value }] });

export const orders = (count) => rows(ORDER, ORDER_FIELDS, stored(times(count, order)));

/** For the tables that need a certain size. They have the form of `payloads`. */
export const workloads = {
  'small object': () => ({
    schema: object({
      id: integer,
      name: string,
      email: string,
      city: string,
      role: string,
      active: boolean,
      score: number,
    }),
    fields: ['name', 'email', 'city', 'role'],
    documents: [
      {
        value: stored({
          id: 1815,
          name: NAMES[0],
          email: 'ada@example.com',
          city: 'London',
          role: 'admin',
          active: true,
          score: 4.5,
        }),
      },
    ],
  }),
  '200-item list': () => orders(200),
  'GitHub payloads': githubWebhooks,
};
