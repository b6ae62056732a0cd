import assert from 'node:assert/strict';
import { json } from 'backcast';
import { apiFor, labelAt, literal, spreadChain, stepsOf } from '../support/chain.js';
import { isSameJson } from '../support/equal.js';
import { requestWith } from '../support/exchange.js';
import { payloads } from '../support/payloads.js';
import { atMost, column, forThisNode } from '../support/targets.js';
import { geometricMean, race } from '../support/timing.js';

const BACK = 10;
const plainJson = (value) => Buffer.from(JSON.stringify(value));

/** For each document, a function that negotiates a request and gives its response's bytes. */
function served(workload, steps, options, back = BACK) {
  const { api, documents } = apiFor(workload, steps, options);
  const request = requestWith({ accept: api.contentType(labelAt(back)) });
  return documents.map(({ subject, value }) => {
    const route = api.route({ returns: subject });
    return () => route.open(request).respond(value).body;
  });
}

const byHand = (write, workload, steps) =>
  workload.documents.map(({ value }) => {
    const convert = write(workload, steps.slice(0, BACK), value);
    return () => plainJson(convert(value));
  });

/** @param contendersFor Gives, by name, a function for each document. */
async function measure(workload, steps, contendersFor) {
  const contenders = contendersFor(workload, steps);
  const expected = byHand(spreadChain, workload, steps).map((write) => write());
  for (const [name, writers] of Object.entries(contenders))
    assert.ok(
      writers.every((write, index) => isSameJson(write(), expected[index])),
      `${name} writes other JSON than the hand-written chain.`,
    );

  const baseline = workload.documents.map(
    ({ value }) =>
      () =>
        plainJson(value),
  );
  const runs = Object.entries({ baseline, ...contenders }).map(([name, writers]) => [
    name,
    writers.length === 1 ? writers[0] : () => writers.map((write) => write()),
  ]);
  // The engine optimises each route's functions in turn, which takes it seconds for a hundred.
  const ratio = await race(Object.fromEntries(runs), 9, 500 + 80 * workload.documents.length);
  return Object.fromEntries(Object.keys(contenders).map((name) => [name, ratio(name, 'baseline')]));
}

const casesFor = (hasFunctions, contendersFor) =>
  Object.fromEntries(
    Object.entries(payloads).map(([name, create]) => [
      name,
      () => {
        const workload = create();
        return measure(workload, stepsOf(workload, hasFunctions), contendersFor);
      },
    ]),
  );

const targets = (rows) => [
  atMost('geometric mean', forThisNode(0.85, 0.85, 1.3), geometricMean(column(rows, 'Backcast'))),
  atMost('worst payload', forThisNode(1.25, 1.25, 1.5), Math.max(...column(rows, 'Backcast'))),
];

export const tables = {
  writing: {
    title: 'Time to negotiate and write a response ten versions back; unversioned JSON.stringify is 1',
    cases: casesFor(false, (workload, steps) => ({
      Backcast: served(workload, steps),
      'one literal': byHand(literal, workload, steps),
      'spread chain': byHand(spreadChain, workload, steps),
    })),
    targets,
  },
  functions: {
    title: 'The same when every third step is a user function',
    isExtra: true,
    cases: casesFor(true, (workload, steps) => ({ Backcast: served(workload, steps) })),
    targets,
  },
  writers: {
    title: 'The same with each JSON writer forced',
    isExtra: true,
    cases: casesFor(false, (workload, steps) =>
      Object.fromEntries(
        ['bytes', 'JSON.stringify', 'fast-json-stringify'].map((writer) => [
          writer,
          served(workload, steps, { formats: [json({ writer })] }),
        ]),
      ),
    ),
    targets: () => [],
  },
};
