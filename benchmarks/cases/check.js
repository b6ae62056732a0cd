import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createApi, model } from 'backcast';
import { check } from 'backcast/contracts';
import { atMost } from '../support/targets.js';
import { median } from '../support/timing.js';

/** The last release whose `check` compared only schemas. */
const RELEASE = '1a614be';
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const STRIPE = new URL('../../../shared/data/stripe/2019-03/spec3.json', import.meta.url);
const VERSIONS = Array.from({ length: 10 }, (_, index) => String(index + 1));

/** Every model that has fields gets a step in each of three versions, and two of those steps have converters. */
const withSteps = (model, separator) => (name, schema, index) => {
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

function stripeApi({ createApi, model }, schemas, separator = ' ') {
  const declare = withSteps(model, separator);
  const models = Object.entries(schemas).map(([name, schema], index) => declare(name, schema, index));
  const api = createApi({ vendor: 'stripe', versions: VERSIONS, models });
  for (const each of models) api.route({ method: 'GET', path: `/${each.name}`, returns: each });
  return api;
}

async function loadRelease() {
  const folder = mkdtempSync(join(tmpdir(), 'backcast-release-'));
  try {
    execFileSync('git', ['archive', '-o', join(folder, 'release.tar'), RELEASE], { cwd: ROOT });
    execFileSync('tar', ['-xf', 'release.tar'], { cwd: folder });
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    execFileSync('npm', ['run', 'build'], { cwd: folder });
    const load = (path) => import(pathToFileURL(join(folder, 'dist', path)).href);
    return { ...(await load('index.js')), ...(await load('contracts/index.js')) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const timed = (action) => {
  const start = performance.now();
  action();
  return performance.now() - start;
};

/** Each run checks a fresh API against the lock that the same package wrote. */
async function stripe() {
  if (!existsSync(STRIPE)) return { ratio: 'needs ../shared' };
  const { schemas } = JSON.parse(readFileSync(STRIPE, 'utf8')).components;
  const checker = (library) => {
    const { lock } = library.check(stripeApi(library, schemas));
    const run = (api) => timed(() => assert.equal(library.check(api, lock).lock, lock));
    return { lock, time: () => run(stripeApi(library, schemas)) };
  };
  const [today, released] = [{ createApi, model, check }, await loadRelease()].map(checker);
  assert.equal(check(stripeApi({ createApi, model }, schemas, '-'), today.lock).ok, false);
  const runs = Array.from({ length: 5 }, () => [today.time(), released.time()]);
  return {
    seconds: median(runs.map(([now]) => now / 1000)),
    ratio: median(runs.map(([now, before]) => now / before)),
    'lock size, ratio': today.lock.length / released.lock.length,
  };
}

const NAME = "Stripe's 302 schemas in 10 versions";

export const tables = {
  check: {
    title: `check with three steps for each model, against release ${RELEASE}`,
    isExtra: true,
    cases: { [NAME]: stripe },
    targets: (rows) => [atMost(NAME, 10, rows[NAME].ratio)],
  },
};
