import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { createApi, model } from 'backcast';
import { check } from 'backcast/contracts';
import { atMost } from '../support/targets.js';
import { median } from '../support/timing.js';

const STRIPE = new URL('../../../shared/data/stripe/2019-03/spec3.json', import.meta.url);
const VERSIONS = Array.from({ length: 10 }, (_, index) => String(index + 1));

/** Every model that has fields gets a step in each of three versions, and two of those steps have converters. */
const withSteps = (separator) => (name, schema, index) => {
  const fields = Object.entries(schema.properties ?? {});
  if (fields.length === 0) return model(name, schema);
  const [text] = fields.find(([, field]) => field.type === 'string' && !field.enum) ?? [];
  const [first] = fields[0];
  const same = (value) => value;
  const at = (step) => VERSIONS[(index % 3) + 3 * step];
  return model(name, schema)
    .version(at(2), (v) =>
      v.had(
        'summary',
        { type: 'string', readOnly: true },
        (all) => `${name}${separator}${typeof all[first]}`,
      ),
    )
    .version(at(1), (v) =>
      text ? v.retype([text], schema.properties[text], { down: same, up: same }) : v.describe(''),
    )
    .version(at(0), (v) => v.rename([first], [`old_${first}`]));
};

function stripeApi(schemas, declare) {
  const models = Object.entries(schemas).map(([name, schema], index) => declare(name, schema, index));
  const api = createApi({ vendor: 'stripe', versions: VERSIONS, models });
  for (const each of models) api.route({ method: 'GET', path: `/${each.name}`, returns: each });
  return api;
}

const timed = (action) => {
  const start = performance.now();
  action();
  return performance.now() - start;
};

/** Against the same API with no steps, where `check` has only schemas to compare. */
async function stripe() {
  if (!existsSync(STRIPE)) return { ratio: 'needs ../shared' };
  const { schemas } = JSON.parse(readFileSync(STRIPE, 'utf8')).components;
  const checker = (declare) => {
    const { lock } = check(stripeApi(schemas, declare));
    const run = (api) => timed(() => assert.equal(check(api, lock).lock, lock));
    return { lock, time: () => run(stripeApi(schemas, declare)) };
  };
  const [plain, stepped] = [(name, schema) => model(name, schema), withSteps(' ')].map(checker);
  assert.equal(check(stripeApi(schemas, withSteps('-')), stepped.lock).ok, false);
  const runs = Array.from({ length: 3 }, () => [stepped.time(), plain.time()]);
  return {
    ratio: median(runs.map(([withThem, without]) => withThem / without)),
    'lock size, ratio': stepped.lock.length / plain.lock.length,
  };
}

const NAME = "Stripe's 302 schemas in 10 versions";

export const tables = {
  check: {
    title: 'check with three steps for each model, against none',
    isExtra: true,
    cases: { [NAME]: stripe },
    targets: (rows) => [atMost(NAME, 10, rows[NAME].ratio)],
  },
};
