import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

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

/** Rows of one model. `places` says where the model stands in the value, for the hand-written chain. */
const rows = (schema, fields, value) => ({ schema, fields, documents: [{ value, places: [['[]']] }] });

export const orders = (count) => rows(ORDER, ORDER_FIELDS, stored(times(count, order)));

function posts(sentences) {
  const post = (index) => ({
    id: index,
    author: pick(sentences, index).slice(0, 12).toWellFormed(),
    title: pick(sentences, index + 1)
      .slice(0, 30)
      .toWellFormed(),
    body: times(1 + (index % 4), (part) => pick(sentences, index + part)).join(' '),
    likes: (index * 37) % 1000,
  });
  const schema = object({ id: integer, author: string, title: string, body: string, likes: integer });
  return rows(schema, ['author', 'title'], stored(times(100, post)));
}

class Account {
  constructor(index) {
    this.id = index;
    this.name = pick(NAMES, index);
    this.email = `user${index}@example.com`.toLowerCase();
    this.city = pick(CITIES, index);
    this.balance = (index * 1999) / 100;
    this.active = index % 5 !== 0;
    this.createdAt = new Date(1.6e12 + index * 86_400_321);
    this.updatedAt = new Date(1.7e12 + index * 3_600_123);
  }
}

function github() {
  const { definitions } = require('@octokit/webhooks-schemas');
  const events = require('@octokit/webhooks-examples');
  const document = (event, action, ...places) => ({
    root: `${event}$${action ?? 'event'}`,
    // The first example of an event is an old one, which its definition no longer fits.
    value: events
      .find(({ name }) => name === event)
      .examples.slice(1)
      .find((payload) => payload.action === action),
    places: [['repository'], ...places],
  });
  const { repository, ...others } = definitions;
  return {
    name: 'repository',
    schema: repository,
    fields: ['full_name', 'html_url', 'default_branch', 'git_url'],
    others,
    documents: [
      document('pull_request', 'opened', ['pull_request', 'head', 'repo'], ['pull_request', 'base', 'repo']),
      document('issues', 'opened'),
      document('push', undefined),
      document('release', 'published'),
    ],
  };
}

/** Each has the model's newest `schema`, the string `fields` that its steps change, and the `documents` to write. */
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
        places: [[]],
      },
    ],
  }),
  '200-item list': () => orders(200),
  'GitHub payloads': github,
  'non-ASCII text': () =>
    posts([
      'Größere Änderungen müssen spätestens am Freitag geprüft werden.',
      '新しいバージョンは来週の月曜日に公開される予定です。',
      'Старые клиенты продолжают работать без изменений.',
      'Shipped at last 🎉 and nothing broke 🚀 so the café is next ☕',
    ]),
  'escape-heavy text': () =>
    posts([
      'She said "ship it", then "wait".\nSo we waited.\n',
      'Open C:\\Users\\Public\\Documents\\report.txt\tand look for "TODO".',
      '<a href="/docs?page=2" class="next">Next</a>\r\n',
      '{"event":"login","tags":["web","eu"],"ok":true}',
    ]),
  'instances with dates': () =>
    rows(
      object({
        id: integer,
        name: string,
        email: string,
        city: string,
        balance: number,
        active: boolean,
        createdAt: instant,
        updatedAt: instant,
      }),
      ['name', 'email', 'city'],
      times(100, (index) => new Account(index)),
    ),
  '5 MB': () => orders(15_000),
};
