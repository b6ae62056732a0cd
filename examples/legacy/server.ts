// Versions are added to an API whose clients name none. Run: npx tsx examples/legacy/server.ts
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createApi, fromPath, listOf, model, problem, reply, type Newest } from 'backcast';
import { handler } from 'backcast/node';

// Version 1 is the API as it always was.
const Item = model('Item', {
  type: 'object',
  properties: {
    title: { type: 'string' },
    stock: { type: 'integer' },
    barcode: { type: 'string' },
  },
  required: ['title', 'stock'],
}).version('1', (v) => v.rename('title', 'name').without('barcode'));

const Conflict = model('Conflict', {
  type: 'object',
  properties: { message: { type: 'string' } },
  required: ['message'],
}).version('1', (v) => v.rename('message', 'error'));

const api = createApi({
  vendor: 'shop',
  versions: ['1', '2'],
  models: [Item, Conflict],
  readers: [fromPath('/api/v{version}')],
  // Shows who is left to move.
  onExchange({ route, version, source }) {
    if (version === '1') console.log(`${route.method} ${route.path}: version 1, by ${source}`);
  },
});

let item: Newest<typeof Item> = { title: 'Brass gear', stock: 40, barcode: '4006381333931' };

const getItem = api.route({ method: 'GET', path: '/api/item', returns: Item });
const putItem = api.route({
  method: 'PUT',
  path: '/api/item',
  accepts: Item,
  returns: Item,
  errors: { 409: Conflict },
  older: { '1': { status: { 200: 204, 409: 400 } } },
});
const listVideos = api.route({ method: 'GET', path: '/api/videos', returns: listOf({ type: 'string' }) });

const listeners: Record<string, RequestListener> = {
  'GET /api/item': handler(getItem, () => item),
  'PUT /api/item': handler(putItem, ({ body, applyTo }) => {
    if (body.stock < 0) return reply({ message: 'Stock cannot go below 0.' }, { status: 409 });
    item = applyTo(item);
    return item;
  }),
  'GET /api/videos': handler(listVideos, () => ['assembly.mp4']),
};
const notFound = handler(api.route({ neutral: true }), () => problem(404));

const server = createServer((request, response) => {
  const path = api.stripVersion(request.url!).split('?')[0];
  (listeners[`${request.method} ${path}`] ?? notFound)(request, response);
}).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`The shop's API is at ${origin}. Try:

curl ${origin}/api/item
curl ${origin}/api/item -X PUT -H 'Content-Type: application/json' -d '{"name":"Steel gear","stock":9}'
curl ${origin}/api/v2/item`);
});
