import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { json, listOf, model } from 'backcast';
import { csv } from 'backcast/csv';
import { handler as fetchHandler } from 'backcast/fetch';
import { ndjson } from 'backcast/ndjson';
import { handler as nodeHandler } from 'backcast/node';
import { xml } from 'backcast/xml';
import { apiOf, integer, object, text } from '../support/models.js';
import { serve } from '../support/serve.js';

const formats = [json(), ndjson(), csv(), xml()];
const Row = model('Row', object({ id: integer, name: text, secret: text })).version('1', (v: any) =>
  v.without('secret').rename('name', 'title'),
);
const rowOf = (id: number, padding = 0) => ({
  id,
  name: `row-${id}-é${'x'.repeat(padding)}`,
  secret: 'hidden',
});
const rowsOf = (count: number) => Array.from({ length: count }, (_, id) => rowOf(id));

/** A source that tells how far it has been read, and when it is released. */
function cursor(next: (id: number) => unknown, count = Infinity) {
  let release: (value?: unknown) => void;
  const state = {
    pulled: 0,
    released: new Promise((resolve) => (release = resolve)),
    async *[Symbol.asyncIterator]() {
      try {
        while (state.pulled < count) yield await next(state.pulled++);
      } finally {
        release();
      }
    },
  };
  return state;
}

interface Download {
  status: number;
  headers: Record<string, unknown>;
  chunks: AsyncIterator<Uint8Array> & AsyncIterable<Uint8Array>;
  hangUp(): unknown;
}

const servers: Awaited<ReturnType<typeof serve>>[] = [];

const adapters: Record<
  string,
  (route: any, handle: any, accept: string, method: string) => Promise<Download>
> = {
  async node(route, handle, accept, method) {
    const server = await serve(nodeHandler(route, handle));
    servers.push(server);
    const request = get({ host: '127.0.0.1', port: server.port, method, headers: { accept }, agent: false });
    const [response] = await once(request, 'response');
    const { statusCode: status, headers } = response;
    return { status, headers, chunks: response[Symbol.asyncIterator](), hangUp: () => response.destroy() };
  },
  async fetch(route, handle, accept, method) {
    const request = new Request('http://127.0.0.1/', { method, headers: { accept } });
    const { status, headers, body } = await fetchHandler(route, handle)(request);
    const chunks = (body ?? new Blob([]).stream()).values();
    return { status, headers: Object.fromEntries(headers), chunks, hangUp: () => chunks.return!() };
  },
};

async function rest({ chunks }: Download): Promise<Buffer[]> {
  const all = [];
  for await (const chunk of chunks) all.push(Buffer.from(chunk));
  return all;
}

/** Reads on until `wanted` has arrived. */
async function until({ chunks }: Download, wanted: string): Promise<void> {
  for (let seen = ''; !seen.includes(wanted);) seen += Buffer.from((await chunks.next()).value).toString();
}

