import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { apiFor, labelAt, spreadChain, stepsOf } from '../support/chain.js';
import { start } from '../support/child.js';
import { isSameJson } from '../support/equal.js';
import { atMost } from '../support/targets.js';
import { kept, liveBytes, median, race } from '../support/timing.js';
import { orders } from '../support/workloads.js';

const STRIPE = new URL('../../../shared/data/stripe/2019-03/spec3.json', import.meta.url);
const label = labelAt(10);

function writer(count) {
  const workload = orders(count);
  const steps = stepsOf(workload);
  const {
    api,
    documents: [{ subject, value }],
  } = apiFor(workload, steps);
  const write = () => api.serialize(subject, value, label);
  assert.ok(isSameJson(write(), JSON.stringify(spreadChain(workload, steps.slice(0, 10), value)(value))));
  return write;
}

function updater(count) {
  const workload = orders(count);
  const {
    api,
    documents: [{ subject, value: current }],
  } = apiFor(workload, stepsOf(workload));
  const edit = (rows) =>
    rows.toReversed().map((row, index) => (index % 10 ? row : { ...row, paid: !row.paid }));
  const body = edit(api.convert(subject, current, label));
  const update = () => api.upgrade(subject, body, label, { current });
  assert.deepEqual(update(), edit(current));
  return update;
}

const growth = (create, count) => async () => ({
  ratio: (await race({ small: create(count), large: create(count * 10) }))('large', 'small'),
});

/** All that a call allocates, the working buffer included: the collector has taken the last one's. */
async function memory() {
  const allocated = async (write) => {
    await new Promise((resolve) => setTimeout(resolve));
    const before = liveBytes();
    kept.result = write();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    kept.result = undefined;
    return heapUsed + arrayBuffers - before;
  };
  const small = await allocated(writer(5000));
  return { ratio: (await allocated(writer(50_000))) / small };
}

/** A process starts only once, so this is the median of several. */
async function startUp() {
  if (!existsSync(STRIPE)) return { ratio: 'needs ../shared' };
  const ratios = [];
  while (ratios.length < 9) {
    const child = start(new URL('../support/start-up.js', import.meta.url), [fileURLToPath(STRIPE)]);
    ratios.push(await child.next());
    child.stop();
  }
  return { ratio: median(ratios) };
}

/** Alternating, so that both meet the same machine. */
async function firstResponse() {
  const times = { backcast: [], express: [] };
  while (times.express.length < 15) {
    for (const [name, list] of Object.entries(times)) {
      const child = start(new URL('../support/first-response.js', import.meta.url), [name]);
      list.push(await child.next());
      child.stop();
    }
  }
  return { ratio: median(times.backcast) / median(times.express) };
}

const cases = {
  'time to write ten times the rows': [12, growth(writer, 2000)],
  'memory to write ten times the rows': [12, memory],
  'time of applyTo on ten times the rows': [12, growth(updater, 500)],
  "createApi on Stripe's schemas with 50 versions, against parsing them": [10, startUp],
  'importing and answering a first request, against importing Express': [1, firstResponse],
};

export const tables = {
  scaling: {
    title: 'Scaling and start-up',
    cases: Object.fromEntries(Object.entries(cases).map(([name, [, run]]) => [name, run])),
    targets: (rows) => Object.entries(cases).map(([name, [limit]]) => atMost(name, limit, rows[name].ratio)),
  },
};
