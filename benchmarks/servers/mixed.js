// The server of the streaming and soak benchmarks.
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { json } from 'backcast';
import { csv } from 'backcast/csv';
import { ndjson } from 'backcast/ndjson';
import { handler } from 'backcast/node';
import { xml } from 'backcast/xml';
import { apiFor, stepsOf } from '../support/chain.js';
import { announce } from '../support/child.js';
import { liveBytes } from '../support/timing.js';
import { order, orders } from '../support/workloads.js';

const workload = orders(50);
const formats = [json(), ndjson(), csv(), xml()];
const {
  api,
  documents: [{ subject, value }],
} = apiFor(workload, stepsOf(workload, true), { formats });

async function* cursor(count, rowAt) {
  for (let index = 0; index < count; index++) yield rowAt(index);
}

const lists = {
  list: (count) => value.slice(0, count),
  stream: (count) => cursor(count, (index) => ({ ...value[index % value.length] })),
  // Making new strings for each row grows V8's heap by itself, which `byHand` shows.
  fresh: (count) => cursor(count, order),
};

async function* linesOf(rows) {
  for await (const row of rows) yield `${JSON.stringify(row)}\n`;
}
const byHand = (request, response) =>
  pipeline(linesOf(lists.fresh(Number(request.url.split('/')[2]))), response);

const read = handler(api.route({ returns: subject }), ({ request }) => {
  const [, kind, count] = request.url.split('/');
  return lists[kind](Number(count));
});
const write = handler(api.route({ returns: subject, accepts: subject }), ({ applyTo }) => applyTo(value));

announce(
  createServer((request, response) =>
    (request.method === 'PUT' ? write : request.url.startsWith('/by-hand') ? byHand : read)(
      request,
      response,
    ),
  ),
  () => ({ peak: process.resourceUsage().maxRSS, live: liveBytes() }),
);
