import type { AddressInfo, Server } from 'node:net';

export const port = Number(process.env.PORT ?? 3000);

export function announce(server: Pick<Server, 'address'>): void {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/people/1`;
  console.log(`curl ${url} -H 'Accept: application/vnd.acme.v1+json'`);
}
