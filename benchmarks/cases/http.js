import assert from 'node:assert/strict';
import autocannon from 'autocannon';
import { labelAt, spreadChain, stepsOf } from '../support/chain.js';
import { start } from '../support/child.js';
import { atLeast, forThisNode } from '../support/targets.js';
import { median } from '../support/timing.js';
import { workloads } from '../support/workloads.js';

const SERVER = new URL('../servers/frameworks.js', import.meta.url);
const ROUNDS = 9;
const SLICE_SECONDS = 0.4;
const headers = { accept: `application/json;v=${labelAt(10)}`, 'accept-version': `${labelAt(10)}.0.0` };

async function load({ url, server }, duration) {
  const [before, start] = [await server.ask(), performance.now()];
  const result = await autocannon({ url, headers, duration, sampleInt: 100, connections: 10, pipelining: 4 });
  const ms = performance.now() - start;
  assert.equal(result.errors + result.non2xx, 0);
  return {
    perSecond: result['2xx'] / ms,
    perProcessorSecond: result['2xx'] / ((await server.ask()) - before),
  };
}

async function measure(framework, workloadName) {
  const workload = workloads[workloadName]();
  const [{ value }] = workload.documents;
  const older = spreadChain(workload, stepsOf(workload).slice(0, 10), value)(value);
  const names = [
    'unversioned',
    'backcast',
    ...(['fastify', 'nestjs'].includes(framework) ? ['own versioning'] : []),
  ];
  const lanes = [];
  for (const name of names) {
    const server = start(SERVER, [framework, name, workloadName]);
    const lane = { server, url: `http://127.0.0.1:${await server.next()}/`, rounds: [] };
    assert.deepEqual(
      await (await fetch(lane.url, { headers })).json(),
      name === 'unversioned' ? value : older,
      name,
    );
    await load(lane, 2);
    lanes.push(lane);
  }
  for (let round = 0; round < ROUNDS; round++)
    for (const lane of round % 2 ? lanes.toReversed() : lanes)
      lane.rounds.push(await load(lane, SLICE_SECONDS));
  for (const { server } of lanes) server.stop();

  const [baseline, ours, own] = lanes;
  const ratio = ({ rounds }, rate) =>
    median(rounds.map((round, index) => round[rate] / baseline.rounds[index][rate]));
  return {
    Backcast: ratio(ours, 'perSecond'),
    'per processor second': ratio(ours, 'perProcessorSecond'),
    ...(own && { "the framework's own versioning": ratio(own, 'perSecond') }),
  };
}

const wanted = { '200-item list': forThisNode(1.1, 1, 0.9), 'small object': 0.9 };
const pairs = ['node', 'express', 'fastify', 'nestjs'].flatMap((framework) =>
  Object.keys(wanted).map((workload) => ({ name: `${framework}, ${workload}`, framework, workload })),
);

export const tables = {
  http: {
    title: 'Requests a second on loopback, ten versions back; the same framework unversioned is 1',
    cases: Object.fromEntries(
      pairs.map(({ name, framework, workload }) => [name, () => measure(framework, workload)]),
    ),
    targets: (rows) =>
      pairs.map(({ name, workload }) => atLeast(name, wanted[workload], rows[name].Backcast)),
  },
};
