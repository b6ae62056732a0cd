// Sends large invalid bodies to random schemas, and prints each case and its status: `send.ts <seed> <runs>`.
import { writeSync } from 'node:fs';
import { createApi, json, model } from 'backcast';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { form } from 'backcast/form';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import fc from 'fast-check';
import { WRITERS } from './formats.js';
import { HOLDERS, KITS, LEAVES, valueOf } from './schemas.js';

const LIMIT = 1024 * 1024;
const [seed, numRuns] = process.argv.slice(2).map(Number);
const same = (value: unknown) => value;
const STEPS = {
  none: same,
  rename: (v) => v.rename('field', 'moved').rename('moved', 'field'),
  had: (v) => v.had('old', { type: 'string' }, () => '', { optional: true, up: () => ({}) }),
};

const cases = fc.record({
  library: fc.constantFrom(...Object.keys(KITS)),
  holders: fc
    .array(fc.constantFrom(...HOLDERS), { minLength: 1, maxLength: 3 })
    .filter((all) => all.indexOf('tree') === all.lastIndexOf('tree')),
  leaf: fc.constantFrom(...LEAVES),
  kind: fc.constantFrom('wide' as const, 'deep' as const, 'long key' as const, 'long text' as const),
  isAllWrong: fc.boolean(),
  type: fc.constantFrom(...Object.keys(WRITERS)),
  method: fc.constantFrom('POST', 'PUT', 'PATCH'),
  step: fc.constantFrom(...Object.keys(STEPS)),
});

for (const each of fc.sample(
  cases.filter(({ method, type }) => method !== 'PATCH' || type === 'application/json'),
  { seed, numRuns, unbiased: true },
)) {
  const { holders, leaf, type, method } = each;
  const kit = KITS[each.library]!;
  const schema = kit.root(holders.reduceRight((inner, holder) => kit[holder](inner), kit[leaf]()));
  const Thing: any = (model('Thing', schema) as any).version('1', STEPS[each.step]);
  const formats = [json(), xml(), csv(), ndjson(), msgpack(), form()];
  const api: any = createApi({
    vendor: 'acme',
    versions: ['1', '2'],
    models: [Thing],
    formats,
    onWarning() {},
  });
  const handle = handler<any>(
    api.route({ accepts: Thing }),
    (input) => void (method === 'POST' ? input.body : input.applyTo(valueOf(holders, leaf))),
  );

  const write = (size: number) =>
    Buffer.from(WRITERS[type]!(valueOf(holders, leaf, { ...each, size }), LIMIT));
  let [size, body] = [1, write(1)];
  for (let larger; size < 300_000 && (larger = write(size * 4)).length <= LIMIT; size *= 4) body = larger;
  for (const factor of [3, 2])
    if (body.length * factor <= LIMIT && size < 300_000 && write(size * factor).length <= LIMIT)
      body = write(size * factor);

  // At once, so that the case is known if the process dies of it.
  writeSync(1, `${JSON.stringify({ ...each, bytes: body.length })} `);
  const response = await handle(
    new Request('http://localhost/', { method, headers: { 'content-type': type }, body }),
  );
  writeSync(1, `${response.status}\n`);
}
