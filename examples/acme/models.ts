import { model } from 'backcast';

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
