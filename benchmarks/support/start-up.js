// Times one cold `createApi` against parsing its schemas: `start-up.js <Stripe's OpenAPI file>`.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createApi, model } from 'backcast';
import { VERSIONS } from './chain.js';

const text = readFileSync(process.argv[2], 'utf8');
const start = performance.now();
const { schemas } = JSON.parse(text).components;
const parsed = performance.now();
const names = Object.keys(schemas).filter((name) => schemas[name].properties?.livemode);
const models = Object.entries(schemas).map(([name, schema]) => {
  const step = names.indexOf(name);
  return step < 0
    ? model(name, schema)
    : model(name, schema).version(VERSIONS[step % 49], (v) => v.rename('livemode', 'live'));
});
const api = createApi({ vendor: 'stripe', versions: VERSIONS.slice(0, 50), models });
const ratio = (performance.now() - parsed) / (parsed - start);
const first = models.find((_, index) => Object.keys(schemas)[index] === names[0]);
assert.ok(JSON.stringify(api.schema(first, '1')).includes('"live"'));
process.send(ratio);
