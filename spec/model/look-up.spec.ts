import { json, listOf, reply } from 'backcast';
import { csv } from 'backcast/csv';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import { expect } from 'chai';
import { z } from 'zod';
import { apiOf, list, object, orNull, refusal, text, untyped } from '../support/models.js';
import { endpoint, resource, table } from '../support/resource.js';

const USERS = { a: { name: 'Ada', hash: 'secret' }, b: { name: 'Bo' } };
const repos = [...'aba'].map((ownerId, index) => ({ id: `r${index}`, ownerId }));
const failure = (promise: Promise<unknown>) =>
  promise.then(
    () => expect.fail('It did not fail.'),
    (error) => error,
  );

const SCHEMAS = {
  'JSON Schema': [object({ id: text, 'ownerId?': orNull(text) }), object({ name: text })],
  Zod: [z.object({ id: z.string(), ownerId: z.string().nullish() }), z.object({ name: z.string() })],
};

for (const [library, [repo, user]] of Object.entries(SCHEMAS))
  describe(`lookUp, with ${library}`, () => {
    const User = untyped('User', user).version('1', (v) => v.rename('name', 'login'));
    function setUp({ schema = User, ...options }: any = {}, apiOptions: object = {}) {
      const load = table(USERS);
      const Repo = untyped('Repo', repo).version('2', (v) =>
        v.lookUp('owner', schema, { key: ({ ownerId }) => ownerId, load, ...options }),
      );
      return { Repo, calls: load.calls, ...resource([Repo, User], { tenant: 't' }, apiOptions) };
    }
    const owners = async (options: object, stored: object[] = repos) => {
      const { read, Repo } = setUp(options);
      return (await read('2', stored, listOf(Repo))).map(({ owner }) => owner && owner.name);
    };

    it('loads each key once, and converts and filters what it gets', async () => {
      const { read, Repo, calls } = setUp();
      expect(await read('1', repos, listOf(Repo))).to.eql(
        repos.map((each) => ({ ...each, owner: { login: USERS[each.ownerId].name } })),
      );
      expect(calls).to.eql([['a', 'b']]);
    });

    it('loads once, wherever the model is nested', async () => {
      const { read, Repo, calls } = setUp();
      const page = object({
        one: Repo,
        map: { type: 'object', additionalProperties: list(Repo) },
        either: { anyOf: [text, Repo] },
      });
      const { one, map, either } = await read(
        '2',
        { one: repos[0], map: { x: [repos[1]] }, either: repos[2] },
        page,
      );
      expect([one, map.x[0], either].map(({ owner }) => owner.name)).to.eql(['Ada', 'Bo', 'Ada']);
      expect(calls).to.eql([['a', 'b']]);
    });

    it('never loads for a version without the field, for an update, or for no keys', async () => {
      const { api, read, put, patch, create, Repo, calls } = setUp();
      const forged = { ...repos[0], owner: { name: 'Eve' } };
      expect([await read('3', repos[0]), api.convert(Repo, repos[0], '3')]).to.eql([repos[0], repos[0]]);
      expect([
        await create('2', forged),
        await put('2', repos[0], forged),
        await patch('2', repos[0], forged),
      ]).to.eql(Array(3).fill(repos[0]));
      expect(await read('2', [], listOf(Repo))).to.eql([]);
      expect(calls).to.eql([]);
    });

    it('never loads for a version that hides the field again', () => {
      const load = table(USERS);
      const Repo = untyped('Repo', repo)
        .version('2', (v) => v.lookUp('owner', User, { key: () => 'a', load }))
        .version('1', (v) => v.without('owner'));
      expect([apiOf([Repo, User]).convert(Repo, repos[0], '1'), load.calls]).to.eql([repos[0], []]);
    });

    it('takes an array in the order of the keys, even if load sorts them', async () => {
      expect(await owners({ load: (ids) => ids.map((id) => USERS[id]) })).to.eql(['Ada', 'Bo', 'Ada']);
      expect(await owners({ load: (ids) => ids.reverse().map((id) => USERS[id]) })).to.eql([
        'Ada',
        'Bo',
        'Ada',
      ]);
      expect(await owners({ load: (ids) => ids.splice(0).map((id) => USERS[id]) })).to.eql([
        'Ada',
        'Bo',
        'Ada',
      ]);
    });

    it('takes equal objects for one key, and gives both functions the context', async () => {
      const asked: unknown[] = [];
      const key = ({ ownerId }, { tenant }) => ({ tenant, ownerId });
      const load = (keys, context) => (
        asked.push(keys.length, context),
        new Map(keys.map((each) => [{ ...each }, USERS[each.ownerId]]))
      );
      expect(await owners({ key, load })).to.eql(['Ada', 'Bo', 'Ada']);
      expect(asked).to.eql([2, { tenant: 't' }]);
    });

    it('leaves an optional field out, and sends null for a nullable one, if there is no key', async () => {
      const orphans = [{ id: 'r' }, { id: 'r', ownerId: null }];
      expect(await owners({ optional: true }, [...orphans, { id: 'r', ownerId: 'gone' }])).to.eql(
        Array(3).fill(undefined),
      );
      expect(await owners({ schema: orNull(User) }, orphans)).to.eql([null, null]);
    });

    const thrown = new Error('password=1');
    const faults: [string, object][] = [
      [
        'load throws',
        {
          load: () => {
            throw thrown;
          },
        },
      ],
      ['load rejects', { load: () => Promise.reject(thrown) }],
      ['load lacks a key', { load: table({ a: USERS.a }) }],
      ['load gives too few elements', { load: () => [USERS.a] }],
      ['load gives a plain object', { load: () => USERS }],
      [
        'key throws',
        {
          key: () => {
            throw thrown;
          },
        },
      ],
      ['key gives none', { key: () => undefined }],
    ];
    for (const [title, options] of faults)
      it(`answers 500 and names the step if ${title}`, async () => {
        const { api, Repo, errors } = setUp(options);
        const answer = await endpoint(api, { returns: listOf(Repo) }, () => repos)('2');
        expect([answer.status, answer.text.includes('password'), errors.length]).to.eql([500, false, 1]);
        expect(errors[0].message).to.include("Repo, version 2: lookUp('owner')");
      });

    it('checks what it loads', async () =>
      expect((await failure(owners({ load: table({ a: {}, b: {} }) }))).message).to.include('/0/owner/name'));

    it('loads for the model of an error', async () => {
      const { api, Repo } = setUp();
      const answer = await endpoint(api, { errors: { 409: Repo } }, () => reply(repos[0], { status: 409 }))(
        '2',
      );
      expect([answer.status, answer.json.owner]).to.eql([409, { name: 'Ada' }]);
    });

    it('keeps the values of two responses apart', async () => {
      const { api, Repo } = setUp({
        load: async (ids, { name, wait }) => (await wait, ids.map(() => ({ name }))),
      });
      const second = api.convertAsync(Repo, repos[0], '2', { context: { name: 'second' } });
      const first = api.convertAsync(Repo, repos[0], '2', { context: { name: 'first', wait: second } });
      expect((await Promise.all([first, second])).map(({ owner }) => owner.name)).to.eql(['first', 'second']);
    });

    it('has async forms outside HTTP, which the plain ones point to', async () => {
      const { api, Repo } = setUp();
      const seen = { ...repos[0], owner: { name: 'Ada' } };
      expect(await api.convertAsync(Repo, repos[0], '2')).to.eql(seen);
      expect(await api.stringifyAsync(Repo, repos[0], '2')).to.equal(JSON.stringify(seen));
      expect(Buffer.from(await api.serializeAsync(Repo, repos[0], '2')).toString()).to.equal(
        JSON.stringify(seen),
      );
      expect(await api.convertAsync(Repo, repos[0], '3')).to.eql(repos[0]);
      expect((await failure(api.convertAsync(Repo, repos[0], '9'))).code).to.equal('UnsupportedApiVersion');
      for (const method of ['convert', 'stringify', 'serialize'])
        expect(() => api[method](Repo, repos[0], '2')).to.throw(`${method}Async`);
    });

    const formats = [json(), xml(), csv(), ndjson(), msgpack()];
    for (const { name, mediaTypes } of formats)
      for (const validateResponses of [false, true])
        it(`writes in ${name} what had would${validateResponses ? ', validated' : ''}, as a list or a stream`, async () => {
          const { api, Repo, calls } = setUp({}, { formats, validateResponses, defaultVersion: '1' });
          const Twin = untyped('Repo', repo).version('2', (v) =>
            v.had('owner', User, ({ ownerId }) => USERS[ownerId]),
          );
          const many = Array.from({ length: 400 }, () => repos).flat();
          const bytes = async (of: unknown, Model: any, result: () => unknown) => {
            const answer = await endpoint(
              of,
              { returns: listOf(Model) },
              result,
            )('1', { headers: { accept: mediaTypes[0] } });
            expect(answer.status).to.equal(200);
            return answer.bytes.toString('latin1');
          };
          const expected = await bytes(
            apiOf([Twin, User], { formats, defaultVersion: '1' }),
            Twin,
            () => many,
          );
          expect(expected).to.include('Ada');
          expect(await bytes(api, Repo, () => many)).to.equal(expected);
          expect(calls).to.eql([['a', 'b']]);
          expect(
            await bytes(api, Repo, async function* () {
              yield* many;
            }),
          ).to.equal(expected);
          expect(calls.length).to.be.below(many.length / 20);
          for (const keys of calls) expect(keys).to.eql([...new Set(keys)]);
        });

    it('answers 500 if the first batch of a stream cannot be loaded', async () => {
      const { api, Repo, errors } = setUp({ load: () => Promise.reject(thrown) });
      const answer = await endpoint(api, { returns: listOf(Repo) }, async function* () {
        yield* repos;
      })('2');
      expect([answer.status, errors[0].cause]).to.eql([500, thrown]);
    });
  });

