import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { InvalidValueError, model } from 'backcast';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { check } from 'backcast/contracts';
import { apiOf, integer, list, object, text } from '../support/models.js';
import { between, messages, paste } from './check-support.js';

const flag = { type: 'boolean' };
const RELEASED = { versions: ['1', '2', '3', '4'] };
const ORDER = object({
  id: integer,
  state: { enum: ['open', 'packed', 'shipped', 'lost'] },
  cents: integer,
  first: text,
  last: text,
  isGift: flag,
  isPaid: flag,
  at: { ...text, format: 'date-time' },
  code: { ...text, pattern: '^[A-Z]{2}-\\d{4}(-(x|y)+)?$' },
  'note?': text,
  lines: list(object({ id: integer, 'unit?': { enum: ['kg', 'g', 'lb'] } })),
  payment: {
    oneOf: [
      object({ kind: { const: 'card' }, last4: text }),
      object({ kind: { const: 'bank' }, iban: text }),
    ],
  },
});

type Step = (v: any) => any;

function routed(models: any[], options?: object) {
  const api = apiOf(models, options);
  api.route({ method: 'PUT', path: '/it', accepts: models[0], returns: models[0] });
  return api;
}
const orders = (step: Step, version = '1') => routed([model('Order', ORDER).version(version, step)]);
const had = (schema: object, down: Step) => (v: any) => v.had('x', schema, down, { optional: true });
const retype = (down: Step, up: Step) => (v: any) => v.retype('cents', { type: 'number' }, { down, up });
const named = (down: Step, up: Step) => (v: any) =>
  v.replace(['first', 'last'], { name: text }, { down, up });
const join = ({ first, last }: any) => ({ name: `${first} ${last}` });
const split =
  (at: (name: string) => number) =>
  ({ name }: any) => ({ first: name.slice(0, at(name)), last: name.slice(at(name) + 1) });
const [toUnits, toCents] = [(cents: number) => cents / 100, (units: number) => Math.round(units * 100)];
const same = (value: unknown) => value;
const fail = () => {
  throw new Error('no');
};

