import assert from 'node:assert/strict';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { createVersionedEntity, defineVersion } from 'verzod';
import { z } from 'zod';
import { apiFor, handWritten, labelAt, stepsOf } from '../support/chain.js';
import { requestWith } from '../support/exchange.js';
import { atMost, column } from '../support/targets.js';
import { geometricMean, race } from '../support/timing.js';
import { workloads } from '../support/workloads.js';

const BACK = 10;

/** Validates an old row with Zod, and migrates it a version at a time. */
function verzod(api, subject, steps) {
  const schemaAt = (back) => {
    const schema = api.schema(subject, labelAt(back));
    return z.fromJSONSchema(schema.items ? { ...schema, ...schema.items, items: undefined } : schema);
  };
  const versions = steps.toReversed().map(({ newer, older }, index) =>
    defineVersion({
      initial: false,
      schema: schemaAt(BACK - index - 1),
      up: handWritten(`({ ${older}, ...rest }) => ({ ...rest, ${newer}: ${older} })`),
    }),
  );
  const entity = createVersionedEntity({
    latestVersion: BACK,
    versionMap: { ...[defineVersion({ initial: true, schema: schemaAt(BACK) }), ...versions] },
    getVersion: () => 0,
  });
  const upgrade = (row) => entity.safeParse(row).value;
  return (value) => (Array.isArray(value) ? value.map(upgrade) : upgrade(value));
}

async function measure(workload) {
  const steps = stepsOf(workload);
  const label = labelAt(BACK);
  const { api, documents } = apiFor(workload, steps);
  // Some of GitHub's payloads break their own formats, so both sides get one that does not.
  const { subject, value } = documents.at(-1);
  const [newest, older] = [
    Buffer.from(JSON.stringify(value)),
    Buffer.from(api.serialize(subject, value, label)),
  ];

  const validate = addFormats(new Ajv({ strict: false })).compile(api.schema(subject, labelAt(0)));
  const route = api.route({ accepts: subject });
  const request = requestWith({ 'content-type': api.contentType(label) }, 'POST', { raw: older });
  const migrate = !workload.others && verzod(api, subject, steps.slice(0, BACK));
  const contenders = {
    baseline() {
      const body = JSON.parse(newest.toString());
      return validate(body) && body;
    },
    'api.upgrade': () => api.upgrade(subject, JSON.parse(older.toString()), label),
    'whole request': () => route.open(request).then(({ input }) => input.body),
    ...(migrate && { verzod: () => migrate(JSON.parse(older.toString())) }),
  };
  for (const [name, read] of Object.entries(contenders)) assert.deepEqual(await read(), value, name);
  const ratio = await race(contenders);
  return Object.fromEntries(
    Object.keys(contenders)
      .slice(1)
      .map((name) => [name, ratio(name, 'baseline')]),
  );
}

export const tables = {
  reading: {
    title: 'Time to read a body ten versions old; JSON.parse plus Ajv on the newest is 1',
    cases: Object.fromEntries(
      ['small object', '200-item list', 'GitHub payloads'].map((name) => [
        name,
        () => measure(workloads[name]()),
      ]),
    ),
    targets: (rows) => [
      atMost('api.upgrade, geometric mean', 1.3, geometricMean(column(rows, 'api.upgrade'))),
    ],
  },
};
