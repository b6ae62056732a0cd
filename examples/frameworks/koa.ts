import Router from '@koa/router';
import { versioned } from 'backcast/koa';
import Koa from 'koa';
import { routes } from '../acme/api.js';
import { announce, port } from './listen.js';
import { find, save } from './people.js';

const router = new Router();

router.get('/people/:id', versioned(routes.getPerson), (ctx) => {
  ctx.body = find(ctx.params.id!);
});

router.put('/people/:id', versioned(routes.replacePerson), (ctx) => {
  ctx.body = save(ctx.backcast.applyTo(find(ctx.params.id!)));
});

const server = new Koa().use(router.routes()).listen(port, '127.0.0.1', () => announce(server));