for (const [adapter, download] of Object.entries(adapters)) {
  for (const { name } of formats) {
    describe(`streaming ${name} through backcast/${adapter}`, () => {
      const type = `application/vnd.acme.v1+${name}`;
      let errors: any[];
      const api = apiOf([Row], { formats, onError: (error: unknown) => errors.push(error) });
      const open = (source: unknown, method = 'GET') =>
        download(api.route({ returns: listOf(Row) }), () => source, type, method);

      beforeEach(() => void (errors = []));
      afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

      it('sends the bytes that the whole list would have', async () => {
        for (const count of [0, 1, 16, 17, 3000]) {
          const answer = await open(Readable.from(rowsOf(count)));
          expect(answer.headers)
            .to.include({ 'api-version': '1', vary: 'Accept' })
            .and.not.have.property('content-length');
          expect(Buffer.concat(await rest(answer)).toString()).to.equal(
            api.stringify(listOf(Row), rowsOf(count), type),
          );
        }
      });

      it('sends rows in batches', async () => {
        expect((await rest(await open(cursor(rowOf, 5000)))).length).to.be.within(2, 100);
      });

      it('sends the rows of a slow source without waiting for more', async () => {
        const gates = Array.from({ length: 3 }, () => new EventTarget());
        const opened = gates.map((gate) => once(gate, 'open'));
        const answer = await open(cursor(async (id) => (await opened[id - 1], rowOf(id)), 4));
        for (const [id, gate] of gates.entries()) {
          await until(answer, `row-${id}`);
          gate.dispatchEvent(new Event('open'));
        }
        expect(Buffer.concat(await rest(answer)).toString()).to.include('row-3');
      });

      it('stops pulling while the client does not read, and goes on when it does', async () => {
        // 100 MB, which is more than any socket buffers.
        const source = cursor((id) => rowOf(id, 10_000), 10_000);
        const answer = await open(source);
        let stalledAt;
        while (stalledAt !== source.pulled) {
          stalledAt = source.pulled;
          await sleep(30);
        }
        expect(stalledAt).to.be.below(adapter === 'fetch' ? 50 : 5000);
        while (source.pulled === stalledAt) expect((await answer.chunks.next()).done).to.equal(false);
      });

      for (const [state, next] of [
        ['is ahead', (id: number) => rowOf(id, 1000)],
        ['is slow', (id: number) => sleep(15, rowOf(id))],
      ] as const) {
        it(`ends a source that ${state} when the client goes`, async () => {
          const source = cursor(next);
          const answer = await open(source);
          await until(answer, 'row-0');
          await answer.hangUp();
          await source.released;
          expect(errors).to.eql([]);
        });
      }

      it('ends the source after HEAD', async () => {
        const source = cursor(rowOf);
        const answer = await open(source, 'HEAD');
        expect([answer.status, await rest(answer)]).to.eql([200, []]);
        await source.released;
      });

      const faults: [string, () => unknown, (id: number) => string][] = [
        [
          'a source that throws',
          () => Promise.reject(new Error('Lost the database.')),
          () => 'Lost the database.',
        ],
        ['a row that is invalid', () => ({ ...rowOf(0), id: 'one' }), (id) => `/${id}/id`],
      ];
      for (const [title, fail, message] of faults) {
        const failingAt = (at: number) => cursor((id) => (id === at ? fail() : rowOf(id)));

        it(`answers 500 for ${title} before the first byte`, async () => {
          const source = failingAt(2);
          const answer = await open(source);
          expect([answer.status, answer.headers['content-type']]).to.eql([500, 'application/problem+json']);
          expect(Buffer.concat(await rest(answer)).toString()).not.to.match(/row-|database/);
          await source.released;
          expect(errors).to.have.length(1);
          expect(errors[0].message).to.include(message(2));
        });

        for (const at of [16, 2500]) {
          it(`breaks the connection for ${title} at row ${at}`, async () => {
            const source = failingAt(at);
            const outcome = await open(source)
              .then(rest)
              .catch((error) => error);
            expect(outcome).to.be.instanceOf(Error);
            await source.released;
            expect(errors).to.have.length(1);
            expect(errors[0].message).to.include(message(at));
          });
        }
      }
    });
  }
}

describe('a list whose source and client never wait', () => {
  it('lets other work run before it ends', async () => {
    const source = cursor(rowOf, 3_000_000);
    const route = apiOf([Row]).route({ returns: listOf(Row) });
    const { chunks } = await adapters.fetch(route, () => source, 'application/json', 'GET');
    let hasRun = false;
    setImmediate(() => (hasRun = true));
    while (!hasRun) expect((await chunks.next()).done).to.equal(false);
  });
});

describe('a late fault over HTTP/1.0, which proxies speak and which has no chunks', () => {
  it('resets the connection, since a close would mean that the list is whole', async () => {
    const gate = new EventTarget();
    const lost = once(gate, 'open').then(() => new Error('Lost the database.'));
    const source = cursor(async (id) => (id === 0 ? rowOf(id) : Promise.reject(await lost)));
    const route = apiOf([Row], { formats, onError() {} }).route({ returns: listOf(Row) });
    const server = await serve(nodeHandler(route, () => source));
    const socket = connect(server.port, '127.0.0.1').on('data', () => gate.dispatchEvent(new Event('open')));
    socket.write('GET / HTTP/1.0\r\nAccept: application/x-ndjson\r\n\r\n');
    const outcome = await once(socket, 'end').then(
      () => 'whole',
      ({ code }) => code,
    );
    await server.close();
    expect(outcome).to.equal('ECONNRESET');
  });
});
