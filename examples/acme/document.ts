const parameters = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' }, example: 1 }];

/** What the OpenAPI documents cannot learn from the routes. */
export const document = {
  paths: {
    '/people': {
      get: { summary: 'List everyone' },
      post: { summary: 'Add a person', responses: { 201: { description: 'The new person.' } } },
    },
    '/people/{id}': {
      parameters,
      get: { summary: 'Read a person' },
      put: { summary: 'Replace what this version can see of a person' },
      patch: { summary: 'Change some fields of a person' },
    },
    '/orders': { get: { summary: 'List orders, a page at a time' } },
    '/orders/{id}': { parameters, get: { summary: 'Read an order, with its customer and products' } },
  },
};
