// Dated versions, a pin for each account, and webhooks. Run: npx tsx examples/stripe-style/server.ts
import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { createApi, fromHeader, model, problem, reply, type Newest } from 'backcast';
import { handler } from 'backcast/node';

const Charge = model('Charge', {
  type: 'object',
  properties: {
    id: { type: 'string', readOnly: true },
    amount: { type: 'integer' },
    status: { enum: ['pending', 'succeeded'], readOnly: true },
    statement_descriptor: { type: 'string' },
  },
  required: ['id', 'amount', 'status'],
})
  .version('2025-03-31.basil', (v) => v.rename('statement_descriptor', 'descriptor'))
  .version('2024-06-20', (v) =>
    v.had('paid', { type: 'boolean' }, ({ status }) => status === 'succeeded').without('status'),
  );

const Event = model('Event', {
  type: 'object',
  properties: { type: { type: 'string' }, data: Charge },
  required: ['type', 'data'],
});

// An account is pinned to the version that was newest when it signed up.
const accounts = new Map([
  ['Bearer sk_test_old', { version: '2024-06-20' }],
  ['Bearer sk_test_new', { version: '2025-09-30.clover' }],
]);

async function accountOf(request: IncomingMessage): Promise<{ version: string }> {
  const account = accounts.get(request.headers.authorization ?? '');
  if (!account) throw problem(401, { headers: { 'www-authenticate': 'Bearer' } });
  return account;
}

const api = createApi({
  vendor: 'pay',
  versions: ['2024-06-20', '2025-03-31.basil', '2025-09-30.clover'],
  models: [Charge, Event],
  readers: [fromHeader('Pay-Version')],
  versionHeader: 'Pay-Version',
  defaultVersion: async (request: IncomingMessage) => (await accountOf(request)).version,
});

/** A webhook answers no request, so it goes out in the account's version. */
async function notify({ version }: { version: string }, event: Newest<typeof Event>): Promise<void> {
  await fetch(`${origin()}/merchant`, {
    method: 'POST',
    headers: { 'content-type': api.contentType(version) },
    body: api.serialize(Event, event, version),
  });
}

let charges = 0;

const listeners: Record<string, RequestListener> = {
  'POST /charges': handler(api.route({ accepts: Charge, returns: Charge }), async ({ request, body }) => {
    // The pin is not asked when a request names its version, so it is no place to check the key.
    const account = await accountOf(request);
    const charge = { ...body, id: `ch_${++charges}`, status: 'succeeded' } as const;
    notify(account, { type: 'charge.succeeded', data: charge }).catch(console.error);
    return reply(charge, { status: 201 });
  }),
  // Stands in for the account's own server.
  'POST /merchant': (request, response) =>
    void text(request)
      .then((body) => console.log(`Webhook: ${request.headers['content-type']} ${body}`), console.error)
      .then(() => response.end()),
};
const notFound = handler(api.route({ neutral: true }), () => problem(404));

const origin = (): string => `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

const server = createServer((request, response) =>
  (listeners[`${request.method} ${request.url}`] ?? notFound)(request, response),
).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const charge = `curl ${origin()}/charges -H 'Content-Type: application/json' -d '{"amount":500}'`;
  console.log(`The payment API is at ${origin()}. Try:

${charge} -H 'Authorization: Bearer sk_test_old'
${charge} -H 'Authorization: Bearer sk_test_new'
${charge} -H 'Authorization: Bearer sk_test_old' -H 'Pay-Version: 2025-09-30.clover'`);
});
