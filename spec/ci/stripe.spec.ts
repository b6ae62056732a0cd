import { createApi, model } from 'backcast';
import { expect } from 'chai';
import { Document, type Conversions } from '../support/oracle/document.js';
import { deepFreeze, expectSame } from '../support/oracle/plain.js';
import { readShared } from '../support/shared.js';

/** Changes to models that stand deep in the cycles, behind unions with their own ids. */
const STEPS: Record<string, (v: any) => any> = {
  address: (v) => v.rename('postal_code', 'zip').without('line2'),
  card: (v) =>
    v.rename('exp_year', 'expiry.year').retype('exp_month', { type: 'string' }, { down: String, up: Number }),
  plan: (v) => v.mapValues('interval', { month: 'monthly', year: 'monthly' }).without('nickname'),
  customer: (v) =>
    v
      .rename('sources.data', 'sources.items')
      .had('is_live', { type: 'boolean' }, ({ livemode }: any) => livemode),
  charge: (v) => v.rename('amount', 'cents').without('paid', { default: false }),
};

const BY_HAND: Conversions = {
  address: ({ postal_code, line2, ...rest }) => ({ ...rest, zip: postal_code }),
  card: ({ exp_year, exp_month, ...rest }) => ({
    ...rest,
    expiry: { year: exp_year },
    exp_month: `${exp_month}`,
  }),
  plan: ({ nickname, interval, ...rest }) => ({
    ...rest,
    interval: ['month', 'year'].includes(interval) ? 'monthly' : interval,
  }),
  customer: ({ sources: { data, ...sources }, ...rest }) => ({
    ...rest,
    sources: { ...sources, items: data },
    is_live: rest.livemode,
  }),
  charge: ({ amount, paid, ...rest }) => ({ ...rest, cents: amount }),
};

/** The same schemas with `nullable` as a union, since Ajv reads it only beside `type`. */
const forAjv = (schemas: object) =>
  JSON.parse(JSON.stringify(schemas), (_, part) =>
    part?.nullable === true ? { anyOf: [{ ...part, nullable: undefined }, { type: 'null' }] } : part,
  );

for (const [release, counts] of [
  ['2020-03', { schemas: 302, valid: 105 }],
  ['2019-03', { schemas: 203, valid: 93 }],
] as const) {
  describe(`Stripe's API of ${release}`, () => {
    const { schemas } = readShared(`data/stripe/${release}/spec3.json`).components;
    const plain = forAjv(schemas);
    const document = new Document({ components: { schemas: plain } }, plain);
    const fixtures = Object.entries(
      deepFreeze(readShared(`data/stripe/${release}/fixtures3.json`).resources),
    );
    const valid = fixtures.filter(([name, fixture]) => plain[name] && document.isValid(plain[name], fixture));
    const models = Object.fromEntries(
      Object.entries(schemas).map(([name, schema]) => {
        const declared: any = model(name, schema as object);
        return [name, STEPS[name] ? declared.version('1', STEPS[name]) : declared];
      }),
    );
    const api: any = createApi({ vendor: 'stripe', versions: ['1', '2'], models: Object.values(models) });

    it(`loads as ${counts.schemas} models, with ${counts.valid} valid fixtures`, () => {
      expect({ schemas: Object.keys(models).length, valid: valid.length }).to.eql(counts);
    });

    for (const [name, fixture] of valid) {
      it(`sends ${name} right in both versions, and takes it back unchanged`, () => {
        for (const [version, conversions] of Object.entries({ 1: BY_HAND, 2: {} })) {
          const read = JSON.parse(api.stringify(models[name], fixture, version));
          expectSame(read, document.convert(name, fixture, conversions));
          expectSame(api.upgrade(models[name], read, version, { current: fixture }), fixture);
        }
      });
    }
  });
}
