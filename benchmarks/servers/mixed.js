// The server of the streaming and soak benchmarks.
import { createServer } from 'node:http';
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

async function* cursor(count) {
  for (let index = 0; index < count; index++) yield order(index);
}

const read = handler(api.route({ returns: subject }), ({ request }) => {
  const [, kind, count] = request.url.split('/');
  return kind === 'stream' ? cursor(Number(count)) : value.slice(0, Number(count));
});
const write = handler(api.route({ returns: subject, accepts: subject }), ({ applyTo }) => applyTo(value));

announce(
  createServer((request, response) => (request.method === 'PUT' ? write : read)(request, response)),
  () => ({ peak: process.resourceUsage().maxRSS, live: liveBytes() }),
);
