import 'reflect-metadata';
import assert from 'node:assert/strict';
import { json } from 'backcast';
import { Expose, instanceToPlain } from 'class-transformer';
import buildStringify from 'fast-json-stringify';
import { apiFor, labelAt, NEWEST, spreadChain, stepsOf } from '../support/chain.js';
import { isSameJson } from '../support/equal.js';
import { requestWith } from '../support/exchange.js';
import { atLeast, atMost, column, forThisNode } from '../support/targets.js';
import { geometricMean, race, STEADY_MEMORY } from '../support/timing.js';
import { workloads } from '../support/workloads.js';

const BACK = 10;
const plainJson = (value) => Buffer.from(JSON.stringify(value));

/** A class with a getter for each name that a field ever had, exposed for the versions that had it. */
function classTransformer({ schema, fields }, steps) {
  class Row {}
  for (const name of Object.keys(schema.properties))
    if (!fields.includes(name)) Expose()(Row.prototype, name);
  for (const field of fields) {
    let [name, until] = [field, NEWEST + 1];
    for (const step of [...steps, undefined]) {
      if (step && step.newer !== name) continue;
      const since = step ? Number(step.label) + 1 : 0;
      if (name !== field)
        Object.defineProperty(Row.prototype, name, {
          get() {
            return this[field];
          },
        });
      Expose({ since, until })(Row.prototype, name);
      [name, until] = [step?.older, since];
    }
  }
  const instance = (row) => Object.assign(new Row(), row);
  return ({ value }) => {
    const instances = Array.isArray(value) ? value.map(instance) : instance(value);
    return () => plainJson(instanceToPlain(instances, { version: NEWEST - BACK }));
  };
}

/** @param chain 'renames' races every writer and peer; 'functions' only the spread chain, and 'faults' none. */
async function measure(workload, chain) {
  const steps = stepsOf(workload, chain === 'functions');
  const { api, documents } = apiFor(workload, steps);
  // A negotiated request's response: its headers and its bytes.
  const backcast =
    (back, own = { api, documents }) =>
    (_, index) => {
      const { subject, value } = own.documents[index];
      const exchange = own.api
        .route({ returns: subject })
        .open(requestWith({ accept: api.contentType(labelAt(back)) }));
      return () => exchange.respond(value).body;
    };
  const serialize = ({ subject, value }) => api.serialize.bind(api, subject, value, labelAt(BACK));
  const forced = (writer) => backcast(BACK, apiFor(workload, steps, { formats: [json({ writer })] }));
  const spread =
    (back, write = () => plainJson) =>
    (document) => {
      const [convert, toBytes] = [spreadChain(steps.slice(0, back), document.places), write(document, back)];
      return () => toBytes(convert(document.value));
    };
  const fastJson = ({ subject }, back) => {
    const stringify = buildStringify(api.schema(subject, labelAt(back)), { ajv: { logger: false } });
    return (value) => Buffer.from(stringify(value));
  };

  // Each is how many versions back it writes, and what makes its function for one document.
  const ours = {
    ...(chain !== 'faults' && { '1 back': [1, backcast(1)] }),
    '10 back': [BACK, backcast(BACK)],
    ...(chain !== 'faults' && { '50 back': [50, backcast(50)] }),
    ...(chain === 'renames' && {
      'api.serialize': [BACK, serialize],
      'bytes writer': [BACK, forced('bytes')],
      'stringify writer': [BACK, forced('JSON.stringify')],
      'fjs writer': [BACK, forced('fast-json-stringify')],
    }),
  };
  const peers = {
    ...(chain !== 'faults' && { spread: [BACK, spread(BACK)] }),
    ...(chain === 'renames' && {
      'spread + fjs': [BACK, spread(BACK, fastJson)],
      fjs: [0, (document) => fastJson(document, 0).bind(undefined, document.value)],
      // It needs a class for every model, and GitHub has 344.
      ...(!workload.others && {
        'class-transformer': [BACK, classTransformer(workload, steps.slice(0, BACK))],
      }),
    }),
  };

  const baseline = [
    0,
    ({ value }) =>
      () =>
        plainJson(value),
  ];
  const runs = {};
  for (const [name, [back, create]] of Object.entries({ baseline, ...ours, ...peers })) {
    const writers = documents.map(create);
    const isRight = documents.every((document, index) =>
      isSameJson(writers[index](), spread(back)(document)()),
    );
    assert.ok(isRight || name in peers, `${name} writes other JSON than the hand-written chain.`);
    if (isRight) runs[name] = writers.length === 1 ? writers[0] : () => writers.map((write) => write());
  }
  const ratio = await race(runs, plainJson(documents[0].value).length > 1e6 ? 3 : undefined);
  return Object.fromEntries(
    Object.keys({ ...ours, ...peers }).map((name) => [name, runs[name] ? ratio(name, 'baseline') : 'wrong']),
  );
}

const casesFor = (chain) =>
  Object.fromEntries(
    Object.entries(workloads).map(([name, create]) => [name, () => measure(create(), chain)]),
  );
const meanRatio = (rows, name, other) =>
  geometricMean(Object.values(rows).map((row) => row[name] / row[other]));

function targets(rows) {
  const tenBack = column(rows, '10 back');
  return [
    atMost(
      'ten back against JSON.stringify, geometric mean',
      forThisNode(0.7, 0.85, 1.25),
      geometricMean(tenBack),
    ),
    atMost('ten back against JSON.stringify, worst workload', forThisNode(1, 1.1, 1.5), Math.max(...tenBack)),
    atLeast('speed against the spread chain', forThisNode(4, 2.5, 2.5), meanRatio(rows, 'spread', '10 back')),
  ];
}

export const tables = {
  renames: {
    title: 'Time to bytes through a chain of renames; unversioned JSON.stringify is 1',
    env: STEADY_MEMORY,
    cases: casesFor('renames'),
    targets: (rows) => [
      ...targets(rows),
      atMost('fifty back against one back', 1.15, meanRatio(rows, '50 back', '1 back')),
    ],
  },
  functions: {
    title: 'Time to bytes when every third step is a user function; unversioned JSON.stringify is 1',
    env: STEADY_MEMORY,
    cases: casesFor('functions'),
    targets,
  },
  faults: {
    title: "Time to bytes with glibc's own settings, page faults included; unversioned JSON.stringify is 1",
    isExtra: true,
    cases: casesFor('faults'),
    targets: (rows) => targets(rows).slice(0, 2),
  },
};
