// Times a cold process: `first-response.js backcast` up to its first response, `first-response.js express` to import.
import assert from 'node:assert/strict';

async function respond() {
  const { createApi, model } = await import('backcast');
  const { handler } = await import('backcast/node');
  const Person = model('Person', {
    type: 'object',
    properties: { id: { type: 'integer' }, name: { type: 'string' }, email: { type: 'string' } },
    required: ['id', 'name'],
  }).version('1', (v) => v.without('email').rename('name', 'fullName'));
  const api = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Person] });
  const listener = handler(api.route({ returns: Person }), () => ({ id: 1, name: 'Ada', email: 'a@b.c' }));

  // Node's own messages with no socket, which would time the network too.
  // Loaded as Express loads it: from Node 22, importing node:http also loads a WebSocket client.
  const { IncomingMessage, ServerResponse } = process.getBuiltinModule('node:http');
  const request = Object.assign(new IncomingMessage(null), {
    method: 'GET',
    url: '/',
    headers: { accept: 'application/vnd.acme.v1+json' },
  });
  const body = await new Promise((end) =>
    listener(request, Object.assign(new ServerResponse(request), { end })),
  );
  assert.equal(Buffer.from(body).toString(), '{"id":1,"fullName":"Ada"}');
}

const start = performance.now();
await (process.argv[2] === 'backcast' ? respond() : import('express'));
process.send(performance.now() - start);
