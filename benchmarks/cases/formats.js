import assert from 'node:assert/strict';
import { createApi, json, listOf, model } from 'backcast';
import { csv } from 'backcast/csv';
import { xml } from 'backcast/xml';
import { stringify } from 'csv-stringify/sync';
import { XMLBuilder } from 'fast-xml-parser';
import { requestWith } from '../support/exchange.js';
import { atLeast } from '../support/targets.js';
import { race } from '../support/timing.js';
import { object, orders } from '../support/workloads.js';

// With no nulls, which the peers cannot tell from empty text.
const fields = { ...orders(0).schema.properties, note: { type: 'string' } };
const Order = model('Order', object(fields));
const ordersOf = (count) =>
  orders(count).documents[0].value.map((order) => ({
    ...order,
    note: order.note ?? 'Soup & crackers, please',
  }));

/** Only our side checks and filters the value as it writes; the baseline gets it ready to write. */
async function contest(format, schema, value, baseline) {
  const api = createApi({ vendor: 'acme', versions: ['1'], models: [Order], formats: [json(), format] });
  const type = `application/vnd.acme.v1+${format.name}`;
  const exchange = api.route({ returns: schema }).open(requestWith({ accept: type }));
  const ours = () => exchange.respond(value).body;
  assert.equal(Buffer.from(ours()).toString(), baseline().toString());
  return { speed: (await race({ ours, baseline }))('baseline', 'ours') };
}

/** The builder has no schema, so the names of the root and of a list's items must be in its data. */
const withItemNames = (order) => ({ ...order, lines: { item: order.lines } });

function xmlContest(schema, value, document) {
  const builder = new XMLBuilder();
  return contest(xml(), schema, value, () =>
    Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>${builder.build(document)}`),
  );
}

function csvContest(count) {
  const { lines, ...flat } = fields;
  const rows = ordersOf(count).map(({ lines, ...row }) => row);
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

function xmlList(count) {
  const rows = ordersOf(count);
  return xmlContest(listOf(Order), rows, { OrderList: { Order: rows.map(withItemNames) } });
}

function xmlOne() {
  const order = ordersOf(3)[2];
  return xmlContest(Order, order, { Order: withItemNames(order) });
}

export const tables = {
  formats: {
    title: "Speed of writing; fast-xml-parser's builder, or csv-stringify, is 1",
    cases: {
      'XML, one order': xmlOne,
      'XML, 200 orders': () => xmlList(200),
      'XML, 10,000 orders': () => xmlList(10_000),
      'CSV, 200 orders': () => csvContest(200),
      'CSV, 10,000 orders': () => csvContest(10_000),
    },
    targets: (rows) =>
      Object.entries(rows).map(([name, { speed }]) => atLeast(name, name.startsWith('XML') ? 3 : 2, speed)),
  },
};
