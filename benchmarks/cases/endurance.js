import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { labelAt, spreadChain, stepsOf } from '../support/chain.js';
import { start } from '../support/child.js';
import { atMost } from '../support/targets.js';
import { orders } from '../support/workloads.js';

const SERVER = new URL('../servers/mixed.js', import.meta.url);
const SOAK_SECONDS = 60;
const PAUSE_EVERY_BYTES = 16e6;
const typeOf = (back, format) => `application/vnd.acme.v${labelAt(back)}+${format}`;

async function withServer(use) {
  const server = start(SERVER);
  const result = await use(`http://127.0.0.1:${await server.next()}`, server);
  server.stop();
  return result;
}

/** The server's peak resident memory while a reader that keeps pausing takes `count` rows. */
const peakFor = (path, format, count) =>
  withServer(async (url, server) => {
    const [response] = await once(
      get(`${url}/${path}/${count}`, { headers: { accept: typeOf(10, format) } }),
      'response',
    );
    let addresses = 0;
    let unpaused = 0;
    for await (const chunk of response) {
      // Each row has one e-mail address.
      for (let at = chunk.indexOf('@'); at >= 0; at = chunk.indexOf('@', at + 1)) addresses++;
      if ((unpaused += chunk.length) < PAUSE_EVERY_BYTES) continue;
      unpaused = 0;
      await sleep(100);
    }
    assert.equal(addresses, count);
    return (await server.ask()).peak;
  });

const streaming = (path, format) => async () => ({
  ratio: (await peakFor(path, format, 1e6)) / (await peakFor(path, format, 1e5)),
});

/** Reads, streams, writes, refusals and dropped connections in all versions, with every answer checked. */
const soak = () =>
  withServer(async (url, server) => {
    const workload = orders(50);
    const [{ value }] = workload.documents;
    const steps = stepsOf(workload, true);
    const older = Array.from({ length: 51 }, (_, back) =>
      spreadChain(workload, steps.slice(0, back), value)(value),
    );
    let requests = 0;

    async function ask() {
      const id = requests++;
      const [back, count] = [id % 51, 1 + (id % 47)];
      const rows = older[back].slice(0, count);
      const send = (path, format, init) =>
        fetch(url + path, {
          ...init,
          headers: { accept: `${typeOf(back, format)};id=${id}`, 'content-type': typeOf(back, 'json') },
        });
      const put = (body) => send('/', 'json', { method: 'PUT', body });
      const kinds = [
        async () => assert.deepEqual(await (await send(`/list/${count}`, 'json')).json(), rows),
        async () => assert.deepEqual(await (await send(`/stream/${count}`, 'json')).json(), rows),
        async () =>
          assert.deepEqual(
            (await (await send(`/stream/${count}`, 'ndjson')).text())
              .trim()
              .split('\n')
              .map((line) => JSON.parse(line)),
            rows,
          ),
        async () => assert.deepEqual(await (await put(JSON.stringify(rows))).json(), rows),
        async () => assert.equal((await (await put('[{"id":"x"}]')).json()).status, 422),
        async () => assert.equal((await (await send('/list/1', `format${id}`)).json()).status, 406),
        async () => (await send('/stream/2000', 'json')).body.cancel(),
      ];
      await kinds[id % kinds.length]();
    }

    const heapAfter = async (seconds) => {
      const end = Date.now() + seconds * 1000;
      await Promise.all(
        Array.from({ length: 8 }, async () => {
          while (Date.now() < end) await ask();
        }),
      );
      await sleep(200);
      return (await server.ask()).live;
    };
    // By then every version is compiled and optimized.
    const early = await heapAfter(SOAK_SECONDS / 3);
    return { ratio: (await heapAfter((SOAK_SECONDS * 2) / 3)) / early, 'requests checked': String(requests) };
  });

const BY_HAND = 'that cursor through JSON.stringify, without Backcast';
const SOAK = 'heap after a minute of mixed load, against 20 seconds';
const below = (limit) => (rows) =>
  Object.entries(rows).map(([name, { ratio }]) => atMost(name, limit, ratio));

export const tables = {
  streaming: {
    title: 'Peak memory while streaming a million rows to a slow reader; 100,000 rows is 1',
    isExtra: true,
    cases: {
      ...Object.fromEntries(
        ['json', 'ndjson', 'csv', 'xml'].map((format) => [format, streaming('stream', format)]),
      ),
      'ndjson, from a cursor that makes new strings': streaming('fresh', 'ndjson'),
      [BY_HAND]: streaming('by-hand', 'ndjson'),
    },
    targets: ({ [BY_HAND]: _, ...rows }) => below(1.2)(rows),
  },
  soak: { title: 'Mixed load', isExtra: true, cases: { [SOAK]: soak }, targets: below(1.1) },
};
