import assert from 'node:assert/strict';
import { createApi, json, listOf, model } from 'backcast';
import { csv } from 'backcast/csv';
import { xml } from 'backcast/xml';
import { stringify } from 'csv-stringify/sync';
import { XMLBuilder } from 'fast-xml-parser';

const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const [string, integer, number, boolean] = ['string', 'integer', 'number', 'boolean'].map((type) => ({
  type,
}));

const fields = {
  id: integer,
  placedAt: { type: 'string', format: 'date-time' },
  paid: boolean,
  total: number,
  note: string,
  customer: object({ id: integer, name: string, email: string, city: string }),
  lines: { type: 'array', items: object({ sku: string, quantity: integer, price: number }) },
};
const Order = model('Order', object(fields));
const Orders = listOf(Order);

const NAMES = ['Ada Lovelace', 'Grace Hopper', 'Kurt Gödel', 'Babbage & Sons', 'Turing, Alan'];
const CITIES = ['London', 'New York', 'Brno', 'São Paulo', 'Manchester', 'Cambridge', 'Princeton'];

function orderOf(index) {
  return {
    id: 100_000 + index,
    placedAt: new Date(Date.UTC(2026, 0, 1, 0, index)).toISOString(),
    paid: index % 3 > 0,
    total: (1999 + index * 37) / 100,
    note: index % 4 === 0 ? 'Leave it at the door, and ring twice if it rains.' : 'None',
    customer: {
      id: index % 97,
      name: NAMES[index % NAMES.length],
      email: `customer${index % 97}@example.com`,
      city: CITIES[index % CITIES.length],
    },
    lines: Array.from({ length: 1 + (index % 4) }, (_, line) => ({
      sku: `SKU-${index % 50}-${line}`,
      quantity: 1 + line,
      price: (499 + line * 250) / 100,
    })),
  };
}

const ordersOf = (count) => Array.from({ length: count }, (_, index) => orderOf(index));

/** Only our side checks and filters the value as it writes; the baseline gets it ready to write. */
function contest(format, schema, value, baseline) {
  const api = createApi({ vendor: 'acme', versions: ['1'], models: [Order], formats: [json(), format] });
  const type = `application/vnd.acme.v1+${format.name}`;
  const ours = () => api.serialize(schema, value, type);
  return { ours, baseline, check: () => assert.equal(Buffer.from(ours()).toString(), baseline().toString()) };
}

/** The builder has no schema, so the names of the root and of a list's items must be in its data. */
const withItemNames = (order) => ({ ...order, lines: { item: order.lines } });

function xmlContest(schema, value, document) {
  const builder = new XMLBuilder();
  return contest(xml(), schema, value, () =>
    Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>${builder.build(document)}`),
  );
}

function csvContest(orders) {
  const { lines, ...flat } = fields;
  const rows = orders.map(({ lines, ...row }) => row);
  const columns = Object.entries(flat).flatMap(([name, { properties }]) =>
    properties ? Object.keys(properties).map((inner) => `${name}.${inner}`) : name,
  );
  const options = {
    header: true,
    columns,
    record_delimiter: 'windows',
    escape_formulas: true,
    cast: { boolean: String },
  };
  return contest(csv(), { type: 'array', items: object(flat) }, rows, () =>
    Buffer.from(stringify(rows, options)),
  );
}

/** `target` is the least speed-up wanted over the baseline. */
export const cases = [
  {
    name: "XML, one order, against fast-xml-parser's builder",
    target: 3,
    create() {
      const order = orderOf(2);
      return xmlContest(Order, order, { Order: withItemNames(order) });
    },
  },
  ...[100, 10_000].map((count) => ({
    name: `XML, ${count.toLocaleString('en')} orders, against fast-xml-parser's builder`,
    target: 3,
    create() {
      const orders = ordersOf(count);
      return xmlContest(Orders, orders, { OrderList: { Order: orders.map(withItemNames) } });
    },
  })),
  ...[100, 10_000].map((count) => ({
    name: `CSV, ${count.toLocaleString('en')} rows, against csv-stringify`,
    target: 2,
    create: () => csvContest(ordersOf(count)),
  })),
];
