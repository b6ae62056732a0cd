import { expect } from 'chai';
import {
  apiOf,
  flag,
  integer,
  list,
  nullable,
  object,
  readOnly,
  refusal,
  text,
  untyped,
} from '../support/models.js';
import { writable } from '../support/writes.js';

const statusOf = async ({ send }, method: string, body: unknown, stored: unknown) =>
  (await send(method, body, ({ applyTo }) => applyTo(stored))).status;

describe('a field of had with up', () => {
  const stored = { assignees: ['a', 'b'] };
  const assignee = (v) =>
    v.had('assignee', nullable(text), ({ assignees }) => assignees[0] ?? null, {
      up: (name) => ({ assignees: name ? [name] : [] }),
    });

  it('keeps the elements of a list that the client cannot see', async () => {
    const route = writable(object({ assignees: list(text) }), (v) =>
      assignee(v).without('assignees', { default: [] }),
    );
    expect(await route.applied('PATCH', { assignee: 'c' }, stored)).to.eql({ assignees: ['c', 'b'] });
    expect(await statusOf(route, 'PATCH', { assignee: null }, stored)).to.equal(422);
  });

  it('sets a list that the client can see as up gives it', async () => {
    const { applied } = writable(object({ assignees: list(text) }), assignee);
    expect(await applied('PATCH', { assignee: 'c' }, stored)).to.eql({ assignees: ['c'] });
    expect(await applied('PATCH', { assignee: null }, stored)).to.eql({ assignees: [] });
  });

  describe('that is optional', () => {
    const [schema, stored] = [object({ name: text, 'nick?': text }), { name: 'a', nick: 'n' }];
    const step = (v) =>
      v.had('alias', text, ({ nick }) => nick, { optional: true, up: (nick) => ({ nick }) });
    const [beside, alone] = [writable(schema, step), writable(schema, (v) => step(v).without('nick'))];

    it('is cleared by a null in a PATCH', async () => {
      for (const { applied } of [beside, alone])
        expect(await applied('PATCH', { alias: null }, stored)).to.eql({ name: 'a' });
    });

    it('is cleared by a PUT without it, unless the client can use the newer field', async () => {
      expect(await alone.applied('PUT', { name: 'a' }, stored)).to.eql({ name: 'a' });
      expect(await beside.changes('PUT', stored, stored)).to.eql({});
    });

    it('stays through a PATCH of another field', async () => {
      expect(await alone.changes('PATCH', { name: 'b' }, stored)).to.eql({ name: 'b' });
    });
  });

  it('is refused if it would read back as another value', async () => {
    const price = writable(object({ cents: integer }), (v) =>
      v.had('price', { type: 'number' }, ({ cents }) => cents / 100, {
        up: (price) => ({ cents: Math.round(price * 100) }),
      }),
    );
    expect(await statusOf(price, 'PATCH', { price: 0.005 }, { cents: 100 })).to.equal(422);
    expect(await statusOf(price, 'PATCH', { price: null }, { cents: 100 })).to.equal(422);
    const admin = writable(object({ role: readOnly(text) }), (v) =>
      v.had('admin', flag, ({ role }) => role === 'admin', {
        up: (admin) => ({ role: admin ? 'admin' : 'user' }),
      }),
    );
    expect(await statusOf(admin, 'PATCH', { admin: true }, { role: 'user' })).to.equal(422);
  });

  it('says so if up gives a field that the newer version lacks', async () => {
    const route = writable(object({ name: text }), (v) =>
      v.had('n', text, ({ name }) => name, { up: (name) => ({ name, risk: 1 }) }),
    );
    expect(await statusOf(route, 'PATCH', { n: 'b' }, { name: 'a' })).to.equal(500);
    expect(route.errors[0].message).to.include("up gave 'risk'");
  });

  const same = (value) => value;
  const olderSteps = {
    rename: [(v) => v.rename('isPrivate', 'hidden'), { hidden: 'y' }],
    mapValues: [(v) => v.mapValues('isPrivate', { y: 'yes' }), { isPrivate: 'yes' }],
    retype: [(v) => v.retype('isPrivate', text, { down: same, up: same }), { isPrivate: 'y' }],
    grouping: [(v) => v.rename('isPrivate', 'flags.private'), { flags: { private: 'y' } }],
    replace: [
      (v) =>
        v.replace(
          ['isPrivate'],
          { is: text },
          { down: ({ isPrivate: is }) => ({ is }), up: ({ is: isPrivate }) => ({ isPrivate }) },
        ),
      { is: 'y' },
    ],
  } as const;
  for (const [verb, [step, echo]] of Object.entries(olderSteps))
    it(`keeps the field that it stands for when it comes back through an older ${verb}`, () => {
      const Repo = untyped(
        'Repo',
        object({ name: text, 'visibility?': { enum: ['public', 'internal', 'private'] } }),
      )
        .version('2', (v) =>
          v.had(
            'isPrivate',
            { enum: ['y', 'n'] },
            ({ visibility }) => (visibility === 'public' ? 'n' : 'y'),
            {
              up: (flag) => ({ visibility: flag === 'y' ? 'private' : 'public' }),
            },
          ),
        )
        .version('1', step);
      const current = { name: 'a', visibility: 'internal' };
      const api = apiOf([Repo], { versions: ['1', '2', '3'] });
      expect(api.upgrade(Repo, { name: 'b', ...echo }, '1', { current })).to.eql({ ...current, name: 'b' });
    });
});

describe('a converter that reads a looked-up field', () => {
  it('does not let its placeholder replace what is stored', () => {
    const Repo = untyped('Repo', object({ name: text, ownerId: integer })).version('1', (v) =>
      v
        .lookUp('owner', object({ login: text }), {
          key: ({ ownerId }) => ownerId,
          load: (ids) => ids.map(() => ({ login: 'l' })),
        })
        .convert(object({ name: text, login: text }), {
          down: ({ name, owner }) => ({ name, login: owner.login }),
          up: ({ name }) => ({ name, ownerId: 1 }),
        }),
    );
    const current = { name: 'a', ownerId: 7 };
    refusal(
      () => apiOf([Repo]).upgrade(Repo, { name: 'a', login: 'l' }, '1', { current }),
      'InvalidStep',
      "'owner'",
    );
  });
});
