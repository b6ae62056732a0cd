import assert from 'node:assert/strict';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { createApi, listOf, model } from 'backcast';
import { apiFor, labelAt, stepsOf } from '../support/chain.js';
import { isSameJson } from '../support/equal.js';
import { requestWith } from '../support/exchange.js';
import { atMost, column } from '../support/targets.js';
import { geometricMean, race } from '../support/timing.js';
import { object, orders, workloads } from '../support/workloads.js';

const label = labelAt(10);

/** A copy in which one field that the steps rename is edited: in the middle of a list, or in a nested model. */
function edited(value, { fields: [field], name }) {
  const copy = structuredClone(value);
  const target = Array.isArray(copy) ? copy[copy.length >> 1] : name ? copy[name] : copy;
  target[field] += 'x';
  return copy;
}

async function update(workload, hasFunctions) {
  const { api, documents } = apiFor(workload, stepsOf(workload, hasFunctions), { onWarning() {} });
  // Some of GitHub's payloads break their own formats, so both sides get one that does not.
  const { subject, value: stored } = documents.at(-1);
  const wanted = edited(stored, workload);
  const [newest, older] = [
    Buffer.from(JSON.stringify(wanted)),
    Buffer.from(api.serialize(subject, wanted, label)),
  ];
  const validate = addFormats(new Ajv({ strict: false })).compile(api.schema(subject, labelAt(0)));
  const route = api.route({ accepts: subject });
  const request = requestWith({ 'content-type': api.contentType(label) }, 'PUT', { raw: older });
  const contenders = {
    baseline() {
      const body = JSON.parse(newest.toString());
      return validate(body) && Object.assign(Array.isArray(body) ? [] : {}, stored, body);
    },
    put: () => route.open(request).then(({ input }) => input.applyTo(stored)),
  };
  for (const [name, run] of Object.entries(contenders)) assert.deepEqual(await run(), wanted, name);
  return (await race(contenders))('put', 'baseline');
}

/** The same older field, loaded by `lookUp` and read from `context`. */
async function lookUp() {
  const { schema, documents } = orders(200);
  const [{ value }] = documents;
  const User = model('User', object({ name: { type: 'string' }, email: { type: 'string' } }));
  const users = new Map(value.map(({ customer, email }) => [email, { name: customer, email }]));
  const served = (step) => {
    const Order = model('Order', schema).version('1', step);
    const route = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Order, User] }).route({
      returns: listOf(Order),
    });
    const request = { ...requestWith({}), context: () => users };
    return async () => (await route.open(request).respond(value)).body;
  };
  const contenders = {
    context: served((v) => v.had('user', User, ({ email }, loaded) => loaded.get(email))),
    lookUp: served((v) =>
      v.lookUp('user', User, {
        key: ({ email }) => email,
        load: async (keys) => keys.map((key) => users.get(key)),
      }),
    ),
  };
  assert.ok(isSameJson(await contenders.lookUp(), await contenders.context()));
  return { ratio: (await race(contenders))('lookUp', 'context') };
}

export const tables = {
  updating: {
    title:
      'Time of a whole PUT with applyTo, one field edited, ten versions back; JSON.parse plus Ajv plus Object.assign is 1',
    cases: Object.fromEntries(
      Object.entries(workloads).map(([name, create]) => [
        name,
        async () => ({ renames: await update(create(), false), functions: await update(create(), true) }),
      ]),
    ),
    targets: (rows) =>
      ['renames', 'functions'].map((name) =>
        atMost(`${name}, geometric mean`, 5, geometricMean(column(rows, name))),
      ),
  },
  lookUp: {
    title: 'Time to write a list with a lookUp; the same values passed as context is 1',
    cases: { '200-item list': lookUp },
    targets: (rows) => [atMost('against context', 1.5, rows['200-item list'].ratio)],
  },
};
