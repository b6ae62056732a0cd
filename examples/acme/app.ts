import type { IncomingMessage, RequestListener } from 'node:http';
import { problem, reply, type Newest } from 'backcast';
import { explorer } from 'backcast/contracts';
import { handler } from 'backcast/node';
import api, { routes } from './api.js';
import { document } from './document.js';
import type { Person } from './models.js';

type Stored = Newest<typeof Person>;

const pathOf = (request: IncomingMessage): string => request.url!.split('?')[0]!.replace(/\/$/, '');
const idOf = (request: IncomingMessage): number => Number(pathOf(request).split('/').at(-1));

/** The example API, with its own copy of the data. No handler knows of any version but the newest. */
export function createApp(): RequestListener {
  const people = new Map<number, Stored>([
    [1, { id: 1, firstName: 'Ada', lastName: 'Lovelace', email: 'ada@example.com' }],
    [2, { id: 2, firstName: 'Grace Brewster', lastName: 'Hopper', email: 'grace@example.com' }],
  ]);
  const products = [
    { id: 1, name: 'Punched card', description: 'Eighty columns.', price: 0.25 },
    { id: 2, name: 'Brass gear', description: 'Forty teeth.', price: 12.5 },
  ];

  const save = (person: Stored): Stored => {
    people.set(person.id, person);
    return person;
  };
  const update = ({
    request,
    applyTo,
  }: {
    request: IncomingMessage;
    applyTo: (stored: Stored) => Stored;
  }) => {
    const stored = people.get(idOf(request));
    return stored ? save(applyTo(stored)) : problem(404);
  };

  const listeners: Record<string, Record<string, RequestListener>> = {
    '/docs': { GET: explorer(api, { document }).node },
    '/people': {
      GET: handler(routes.listPeople, () => [...people.values()]),
      POST: handler(routes.createPerson, ({ body }) => {
        const person = save({ id: people.size + 1, ...body });
        return reply(person, { status: 201, headers: { location: `/people/${person.id}` } });
      }),
    },
    '/people/{id}': {
      GET: handler(routes.getPerson, ({ request }) => people.get(idOf(request)) ?? problem(404)),
      PUT: handler(routes.replacePerson, update),
      PATCH: handler(routes.patchPerson, update),
    },
    '/orders/{id}': {
      GET: handler(routes.getOrder, ({ request }) =>
        idOf(request) === 1 ? { id: 1, customer: people.get(1)!, products } : problem(404),
      ),
    },
  };

  const anyRoute = api.route({ neutral: true });
  return (request, response) => {
    const methods = listeners[pathOf(request).replace(/\/\d+$/, '/{id}')];
    const refuse = () =>
      methods ? problem(405, { headers: { allow: Object.keys(methods).join(', ') } }) : problem(404);
    const listener =
      methods?.[request.method === 'HEAD' ? 'GET' : request.method!] ?? handler(anyRoute, refuse);
    listener(request, response);
  };
}
