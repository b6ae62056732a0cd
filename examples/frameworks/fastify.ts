import backcast from 'backcast/fastify';
import Fastify from 'fastify';
import { routes } from '../acme/api.js';
import { announce, port } from './listen.js';
import { find, save } from './people.js';

type ById = { Params: { id: string } };

const app = Fastify();
await app.register(backcast);

app.get<ById>('/people/:id', { config: { backcast: routes.getPerson } }, (request) =>
  find(request.params.id),
);

app.put<ById>('/people/:id', { config: { backcast: routes.replacePerson } }, (request) =>
  save(request.backcast.applyTo(find(request.params.id))),
);

await app.listen({ port, host: '127.0.0.1' });
announce(app.server);
