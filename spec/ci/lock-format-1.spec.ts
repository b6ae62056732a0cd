import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import * as today from 'backcast';
import { expect } from 'chai';
import fc from 'fast-check';
import * as v from 'valibot';
import { z } from 'zod';
import { check } from 'backcast/contracts';
import { History } from '../contracts/check-history.js';
import { messages } from '../contracts/check-support.js';
import { definitions } from '../support/github.js';
import { Dice } from '../support/oracle/dice.js';
import { readShared } from '../support/shared.js';

const RELEASE = '1a614be';

const address = z.object({ city: z.string().min(1), zip: z.string().regex(/^\d+$/).optional() });
const comment: z.ZodType = z.object({
  text: z.string(),
  get replies() {
    return z.array(comment).default([]);
  },
});

/** A field of each kind that schema libraries have. */
const FIELDS: Record<string, unknown[]> = {
  Zod: [
    ...[
      z.email(),
      z.url(),
      z.uuid(),
      z.iso.datetime(),
      z.iso.date(),
      z.iso.time(),
      z.iso.duration(),
      z.base64(),
      z.ipv4(),
      z.e164(),
      z.ulid(),
      z.jwt(),
      z.emoji(),
    ],
    ...[
      z.string().regex(/^a/i),
      z.string().trim().max(9),
      z.string().startsWith('a').endsWith('z'),
      z.string().refine(Boolean),
      z.string().default('x'),
      z.string().catch('x'),
    ],
    ...[
      z.int().positive(),
      z.number().multipleOf(0.5),
      z.bigint(),
      z.date(),
      z.coerce.number(),
      z.coerce.date(),
      z.boolean().nullish(),
      z.any(),
      z.unknown(),
    ],
    ...[
      z.enum(['a', 'b']).nullable(),
      z.literal(1),
      z.tuple([z.string(), z.int()]),
      z.record(z.string(), z.int()),
      z.record(z.enum(['a']), z.int()),
    ],
    ...[
      address,
      address.strict(),
      address.loose(),
      address.partial(),
      address.readonly(),
      z.array(address).min(1),
      comment,
    ],
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('a') }),
      z.object({ kind: z.literal('b'), n: z.int() }),
    ]),
    z.intersection(address, z.object({ more: z.string() })),
    z.string().meta({ readOnly: true }),
    z.string().meta({ writeOnly: true }).optional(),

    z.string().transform((text) => text.trim()),
    z.string().transform(Number).pipe(z.number()),
    address.transform((value) => value),

    z.codec(z.iso.datetime(), z.date(), {
      decode: (text) => new Date(text),
      encode: (date) => date.toISOString(),
    }),
  ].map((field) => z.object({ field })),
  Valibot: [
    ...[
      v.pipe(v.string(), v.email()),
      v.pipe(v.string(), v.url()),
      v.pipe(v.string(), v.isoTimestamp()),
      v.pipe(v.string(), v.regex(/^a/i)),
      v.pipe(v.string(), v.trim()),
    ],
    ...[
      v.optional(v.string(), 'x'),
      v.nullish(v.number()),
      v.date(),
      v.bigint(),
      v.picklist(['a', 'b']),
      v.record(v.string(), v.number()),
      v.strictObject({ a: v.string() }),
    ],
  ].map((field) => toStandardJsonSchema(v.object({ field }))),
  ArkType: [
    'string.email',
    'string.uuid',
    'number.integer > 0',
    'Date',
    'bigint',
    "'a' | 'b' | null",
    'string[]',
    "string = 'x'",
    'string.trim',
    'string.numeric.parse',
  ].map((field) => type({ field } as never)),
};

describe(`a lock that release ${RELEASE} wrote`, () => {
  let folder: string;
  let released: any;
  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'backcast-release-'));
    mkdirSync(join(folder, 'release'));
    execFileSync('git', ['archive', '-o', join(folder, 'release.tar'), RELEASE, 'src', 'package.json']);
    execFileSync('tar', ['-xf', join(folder, 'release.tar'), '-C', join(folder, 'release')]);
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
    const load = (path: string) => import(pathToFileURL(join(folder, 'release/src', path)).href);
    released = { ...(await load('index.ts')), ...(await load('contracts/check/index.ts')) };
  });
  after(() => rmSync(folder, { recursive: true }));

  /** Declares the same API with the release and with today's package, and checks the second against the first one's lock. */
  function changesTo(schemas: Record<string, any>, step?: (v: any) => any): string[] {
    const [before, after] = [released, today].map(({ createApi, model }, index) => {
      const models = Object.entries(schemas).map(([name, schema]) =>
        step && name === 'Root' ? model(name, schema).version('1', step) : model(name, schema),
      );
      const api = createApi({
        vendor: 'acme',
        versions: ['1', '2'],
        models,
        ...(index > 0 && { onWarning() {} }),
      });
      for (const each of models)
        api.route({ method: 'PUT', path: `/${each.name}`, accepts: each, returns: each });
      return api;
    });
    const { lock } = released.check(before);
    expect(JSON.parse(lock).lockFormat).to.equal(1);
    const result = check(after, lock);
    expect(check(after, result.lock)).to.deep.include({ breaks: [], lock: result.lock });
    return messages(result.breaks);
  }

  for (const [library, schemas] of Object.entries(FIELDS)) {
    it(`holds for every kind of field in ${library}`, () =>
      expect(
        changesTo(Object.fromEntries(schemas.map((schema, index) => [`${library}${index}`, schema]))),
      ).to.eql([]));
  }

  it('shows where the release misread a schema, so that clients now get something else', () => {
    const fields = {
      Codec: z.stringbool(),
      Secret: z
        .string()
        .meta({ writeOnly: true })
        .transform((text) => text.trim()),
      Unfiltered: z.array(address).transform((value) => value),
      OrUndefined: z.union([address, z.undefined()]),
    };
    const changes = changesTo(
      Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, z.object({ field })])),
    );
    expect([...new Set(changes.map((message) => message.split(',')[0]))]).to.have.members(
      Object.keys(fields),
    );
  });

  it("holds for Stripe's and GitHub's schemas", () => {
    expect(changesTo(readShared('data/stripe/2020-03/spec3.json').components.schemas)).to.eql([]);
    expect(changesTo(definitions)).to.eql([]);
  });

  it('holds for random models with steps and examples', () => {
    const property = fc.property(fc.gen(), (draw) => {
      const history = new History(new Dice(draw));
      const Root = { ...history.schemas.Root, examples: [{ ...history.value(), cents: 0 }] };
      const step = (v: any) =>
        v
          .mapValues('colour', { blue: 'red' })
          .rename('cents', 'sum.cents')
          .without('rank', { default: 1 })
          .had('label', { type: 'string', readOnly: true }, ({ leaf }: any) => leaf.name);
      expect(changesTo({ ...history.schemas, Root }, step)).to.eql([]);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});
