import { createApi, json, listOf } from 'backcast';
import { csv } from 'backcast/csv';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import { Order, OrderQuery, OrderSummary, Person, Product } from './models.js';

const api = createApi({
  vendor: 'acme',
  versions: ['1', '2', '3'],
  models: [Person, Product, Order, OrderSummary, OrderQuery],
  formats: [json(), xml(), csv(), ndjson(), msgpack()],
  // An empty column is null in a row, and absent in the API.
  omitNulls: true,
  strict: true,
});

export const routes = {
  listPeople: api.route({ method: 'GET', path: '/people', returns: listOf(Person) }),
  createPerson: api.route({ method: 'POST', path: '/people', accepts: Person, returns: Person }),
  getPerson: api.route({ method: 'GET', path: '/people/{id}', returns: Person }),
  replacePerson: api.route({ method: 'PUT', path: '/people/{id}', accepts: Person, returns: Person }),
  patchPerson: api.route({ method: 'PATCH', path: '/people/{id}', accepts: Person, returns: Person }),
  listOrders: api.route({ method: 'GET', path: '/orders', query: OrderQuery, returns: listOf(OrderSummary) }),
  getOrder: api.route({ method: 'GET', path: '/orders/{id}', returns: Order }),
};

export default api;
