import { model } from 'backcast';
import { expect } from 'chai';
import { z } from 'zod';
import { check } from 'backcast/contracts';
import { apiOf, integer, object, text } from '../support/models.js';
import { between, messages } from './check-support.js';

const ADA = { id: 1, first: 'Ada', last: 'King Lovelace' };
const join = ({ first, last }: any) => ({ name: `${first} ${last}` });
const splitAt =
  (find: 'indexOf' | 'lastIndexOf') =>
  ({ name }: any) => ({
    first: name.slice(0, name[find](' ')),
    last: name.slice(name[find](' ') + 1),
  });

function people({
  examples = [ADA] as object[],
  fields = {},
  down = join,
  up = splitAt('indexOf') as any,
} = {}) {
  const schema = object(
    { id: { ...integer, readOnly: true }, first: text, last: text, ...fields },
    { examples },
  );
  return apiOf([
    model('Person', schema).version('1', (v: any) =>
      v.replace(['first', 'last'], { name: text }, { down, up }),
    ),
  ]);
}

describe('check, of examples', () => {
  const shouting = ({ first, last }: any) => ({ name: `${first} ${last.toUpperCase()}` });
  const drift =
    'Person, version 1: name of example 1 was sent as "Ada King Lovelace", and now as "Ada KING LOVELACE".';

  it('finds nothing in converters that hold', () => {
    expect(between(people(), people())).to.deep.include({ ok: true, notices: [] });
  });

  it('catches a down converter that drifts, even if the example is edited or deleted with it', () => {
    for (const examples of [[ADA], [{ ...ADA, first: 'Grace' }], []])
      expect(messages(between(people(), people({ down: shouting, examples })).breaks)).to.eql([drift]);
  });

  it('catches an up converter that drifts, though it still makes the round trip', () => {
    expect(messages(between(people(), people({ up: splitAt('lastIndexOf') })).breaks)).to.include(
      'Person, version 1: first of example 1 was read as "Ada", and now as "Ada King".',
    );
  });

  it('passes examples that are edited, added, reordered or deleted', () => {
    const grace = { id: 2, first: 'Grace', last: 'Hopper' };
    for (const examples of [[grace], [grace, ADA], []])
      expect(messages(between(people(), people({ examples })).breaks)).to.eql([]);
  });

  it('passes a new field, whether or not the example has it', () => {
    const fields = { age: integer };
    expect(between(people(), people({ fields, examples: [{ ...ADA, age: 36 }] })).ok).to.equal(true);
    const { ok, notices } = between(people(), people({ fields }));
    expect(ok).to.equal(true);
    expect(messages(notices).join()).to.include(
      'example 1 was not tried: it does not fit its own schema (/age',
    );
  });

  it('follows an example into a new version, and holds the new step to it', () => {
    const before = apiOf([
      model('Item', object({ price: { type: 'number' } }, { examples: [{ price: 12.5 }] })),
    ]);
    const after = (divisor: number) => {
      const Item = model('Item', object({ cents: integer }, { examples: [{ cents: 1250 }] })).version(
        '3',
        (v: any) =>
          v.replace(
            ['cents'],
            { price: { type: 'number' } },
            { down: ({ cents }: any) => ({ price: cents / divisor }) },
          ),
      );
      return apiOf([Item], { versions: ['1', '2', '3', '4'] });
    };
    expect(between(before, after(100)).ok).to.equal(true);
    expect(messages(between(before, after(10)).breaks)).to.eql([
      'Item, versions 1, 2, 3: price of example 1 was sent as 12.5, and now as 125.',
    ]);
  });

  it('blames an example, not a step, if it still has the name that a field had', () => {
    const named = (name: string) =>
      model('Item', object({ [`${name}?`]: text }, { examples: [{ mail: 'a@b' }] }));
    const { ok, notices } = between(
      apiOf([named('mail')]),
      apiOf([named('email').version('3', (v: any) => v.rename('email', 'mail'))]),
    );
    expect([ok, ...messages(notices)]).to.eql([true, 'Item: example 1 has a field that the model lacks.']);
  });

  it('passes a field that a new version computes from one that older clients cannot write', () => {
    const before = model('Item', object({ isPro: { type: 'boolean' } }, { examples: [{ isPro: true }] }));
    const after = model('Item', object({ plan: text }, { examples: [{ plan: 'pro' }] })).version(
      '3',
      (v: any) =>
        v
          .had('isPro', { type: 'boolean' }, ({ plan }: any) => plan === 'pro')
          .without('plan', { default: 'free' }),
    );
    expect(
      messages(between(apiOf([before]), apiOf([after], { versions: ['1', '2', '3', '4'] })).breaks),
    ).to.eql([]);
  });

  it('fails an example that does not come back as it was sent, with no lock too', () => {
    expect(messages(check(people({ up: ({ name }: any) => ({ first: name, last: '?' }) })).breaks)).to.eql([
      'Person, version 1: example 1 fails the round trip: name is sent as "Ada King Lovelace" and comes back as "Ada King Lovelace ?".',
    ]);
  });

  it('fails a converter that throws, either way', () => {
    const thrower = (): never => {
      throw new Error('no name');
    };
    expect(
      [{ down: thrower }, { up: thrower }].flatMap((part) => messages(check(people(part)).breaks)),
    ).to.eql([
      'Person, version 1: example 1 cannot be converted: a converter threw no name.',
      'Person, version 1: example 1 fails the round trip: a converter threw no name.',
    ]);
  });

  it('makes the round trip past hidden, computed, secret and lossy fields', () => {
    const Account = model(
      'Account',
      object(
        { password: { ...text, writeOnly: true }, plan: text, state: { enum: ['on', 'trial'] } },
        { examples: [{ password: 'x', plan: 'pro', state: 'trial' }] },
      ),
    ).version('1', (v: any) =>
      v
        .had('isPro', { type: 'boolean' }, ({ plan }: any) => plan === 'pro')
        .without('plan', { default: 'free' })
        .mapValues('state', { trial: 'on' }),
    );
    expect(between(apiOf([Account]), apiOf([Account]))).to.deep.include({ breaks: [], notices: [] });
  });

  it('gives converters the context, and says so when they lack one', () => {
    const Item = model('Item', object({ id: integer }, { examples: [{ id: 1 }] })).version('1', (v: any) =>
      v.had('owner', text, ({ id }: any, context: any) => context.owners.get(id)),
    );
    const { ok, notices } = check(apiOf([Item]));
    expect([ok, notices[0].kind, notices[0].message.includes('context')]).to.eql([
      true,
      'example-skipped',
      true,
    ]);
    expect(check(apiOf([Item]), undefined, { context: { owners: new Map([[1, 'Ada']]) } }).lock).to.include(
      '"owner": "Ada"',
    );
  });

  it('keeps dates and large integers exact', () => {
    const Event = model(
      'Event',
      z.object({ at: z.date() }).meta({ examples: [{ at: new Date(1000) }] }),
    ).version('1', (v: any) =>
      v.retype('at', integer, { down: (at: Date) => at.getTime(), up: (time: number) => new Date(time) }),
    );
    const Big = model(
      'Big',
      object({ n: { ...integer, format: 'int64' } }, { examples: [{ n: 2n ** 62n + 1n }] }),
    );
    const { lock, breaks, notices } = check(apiOf([Event, Big]));
    expect([...messages(breaks), ...messages(notices)]).to.eql([]);
    expect(lock).to.include('"at": 1000').and.include('4611686018427387905');
    expect(check(apiOf([Event, Big]), lock)).to.deep.include({ ok: true, lock });
  });
});