describe('lookUp', () => {
  const byId = ({ id }) => id;

  it('waits for the keys that another look-up reveals, so as to load once', async () => {
    const [users, teams] = [table({ a: { id: 'a' }, b: { id: 'b' } }), table({ t: { id: 'b' } })];
    const Team = untyped('Team', object({ id: text })).version('2', (v) =>
      v.lookUp('lead', object({ id: text }), { key: byId, load: users }),
    );
    const Repo = untyped('Repo', object({ id: text })).version('2', (v) =>
      v
        .lookUp('owner', object({ id: text }), { key: byId, load: users })
        .lookUp('team', Team, { key: () => 't', load: teams }),
    );
    expect(await resource([Repo, Team]).read('2', { id: 'a' })).to.eql({
      id: 'a',
      owner: { id: 'a' },
      team: { id: 'b', lead: { id: 'b' } },
    });
    expect([teams.calls, users.calls]).to.eql([[['t']], [['a', 'b']]]);
  });

  it('takes a bigint and a number for one key', async () => {
    const load = () => new Map([[1n, 'Ada']]);
    const Repo = untyped('Repo', object({})).version('2', (v) =>
      v.lookUp('by', text, { key: () => 1, load }),
    );
    expect(await resource([Repo]).read('2', {})).to.eql({ by: 'Ada' });
  });

  const managed = (rows: Record<string, unknown>) => {
    const load = table(rows);
    const Person = untyped('Person', object({ 'bossId?': text })).version('2', (v) =>
      v
        .lookUp('boss', { $ref: 'Person' }, { key: ({ bossId }) => bossId, load, optional: true })
        .without('bossId'),
    );
    return { load, Person, ...resource([Person]) };
  };

  it('loads a model that looks itself up, a level at a time', async () => {
    const { read, load, Person } = managed({ a: { bossId: 'c' }, b: { bossId: 'a' }, c: {} });
    expect(await read('2', [{ bossId: 'a' }, { bossId: 'b' }], list(Person))).to.eql([
      { boss: { boss: {} } },
      { boss: { boss: { boss: {} } } },
    ]);
    expect(load.calls).to.eql([['a', 'b'], ['c']]);
  });

  it('fails on rows that refer to each other', async () =>
    expect(
      (await failure(managed({ a: { bossId: 'b' }, b: { bossId: 'a' } }).read('2', { bossId: 'a' }))).message,
    ).to.include('contains itself'));

  it("finds a row in a Map whose keys are the rows' own ObjectIds", async () => {
    const load = () => new Map([[{ toJSON: () => 'r' }, USERS.a]]);
    const Repo = untyped('Repo', object({ id: text })).version('1', (v) =>
      v.lookUp('owner', object({ name: text }), { key: byId, load }),
    );
    await resource([Repo]).shows('1', { id: 'r' }, { id: 'r', owner: { name: 'Ada' } });
  });

  const stored = { id: 'r' };
  const older: [string, (v: any) => unknown, object][] = [
    ['had', (v) => v.had('name', text, ({ owner }) => owner.name).without('owner'), { id: 'r', name: 'Ada' }],
    ['retype', (v) => v.retype('owner', text, { down: ({ name }) => name }), { id: 'r', owner: 'Ada' }],
    ['mapValues', (v) => v.mapValues('owner.name', { Ada: 'A' }), { id: 'r', owner: { name: 'A' } }],
    [
      'replace',
      (v) => v.replace(['owner'], { by: text }, { down: ({ owner }) => ({ by: owner.name }) }),
      { id: 'r', by: 'Ada' },
    ],
    [
      'convert',
      (v) =>
        v.convert(object({ id: text, by: text }), {
          down: ({ id, owner }) => ({ id, by: owner.name }),
          up: ({ id }) => ({ id }),
        }),
      { id: 'r', by: 'Ada' },
    ],
    [
      'lookUp',
      (v) => v.lookUp('mail', text, { key: ({ owner }) => owner.name, load: table({ Ada: '@' }) }),
      { id: 'r', owner: { name: 'Ada' }, mail: '@' },
    ],
  ];
  for (const [verb, step, seen] of older)
    it(`gives its value to an older ${verb}`, async () => {
      const load = table({ r: USERS.a });
      const Repo = untyped('Repo', object({ id: text }))
        .version('2', (v) => v.lookUp('owner', object({ name: text }), { key: byId, load }))
        .version('1', step);
      await resource([Repo]).shows('1', stored, seen);
      expect(load.calls).to.eql([['r']]);
    });

  for (const [options, message] of [
    [undefined, 'a function for key'],
    [{ key: byId }, 'a function for load'],
    [{ key: async () => 1 }, 'async key'],
    [{ key: byId, load: byId, up: byId }, 'no option up'],
  ] as const)
    it(`says "${message}" at start-up`, () =>
      void refusal(
        () => apiOf([untyped('Repo', object({})).version('1', (v) => v.lookUp('a', text, options))]),
        'InvalidStep',
        "lookUp('a')",
        message,
      ));
});
