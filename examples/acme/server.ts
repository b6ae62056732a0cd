import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createApp } from './app.js';
import { openDatabase } from './database.js';

const db = await openDatabase(process.env.DATABASE_URL);
const server = createServer(createApp(db)).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`The example API is at ${origin}, and its explorer at ${origin}/docs
Try:

curl ${origin}/people/1 -H 'Accept: application/vnd.acme.v3+json'
curl ${origin}/people/1 -H 'Accept: application/vnd.acme.v1+json'
curl ${origin}/people -H 'Accept: application/vnd.acme.v2+csv'
curl ${origin}/orders/1 -H 'Accept: application/vnd.acme.v1+xml'
curl ${origin}/people/1 -X PUT -H 'Content-Type: application/vnd.acme.v1+json' -d '{"fullName":"Ada King"}'
curl ${origin}/people/1 -H 'Accept: application/vnd.acme.v3+json'
curl '${origin}/orders?status=open' -H 'Accept: application/vnd.acme.v3+json'
curl '${origin}/orders?perPage=1' -H 'Accept: application/vnd.acme.v1+json'
`);
});

server.on('error', (error: NodeJS.ErrnoException) => {
  console.error(
    error.code === 'EADDRINUSE' ? 'That port is in use. Choose another: PORT=3001 npm start' : error,
  );
  process.exit(1);
});