describe('check, of what steps do to values', () => {
  const nothing: Step = (v) => v.describe('Nothing.');
  // A step before and after an edit that leaves every schema as it was, and what the break says.
  const BREAKS: [string, Step, Step, string][] = [
    [
      'a value map changes',
      (v) => v.mapValues('state', { packed: 'open' }),
      (v) => v.mapValues('state', { packed: 'shipped' }),
      'state was sent as "open", and now as "shipped"',
    ],
    [
      'a value map is reordered',
      (v) => v.mapValues('state', { packed: 'old', lost: 'old' }),
      (v) => v.mapValues('state', { lost: 'old', packed: 'old' }),
      'state was read as "packed", and now as "lost"',
    ],
    [
      'two values change places',
      nothing,
      (v) => v.mapValues('lines[].unit', { g: 'lb', lb: 'g' }),
      'lines[].unit was sent as',
    ],
    [
      'a swap of values is removed',
      (v) => v.mapValues('state', { open: 'lost', lost: 'open' }),
      nothing,
      'state was sent as',
    ],
    [
      'two fields change places',
      (v) => v.rename('isGift', 'a').rename('isPaid', 'b'),
      (v) => v.rename('isGift', 'b').rename('isPaid', 'a'),
      'a was sent as',
    ],
    [
      'a default changes',
      (v) => v.without('isGift', { default: false }),
      (v) => v.without('isGift', { default: true }),
      'isGift was read as false, and now as true',
    ],
    [
      'a default is dropped',
      (v) => v.without('note', { default: '' }),
      (v) => v.without('note'),
      'note was read as "", and now as nothing',
    ],
    [
      'a converter is added',
      nothing,
      (v) => v.retype('cents', integer, { down: (n: number) => n + 1, up: (n: number) => n - 1 }),
      'cents was sent as',
    ],
    [
      'a down drifts',
      retype(toUnits, toCents),
      retype((n) => Math.round(n / 100), toCents),
      'cents was sent as 12.',
    ],
    [
      'an up drifts',
      named(
        join,
        split((name) => name.indexOf(' ')),
      ),
      named(
        join,
        split((name) => name.lastIndexOf(' ')),
      ),
      'first was read as "Some"',
    ],
    [
      'a converter throws',
      retype(toUnits, toCents),
      retype(fail, toCents),
      "and now retype('cents') throws no",
    ],
    [
      'an up refuses what it took',
      retype(toUnits, toCents),
      retype(toUnits, () => {
        throw new InvalidValueError('is too much');
      }),
      'throws is too much',
    ],
    [
      'one enum value drifts',
      had(flag, ({ state }) => state === 'open'),
      had(flag, ({ state }) => state === 'open' || state === 'shipped'),
      'x was sent as false for {"state":"shipped"}',
    ],
    [
      'one pair of flags drifts',
      had(flag, (o) => o.isGift && o.isPaid),
      had(flag, (o) => o.isGift),
      'x was sent as false',
    ],
    [
      'one branch drifts',
      had(text, ({ payment }) => payment.last4 ?? payment.iban),
      had(text, ({ payment }) => payment.last4),
      'and now as nothing',
    ],
    [
      'an absent field gains a value',
      had(text, ({ note }) => note),
      had(text, ({ note }) => note ?? ''),
      'x was sent as nothing',
    ],
    [
      'a threshold moves',
      had(flag, ({ cents }) => cents >= 5000),
      had(flag, ({ cents }) => cents > 5000),
      'x was sent as true for {"cents":5000}',
    ],
    [
      'a text that no enum lists is no longer told apart',
      had(flag, ({ first }) => first === 'admin'),
      had(flag, ({ first }) => first === 'owner'),
      'x was sent as true for {"first":"admin"}',
    ],
    [
      'a converter begins to heed another field',
      had(text, ({ first }) => first),
      had(text, ({ first, isGift }) => (isGift ? '' : first)),
      '"isGift":true}, and now as ""',
    ],
    [
      'a converter of a Date drifts',
      had(integer, ({ at }) => at.getTime()),
      had(integer, ({ at }) => at.getTime() / 1000),
      'x was sent as',
    ],
    [
      'a converter of a pattern drifts',
      had(text, ({ code }) => /-(\d+)/.exec(code)![1]),
      had(text, ({ code }) => code),
      'x was sent as "1111"',
    ],
    [
      'a value map changes beside a converter that cannot be tried',
      (v) => had(text, fail)(v).mapValues('state', { packed: 'open' }),
      (v) => had(text, fail)(v).mapValues('state', { packed: 'lost' }),
      'state was sent as "open"',
    ],
  ];
  for (const [title, before, after, message] of BREAKS) {
    it(`fails when ${title}`, () => {
      for (const version of ['1', '3']) {
        const { lock } = check(orders(before, version));
        expect(check(orders(before, version), lock)).to.deep.include({ breaks: [], lock });
        const { breaks } = check(orders(after, version), lock);
        expect(messages(breaks).join('\n'), version).to.include(message);
        expect(breaks[0]).to.deep.include({
          kind: 'conversion-changed',
          model: 'Order',
          versions: [version],
        });
      }
    });
  }

  const PASSES: [string, Step, Step][] = [
    [
      'verbs in another order',
      (v) => v.rename('state', 'a').mapValues('a', { lost: 'open' }),
      (v) => v.mapValues('state', { lost: 'open' }).rename('state', 'a'),
    ],
    [
      'a converter in other words',
      retype(toUnits, toCents),
      retype((n) => Number((n / 100).toFixed(2)), toCents),
    ],
    [
      'a converter that reads in another order',
      had(flag, (o) => o.isGift && o.isPaid),
      had(flag, (o) => o.isPaid && o.isGift),
    ],
    [
      'a retype that became a value map',
      (v) => v.retype('isGift', { enum: [0, 1] }, { down: Number, up: Boolean }),
      (v) => v.mapValues('isGift', { true: 1, false: 0 }),
    ],
    [
      'a converter that reads a field to no effect',
      had(text, ({ first }) => first),
      had(text, ({ first, last }) => first + last.slice(0, 0)),
    ],
    ['a converter that changes nothing', nothing, (v) => v.retype('first', text, { down: same, up: same })],
  ];
  for (const [title, before, after] of PASSES) {
    it(`passes ${title}`, () => {
      for (const version of ['1', '3']) {
        expect(messages(between(orders(before, version), orders(after, version)).breaks)).to.eql([]);
        expect(messages(between(orders(after, version), orders(before, version)).breaks)).to.eql([]);
      }
    });
  }

  it('passes a release that changes the unit of a field, and still judges the older step', () => {
    const released = (older: Step) =>
      routed(
        [
          model('Order', ORDER)
            .version('3', (v: any) =>
              v.retype('cents', integer, {
                down: (mills: number) => Math.round(mills / 10),
                up: (n: number) => n * 10,
              }),
            )
            .version('1', older),
        ],
        RELEASED,
      );
    const { lock } = check(orders(retype(toUnits, toCents)));
    expect(messages(check(released(retype(toUnits, toCents)), lock).breaks)).to.eql([]);
    expect(check(released(retype(same, toCents)), lock).ok).to.equal(false);
  });

  it('asks for an example where a converter cannot take a made-up value', () => {
    const parsing = had(text, ({ first }) => JSON.parse(first).name);
    const { ok, notices } = check(orders(parsing));
    expect([ok, notices.length]).to.eql([true, 1]);
    expect(notices[0].message).to.match(/^Order, version 1: had\('x'\) was not tried: .* add an example/);
    const first = { ...text, examples: ['{"name":"Ada"}'] };
    const result = check(routed([model('Order', object({ first })).version('1', parsing)]));
    expect([result.notices, result.lock.includes('"gives": { "x": "Ada" }')]).to.eql([[], true]);
  });

  it('says so when a converter gives what its schema refuses, or needs a context', () => {
    const told = (step: Step) => messages(check(orders(step)).notices).join();
    expect(told(had(integer, ({ first }) => first))).to.include('a made-up value could not be sent (/x');
    expect(told((v) => v.retype('code', text, { down: same, up: same }))).to.include(
      'which the newer schema refuses',
    );
    expect(told((v) => v.had('x', text, (_: any, { db }: any) => db.name))).to.include('need a context');
  });

  it('records the same lock for converters that read the clock or throw dice', () => {
    const step: Step = (v) =>
      v
        .had('age', integer, ({ at }: any) => Date.now() - Date.parse(at))
        .had('now', text, () => new Date().toISOString())
        .had('nonce', { type: 'number' }, Math.random);
    const real = Date;
    const { lock, notices } = check(orders(step));
    expect(Date).to.equal(real);
    expect(lock).to.include('"now": "2020-06-15').and.not.include('"nonce": 0');
    expect(messages(notices).join()).to.include('nonce was not recorded');
    expect(check(orders(step), lock)).to.deep.include({ ok: true, lock });
  });

  it('records only the fields that a converter reads', () => {
    const Shop = model('Shop', object({ order: { $ref: 'Order' }, name: text })).version('1', (v: any) =>
      v.had('paid', flag, ({ order }: any) => order.isPaid),
    );
    const { steps } = JSON.parse(check(apiOf([Shop, model('Order', ORDER)])).lock);
    expect(steps).to.eql({
      Shop: {
        1: {
          verbs: [{ verb: 'had', path: 'paid' }],
          down: [true, false].map((isPaid) => ({
            given: { order: { $model: 'Order', isPaid } },
            gives: { paid: isPaid },
          })),
        },
      },
    });
  });

  describe('when a nested model changes', () => {
    const shop = (Customer: any, read: Step, options?: object, version = '1') =>
      apiOf(
        [
          model('Order', object({ customers: list(Customer) })).version(
            version,
            had(text, ({ customers }) => customers.map(read).join()),
          ),
          Customer,
        ],
        options,
      );
    const customer = (name: string) => model('Customer', object({ id: integer, [name]: text, city: text }));

    for (const version of ['1', '3']) {
      it(`fails the converter of version ${version} that reads a former name, until it is corrected`, () => {
        const { lock } = check(shop(customer('name'), ({ name }) => name, {}, version));
        const [step] = check(
          shop(customer('title'), ({ title }) => title, RELEASED, version),
          lock,
        ).steps;
        const after = (read: Step) =>
          messages(check(shop(paste(customer('title'), step), read, RELEASED, version), lock).breaks);
        expect(after(({ name }) => name)).to.eql([
          `Order, version ${version}: had('x') reads Customer's name, which is gone (responses).`,
        ]);
        expect(after(({ city }) => city)).to.have.length(1);
        expect(after(({ title }) => title)).to.eql([]);
      });
    }

    it('fails a converter that cannot take a null which the nested model has gained', () => {
      const { lock } = check(shop(customer('name'), ({ name }) => name.trim()));
      const Nullable = model(
        'Customer',
        object({ id: integer, name: { type: ['string', 'null'] }, city: text }),
      ).version('3', (v: any) => v.retype('name', text, { down: (name: unknown) => name ?? '', up: same }));
      const after = (read: Step) => messages(check(shop(Nullable, read, RELEASED), lock).breaks).join();
      expect(after(({ name }) => name.trim())).to.include(
        "x is made from Customer's name, which may now be null; then its converter throws",
      );
      expect(after(({ name }) => name?.trim())).to.equal('');
    });

    it('fails a converter that reads a field whose unit changed', () => {
      const Customer = model('Customer', object({ debt: integer }));
      const InMills = Customer.version('3', (v: any) =>
        v.retype('debt', integer, { down: (n: number) => n / 10, up: (n: number) => n * 10 }),
      );
      const { lock } = check(shop(Customer, ({ debt }) => debt));
      expect(
        check(
          shop(InMills, ({ debt }) => debt, RELEASED),
          lock,
        ).ok,
      ).to.equal(false);
      expect(
        messages(
          check(
            shop(InMills, ({ debt }) => debt / 10, RELEASED),
            lock,
          ).breaks,
        ),
      ).to.eql([]);
    });
  });

  it('notes a release that publishes a field which a converter hid', () => {
    const User = model('User', object({ card: object({ last4: text, number: text }) })).version(
      '3',
      (v: any) => v.retype('card', object({ last4: text }), { down: same }),
    );
    expect(messages(between(apiOf([User]), apiOf([User], RELEASED)).notices)).to.include(
      'User, version 4: card.number is now sent, and version 3 hid it.',
    );
  });

  it('fails a release that publishes a field which the last version hid', () => {
    const User = model('User', object({ name: text, riskScore: integer })).version('3', (v: any) =>
      v.without('riskScore'),
    );
    const { lock } = check(apiOf([User]));
    const message = 'User, version 4: riskScore is now sent, and version 3 hid it.';
    expect(messages(check(apiOf([User], RELEASED), lock).breaks)).to.eql([message]);
    const format1 = JSON.stringify({ ...JSON.parse(lock), lockFormat: 1, steps: undefined });
    const { ok, notices } = check(apiOf([User], RELEASED), format1);
    expect([ok, messages(notices).includes(message)]).to.eql([true, true]);
  });
});

