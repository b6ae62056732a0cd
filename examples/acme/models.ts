import { model, type Newest } from 'backcast';

/** What the steps need from the database. A route passes it as `context`. */
export interface Loaders {
  peopleById(ids: number[]): Promise<Map<number, Newest<typeof Person>>>;
}

function splitName(fullName: string): { firstName: string; lastName: string } {
  const [firstName = '', ...rest] = fullName.trim().split(' ');
  return { firstName, lastName: rest.join(' ') };
}

export const Person = model('Person', {
  type: 'object',
  properties: {
    id: { type: 'integer', readOnly: true },
    firstName: { type: 'string' },
    lastName: { type: 'string' },
    email: { type: 'string' },
  },
  required: ['id', 'firstName', 'lastName'],
  examples: [{ id: 1, firstName: 'Ada', lastName: 'Lovelace', email: 'ada@example.com' }],
})
  .version('application/vnd.acme.v2+json', (v) => v.without('email'))
  .version('application/vnd.acme.v1+json', (v) =>
    v.replace(
      ['firstName', 'lastName'],
      { fullName: { type: 'string' } },
      {
        down: ({ firstName, lastName }) => ({ fullName: lastName ? `${firstName} ${lastName}` : firstName }),
        up: ({ fullName }) => splitName(fullName),
      },
    ),
  );

export const Product = model('Product', {
  type: 'object',
  properties: {
    id: { type: 'integer' },
    name: { type: 'string' },
    description: { type: 'string' },
    price: { type: 'number' },
  },
  required: ['id', 'name', 'price'],
}).version('application/vnd.acme.v1+json', (v) => v.without('description'));

export const Order = model('Order', {
  type: 'object',
  properties: {
    id: { type: 'integer', readOnly: true },
    customer: Person,
    products: { type: 'array', items: Product },
  },
  required: ['id', 'customer', 'products'],
});

/** A line of the list of orders. Until version 2 it held the whole customer, which only those versions now load. */
export const OrderSummary = model('OrderSummary', {
  type: 'object',
  properties: {
    id: { type: 'integer' },
    status: { enum: ['open', 'shipped'] },
    customerId: { type: 'integer' },
  },
  required: ['id', 'status', 'customerId'],
}).version('application/vnd.acme.v2+json', (v) =>
  v
    .lookUp('customer', Person, {
      key: ({ customerId }) => customerId,
      load: (ids, loaders) => (loaders as Loaders).peopleById(ids),
    })
    .without('customerId'),
);

export const OrderQuery = model('OrderQuery', {
  type: 'object',
  properties: {
    status: { enum: ['open', 'shipped'] },
    after: {
      type: 'integer',
      minimum: 0,
      maximum: 2 ** 31 - 1,
      description: 'The last id of the page before.',
    },
    limit: { type: 'integer', minimum: 1, maximum: 100, description: 'The size of a page: 20 if absent.' },
  },
}).version('application/vnd.acme.v1+json', (v) => v.rename('limit', 'perPage'));