describe('check, of what a schema library does to a body', () => {
  const inZod = (a: z.ZodType) => z.object({ a });
  const inValibot = (a: v.GenericSchema) => toStandardJsonSchema(v.object({ a }));
  const judged = (before: any, after: any) =>
    messages(between(routed([model('A', before)]), routed([model('A', after)])).breaks);

  it('fails a field that has lost its writeOnly', () => {
    const users = (password: object) => routed([model('User', object({ password }))]);
    const { breaks, steps } = between(users({ ...text, writeOnly: true }), users(text));
    expect([...messages(breaks), ...steps]).to.eql([
      'User, versions 1, 2, 3: password was writeOnly, and is now sent (responses).',
    ]);
  });

  it('fails a route that stops filling in defaults while another goes on', () => {
    const searches = (limit: object, useDefaults: boolean) => {
      const Search = model('Search', object({ 'limit?': limit }));
      const api = apiOf([Search], { useDefaults: true });
      api.route({ path: '/a', query: Search });
      api.route({ path: '/b', query: Search, useDefaults });
      return api;
    };
    const breaks = (limit: object) => messages(between(searches(limit, true), searches(limit, false)).breaks);
    expect(breaks({ ...integer, default: 5 })).to.eql(['/b, versions 1, 2, 3: useDefaults is now off.']);
    expect(breaks(integer)).to.eql([]);
  });

  it('fails a changed default, in a model or on a route', () => {
    for (const schema of [
      (value: string) => inZod(z.string().default(value)),
      (value: string) => inValibot(v.optional(v.string(), value)),
      (value: string) => type({ a: type('string').default(value) }),
      (value: string) => ({ type: 'object', properties: { a: z.string().default(value) } }),
    ]) {
      const message = 'a changed its default from "x" to "y" (requests).';
      expect(judged(schema('x'), schema('y'))).to.eql([`A, versions 1, 2, 3: ${message}`]);
      const onRoute = (value: string) => {
        const api = apiOf([]);
        api.route({ method: 'POST', path: '/a', accepts: schema(value) });
        return api;
      };
      expect(messages(between(onRoute('x'), onRoute('y')).breaks)).to.eql([
        `POST /a, versions 1, 2, 3: ${message}`,
      ]);
    }
  });

  it('passes a default that is not applied, or that differs on each call', () => {
    const annotated = (value: string) => object({ 'a?': { ...text, default: value } });
    expect(judged(annotated('x'), annotated('y'))).to.eql([]);
    const changing = () =>
      z.object({ id: z.string().default(() => crypto.randomUUID()), at: z.date().default(() => new Date()) });
    expect(check(routed([model('A', changing())])).lock).to.not.include('"default"');
  });

  it('fails a new rule that JSON Schema cannot express, and passes its removal', () => {
    for (const [before, after] of [
      [inZod(z.string()), inZod(z.string().regex(/^[a-z]+$/i))],
      [inZod(z.string().regex(/^./i)), inZod(z.string().regex(/^./i).regex(/^a/i))],
      [inZod(z.string()), inZod(z.string().refine((a) => a !== 'admin'))],
      [inZod(z.string()), inZod(z.string()).refine(({ a }) => a !== 'admin')],
      [inValibot(v.string()), inValibot(v.pipe(v.string(), v.regex(/^a/i)))],
      [
        inValibot(v.string()),
        inValibot(
          v.pipe(
            v.string(),
            v.check((a) => a !== 'admin'),
          ),
        ),
      ],
      [type({ a: 'string' }), type({ a: type('string').narrow((a) => a !== 'admin') })],
    ]) {
      expect(judged(before, after).join()).to.include('has a new rule to pass (requests)');
      expect(judged(after, before)).to.eql([]);
    }
  });
});
