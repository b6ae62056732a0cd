import { InvalidValueError, reply } from 'backcast';
import { expect } from 'chai';
import { z } from 'zod';
import {
  apiOf,
  flag,
  integer,
  list,
  nullable,
  object,
  orNull,
  readOnly,
  refusal,
  text,
  thing,
  untyped,
} from '../support/models.js';
import { blamed, endpoint, resource } from '../support/resource.js';

const VISIBILITIES = ['public', 'private', 'internal'] as const;
const REPOS = {
  'JSON Schema': object({
    name: text,
    'visibility?': { enum: VISIBILITIES },
    'downloads?': integer,
    'risk?': integer,
  }),
  Zod: z.object({
    name: z.string(),
    visibility: z.enum(VISIBILITIES).optional(),
    downloads: z.int().optional(),
    risk: z.int().optional(),
  }),
};
const alias = (v: any) =>
  v.had('isPrivate', flag, ({ visibility }) => visibility === 'private', {
    up: (isPrivate) => ({ visibility: isPrivate ? 'private' : 'public' }),
  });

for (const [library, schema] of Object.entries(REPOS)) {
  const Repo = untyped('Repo', schema);
  const stepped = (step: (v: any) => unknown) => resource([Repo.version('2', step)]);

  describe(`always and restore, with ${library}`, () => {
    const Public = Repo.always((v) => v.without('risk', { default: 0 }).without('downloads')).version(
      '2',
      (v) => v.restore('downloads'),
    );
    const { api, shows, create, put, patch } = resource([
      Public.version('1', (v) => v.rename('downloads', 'count')),
    ]);
    const stored = { name: 'a', downloads: 5, risk: 9 };

    it('show a field only from the version that restores it', async () => {
      await shows('3', stored, { name: 'a' });
      await shows('2', stored, { name: 'a', downloads: 5 });
      await shows('1', stored, { name: 'a', count: 5 });
      expect(api.schema(Repo, '3').properties).to.have.keys('name', 'visibility');
      expect(api.schema(Repo, '1').properties).to.have.keys('name', 'visibility', 'count');
    });

    it('let only those versions write it', async () => {
      const body = { name: 'a', downloads: 6, count: 7, risk: 1 };
      expect(await put('3', stored, body)).to.eql(stored);
      expect(await put('2', stored, body)).to.eql({ ...stored, downloads: 6 });
      expect(await create('1', body)).to.eql({ name: 'a', downloads: 7, risk: 0 });
      expect(await patch('1', stored, { count: null })).to.eql({ name: 'a', risk: 9 });
      expect(blamed(await patch('1', stored, { count: 'x' }))).to.eql(['/count']);
    });

    it('hold for a version that is added later', () =>
      expect(apiOf([Public], { versions: ['1', '2', '3', '4'] }).convert(Repo, stored, '4')).to.eql({
        name: 'a',
      }));
  });

  describe(`defaulted, with ${library}`, () => {
    const { api, create, put, patch, shows } = stepped((v) => v.defaulted('visibility', 'public'));
    const stored = { name: 'a', visibility: 'private' };

    it('fills what a POST or a PUT of that version leaves out', async () => {
      expect(await create('1', { name: 'a' })).to.eql({ name: 'a', visibility: 'public' });
      expect(await put('2', stored, { name: 'a' })).to.eql({ name: 'a', visibility: 'public' });
      expect(await create('2', stored)).to.eql(stored);
      expect(await create('3', { name: 'a' })).to.eql({ name: 'a' });
    });

    it('fills no response, and no PATCH that leaves the field out', async () => {
      await shows('2', { name: 'a' }, { name: 'a' });
      expect(await patch('2', stored, { name: 'b' })).to.eql({ ...stored, name: 'b' });
      expect(await patch('2', { name: 'a' }, { name: 'b' })).to.eql({ name: 'b' });
    });

    it('is published', () => expect(api.schema(Repo, '2').properties.visibility.default).to.equal('public'));

    for (const value of ['pubic', 3])
      it(`refuses ${value} at start-up`, () =>
        void refusal(
          () => stepped((v) => v.defaulted('visibility', value)),
          'InvalidStep',
          "defaulted('visibility')",
          'cannot hold',
        ));
  });

  describe(`had with up, with ${library}`, () => {
    const { shows, create, put, patch } = stepped(alias);
    const stored = { name: 'a', visibility: 'internal' };

    it('does not run up for the value that the client read', async () => {
      await shows('2', stored, { ...stored, isPrivate: false });
      expect(await patch('2', stored, { name: 'b', isPrivate: false })).to.eql({ ...stored, name: 'b' });
      expect(await put('2', stored, { name: 'b', isPrivate: false })).to.eql({ ...stored, name: 'b' });
    });

    it('writes the newer field for another value', async () => {
      const written = { name: 'a', visibility: 'private' };
      expect(await put('2', stored, { ...stored, isPrivate: true })).to.eql(written);
      expect(await patch('1', stored, { isPrivate: true })).to.eql(written);
      expect(await create('2', { name: 'a', isPrivate: true })).to.eql(written);
    });

    it('lets a newer field that the client changed win', async () => {
      const body = { name: 'a', visibility: 'public', isPrivate: true };
      expect(await put('2', stored, body)).to.eql({ name: 'a', visibility: 'public' });
      expect(await create('2', body)).to.eql({ name: 'a', visibility: 'public' });
    });

    it('does not require the field, but validates it', async () => {
      expect(await create('2', { name: 'a' })).to.eql({ name: 'a' });
      expect(blamed(await create('2', { name: 'a', isPrivate: 'yes' }))).to.eql(['/isPrivate']);
    });

    const defaulting = (v: any) => v.defaulted('visibility', 'public');
    for (const [order, step] of Object.entries({
      before: (v: any) => defaulting(alias(v)),
      after: (v: any) => alias(defaulting(v)),
    }))
      it(`wins over a default, if it comes ${order} that`, async () => {
        const { create, put } = stepped(step);
        const [body, written] = [
          { name: 'a', isPrivate: true },
          { name: 'a', visibility: 'private' },
        ];
        expect(await create('2', body)).to.eql(written);
        expect(await put('2', stored, body)).to.eql(written);
        expect(await put('2', written, body)).to.eql(written);
      });

    it('can stand for another such field', async () => {
      const { patch } = stepped((v) =>
        alias(v).had('isOpen', flag, ({ isPrivate }) => !isPrivate, {
          up: (isOpen) => ({ isPrivate: !isOpen }),
        }),
      );
      expect(await patch('2', stored, { isOpen: false })).to.eql({ name: 'a', visibility: 'private' });
    });
  });
}

describe('always', () => {
  const Thing = untyped('Thing', object({ a: text }));

  it('refuses to follow a version', () =>
    void refusal(() => Thing.version('1', (v) => v).always((v) => v), 'InvalidStep', 'before any version'));

  it('is named in an error', () =>
    void refusal(
      () => apiOf([Thing.always((v) => v.without('b'))]),
      'InvalidStep',
      "Thing, always: without('b') names no field",
    ));

  it("runs in the order written, and before the newest version's own step", () => {
    const Renamed = Thing.always((v) => v.rename('a', 'b'))
      .always((v) => v.rename('b', 'c'))
      .version('3', (v) => v.rename('c', 'd'));
    expect(apiOf([Renamed]).convert(Thing, { a: 'x' }, '3')).to.eql({ d: 'x' });
  });
});

describe('restore', () => {
  const Shop = untyped('Shop', object({ address: object({ city: text, 'zip?': text }), 'zip?': text }));
  const stored = { address: { city: 'Oslo', zip: 'inner' }, zip: 'outer' };
  const hiding = Shop.always((v) => v.without('address.zip').without('zip'));

  it('tells two fields of one name apart, and follows an object that was renamed', async () => {
    const Restored = hiding
      .version('2', (v) => v.rename('address', 'place').restore('zip'))
      .version('1', (v) => v.restore('place.zip'));
    const { shows } = resource([Restored]);
    await shows('2', stored, { place: { city: 'Oslo' }, zip: 'outer' });
    await shows('1', stored, { place: stored.address, zip: 'outer' });
  });

  it('brings back an object that renames had emptied', () =>
    resource([
      hiding
        .version('2', (v) => v.rename('address.city', 'city'))
        .version('1', (v) => v.restore('address.zip')),
    ]).shows('1', stored, { city: 'Oslo', address: { zip: 'inner' } }));

  it('keeps hidden what was hidden inside the field', () =>
    resource([
      hiding
        .always((v) => v.without('address', { default: { city: '' } }))
        .version('1', (v) => v.restore('address')),
    ]).shows('1', stored, { address: { city: 'Oslo' } }));

  it('undoes a without of a version, any number of times', async () => {
    const { shows } = resource([
      Shop.version('3', (v) => v.without('zip'))
        .version('2', (v) => v.restore('zip').without('zip'))
        .version('1', (v) => v.restore('zip')),
    ]);
    await shows('2', stored, { address: stored.address });
    await shows('1', stored, stored);
  });

  const mistakes: [string, (v: any) => unknown, string][] = [
    ['a field that nothing hides', (v) => v.restore('address'), 'names no field that a newer step hides'],
    [
      'a name that is taken',
      (v) => v.had('zip', text, () => '').restore('zip'),
      "collides with the field 'zip'",
    ],
    [
      'a field whose object a converter replaced',
      (v) => v.convert(object({}), { down: () => ({}) }).restore('zip'),
      'restore the field before that verb',
    ],
  ];
  for (const [title, step, message] of mistakes)
    it(`refuses ${title}`, () =>
      void refusal(
        () => apiOf([hiding.version('1', step)]),
        'InvalidStep',
        'Shop, version 1: restore(',
        message,
      ));
});

describe('defaulted', () => {
  it("comes before a library's own default", () =>
    expect(
      thing(z.object({ mode: z.enum(['new', 'old']).default('new') }), (v) => v.defaulted('mode', 'old')).up(
        {},
      ),
    ).to.eql({ mode: 'old' }));

  it('gives each body its own copy, and makes no object to hold it', () => {
    const { up } = thing(object({ 'o?': object({ tags: list(text) }) }), (v) => v.defaulted('o.tags', []));
    up({ o: {} }).o.tags.push('changed');
    expect([up({ o: {} }), up({})]).to.eql([{ o: { tags: [] } }, {}]);
  });

  it('gives way to an older default, and holds through older verbs', () => {
    const Thing = untyped('Thing', object({ a: integer })).version('2', (v) => v.defaulted('a', 2));
    const up = (step: (v: any) => unknown) => apiOf([Thing.version('1', step)]).upgrade(Thing, {}, '1');
    expect(up((v) => v.defaulted('a', 1))).to.eql({ a: 1 });
    expect(up((v) => v.without('a'))).to.eql({ a: 2 });
    expect(up((v) => v.rename('a', 'o.b'))).to.eql({ a: 2 });
    expect(up((v) => v.retype('a', text, { down: String, up: Number }))).to.eql({ a: 2 });
  });

  const mistakes: [unknown[], string][] = [
    [['a'], 'needs the value'],
    [['a', () => 'x'], 'needs the value'],
    [['id', 'x'], 'no request can hold'],
    [['b', 'x'], 'names no field. Version 2 has id, a'],
  ];
  for (const [args, message] of mistakes)
    it(`refuses (${args.join(', ')})`, () =>
      void refusal(
        () => thing(object({ id: readOnly(text), a: text }), (v) => v.defaulted(...args)),
        'InvalidStep',
        message,
      ));
});

describe("had's up", () => {
  const writing = (up: unknown) => thing(object({ a: text }), (v) => v.had('b', text, ({ a }) => a, { up }));
  const write = (up: unknown) => () => writing(up).up({ a: 'x', b: 'y' }, { a: 'x' });

  it('refuses a value with InvalidValueError', () => {
    const up = () => {
      throw new InvalidValueError('is taken');
    };
    expect(refusal(write(up), 'InvalidBody').errors).to.eql([{ pointer: '/b', detail: 'is taken' }]);
  });

  it('writes into an object of which the client changed another field', () => {
    const { up } = thing(object({ address: object({ city: text, 'zip?': text }) }), (v) =>
      v.had('zip', text, ({ address }) => address.zip, {
        optional: true,
        up: (zip) => ({ address: { zip } }),
      }),
    );
    const stored = { address: { city: 'Oslo', zip: '01' } };
    const written = { address: { city: 'Bergen', zip: '50' } };
    expect(up({ address: { city: 'Bergen' }, zip: '50' })).to.eql(written);
    expect(up({ address: { city: 'Bergen', zip: '01' }, zip: '50' }, stored)).to.eql(written);
    expect(up({ ...written, zip: '99' }, stored)).to.eql(written);
    expect(up({ address: { city: 'Bergen' }, zip: '01' }, stored)).to.eql({
      address: { city: 'Bergen', zip: '01' },
    });
  });

  it('is named if it gives no newer field', () =>
    void refusal(
      write((c) => ({ c })),
      'ConverterFailed',
      "Thing, version 1: had('b')",
    ));
  it('may not be async', () => void refusal(() => writing(async () => ({})), 'InvalidStep', 'async up'));
});

describe('paths', () => {
  const Order = object({
    note: text,
    lines: list(object({ id: text, cents: integer, currency: text })),
    'ship?': orNull(object({ zip: text })),
  });
  const stored = { note: 'n', lines: [{ id: 'l', cents: 5, currency: 'EUR' }] };

  it('give had the object that holds the field, if there is one', () => {
    const { down, up } = thing(Order, (v) =>
      v
        .had('lines[].euros', { type: 'number' }, ({ cents }) => cents / 100, {
          up: (euros) => ({ cents: euros * 100 }),
        })
        .had('ship.area', text, ({ zip }) => zip[0]),
    );
    const lines = [{ ...stored.lines[0], euros: 0.05 }];
    expect(down({ ...stored, ship: { zip: '01' } })).to.eql({
      note: 'n',
      lines,
      ship: { zip: '01', area: '0' },
    });
    expect(down({ ...stored, ship: null })).to.eql({ note: 'n', lines, ship: null });
    expect(up({ note: 'n', lines: [{ ...lines[0], euros: 2 }] }, stored).lines).to.eql([
      { id: 'l', cents: 200, currency: 'EUR' },
    ]);
  });

  it('are names with a dot, where no object begins so', () =>
    expect(
      thing(Order, (v) =>
        v.had('note.size', integer, ({ note }) => note.length).had('x.y', integer, () => 0),
      ).down(stored),
    ).to.eql({ ...stored, 'note.size': 1, 'x.y': 0 }));

  for (const name of ['price', 'lines[].price'])
    it(`let replace work in each element, with its output called ${name}`, () => {
      const { down, up } = thing(Order, (v) =>
        v.replace(
          ['lines[].cents', 'lines[].currency'],
          { [name]: text },
          {
            down: ({ cents, currency }) => ({ price: `${cents} ${currency}` }),
            up: ({ price }) => ({ cents: parseInt(price), currency: price.slice(-3) }),
          },
        ),
      );
      const older = { note: 'n', lines: [{ id: 'l', price: '5 EUR' }] };
      expect([down(stored), up(older)]).to.eql([older, stored]);
    });

  it('must lead replace to one object', () =>
    void refusal(
      () => thing(Order, (v) => v.replace(['note', 'ship.zip'], { a: text }, { down: () => ({}) })),
      'InvalidStep',
      'different objects',
    ));

  it('do not reach into a model', () => {
    const User = untyped('User', object({ name: text }));
    refusal(
      () => thing(object({ user: User }), (v) => v.had('user.nick', text, () => ''), [User]),
      'InvalidStep',
      'Put the step on User',
    );
  });
});

describe('optional', () => {
  it("lets retype's field be absent, both ways", () => {
    const { down, up, schema } = thing(object({ limit: integer }), (v) =>
      v.retype('limit', text, {
        optional: true,
        down: (limit) => (limit ? String(limit) : undefined),
        up: (limit) => Number(limit ?? 0),
      }),
    );
    expect([down({ limit: 0 }), down({ limit: 2 })]).to.eql([{}, { limit: '2' }]);
    expect([up({}), up({ limit: '2' }), up({}, { limit: 2 })]).to.eql([
      { limit: 0 },
      { limit: 2 },
      { limit: 0 },
    ]);
    expect(schema().required ?? []).to.eql([]);
  });

  const splitting = (optional: unknown) =>
    thing(object({ name: text }), (v) =>
      v.replace(
        ['name'],
        { first: text, last: text },
        {
          optional,
          down: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ')[1] }),
          up: ({ first = 'Anon', last }) => ({ name: last ? `${first} ${last}` : first }),
        },
      ),
    );

  it("names some of replace's fields", () => {
    const { down, up, schema } = splitting(['last']);
    expect([down({ name: 'Ada' }), up({ first: 'Ada' }), schema().required]).to.eql([
      { first: 'Ada' },
      { name: 'Ada' },
      ['first'],
    ]);
  });

  it('means all of them if it is true', () => expect(splitting(true).up({})).to.eql({ name: 'Anon' }));
  it('refuses a name that replace lacks', () =>
    void refusal(() => splitting(['middle']), 'InvalidStep', "'middle'", 'first, last'));

  it('refuses what is no field', () =>
    void refusal(
      () =>
        thing(object({ a: list(text) }), (v) => v.retype('a[]', integer, { optional: true, down: Number })),
      'InvalidStep',
      'only a field',
    ));
});

describe('a step with no down', () => {
  const { api, Thing, up, down } = thing(object({ a: integer, 'b?': text }), (v) =>
    v.retype('a', text, { up: Number }),
  );

  it('serves a model that is only accepted', () => {
    api.route({ accepts: Thing });
    expect([up({ a: '1' }), up({ a: '2', b: 'x' }, { a: 1, b: 'x' })]).to.eql([{ a: 1 }, { a: 2, b: 'x' }]);
  });

  it('keeps its field in a PATCH of another', async () =>
    expect(await resource([Thing]).patch('1', { a: 1 }, { b: 'x' })).to.eql({ a: 1, b: 'x' }));

  it('stops a route that returns the model', () => {
    expect(() => api.route({ returns: list(Thing) })).to.throw("retype('a') has no down");
    expect(String(refusal(() => down({ a: 1 }), 'ConverterFailed', "retype('a')").cause)).to.include(
      'has no down',
    );
    api.route({ returns: Thing, since: '2' });
  });

  it('needs an up', () =>
    void refusal(
      () => thing(object({ a: integer }), (v) => v.retype('a', text, {})),
      'InvalidStep',
      'needs a function',
    ));
});

describe('a retype that wraps the model in a list', () => {
  const wrapping = (step: (v: any) => unknown) => {
    const Account = untyped('Account', object({ id: text, name: text, 'note?': text })).version('2', step);
    const Bank = untyped('Bank', object({ accounts: list(Account) })).version('2', (v) =>
      v.retype('accounts[]', object({ Account }), {
        down: (account) => ({ Account: account }),
        up: (wrapper) => wrapper.Account,
      }),
    );
    return resource([Bank, Account]);
  };

  it("matches the wrappers by the model's key", async () => {
    const stored = { accounts: [...'ab'].map((id) => ({ id, name: 'old', note: id })) };
    const sent = { accounts: [...'bc'].map((id) => ({ Account: { id, name: 'new' } })) };
    expect(await wrapping((v) => v.without('note')).put('2', stored, sent)).to.eql({
      accounts: [
        { id: 'b', name: 'new', note: 'b' },
        { id: 'c', name: 'new' },
      ],
    });
  });

  it('is refused if that key has another name there', () => {
    const { api } = wrapping((v) => v.without('note').rename('id', 'code'));
    expect(() => api.route({ accepts: { $ref: 'Bank' } })).to.throw('have no key in this version');
  });
});

describe('a field moved into a nullable object', () => {
  it('leaves its siblings required', () => {
    const { schema } = thing(
      object({ 'zip?': text, address: { ...object({ city: text }), type: ['object', 'null'] } }),
      (v) => v.rename('zip', 'address.zip'),
    );
    expect(schema().properties.address.required).to.eql(['city']);
  });
});

describe("a route's status and older", () => {
  const returns = object({});

  it('give the status of a success, unless the handler gives one', async () => {
    const status = async (result: unknown, version: string) =>
      (
        await endpoint(
          apiOf([]),
          { returns, status: 201, older: { 1: { status: { 201: 200 } } } },
          () => result,
        )(version)
      ).status;
    expect([
      await status({}, '3'),
      await status({}, '1'),
      await status(reply({}, { status: 202 }), '1'),
    ]).to.eql([201, 200, 202]);
    refusal(() => apiOf([]).route({ status: 404 }), 'InvalidConfiguration', 'from 200 to 299');
  });

  it("run the route's functions, newest first, and then the API's", async () => {
    const noting =
      (name: string) =>
      ({ status, headers }: any, request: any) => ({
        status: status + 1,
        headers: { trail: `${headers.trail} ${name}`, method: request.method },
      });
    const api = apiOf([], { older: { 2: noting('api') } });
    const ask = endpoint(api, { returns, older: { 1: noting('one'), 2: noting('two') } }, () =>
      reply({}, { headers: { Trail: 'handler' } }),
    );
    const heads = [await ask('1'), await ask('2'), await ask('3')].map(({ status, headers }) => [
      status,
      headers.trail,
      headers.method,
    ]);
    expect(heads).to.eql([
      [203, 'handler two one api', 'GET'],
      [202, 'handler two api', 'GET'],
      [200, 'handler', undefined],
    ]);
  });

  it('answer 500 if a function throws', async () => {
    const errors: unknown[] = [];
    const older = { 2: () => JSON.parse('secret') };
    const { status, text } = await endpoint(
      apiOf([], { onError: (error) => errors.push(error) }),
      { returns, older },
      () => ({}),
    )('2');
    expect([status, text.includes('secret'), errors.length > 0]).to.eql([500, false, true]);
  });
});

describe('a had that is moved out of a nullable object', () => {
  it('is absent while that object is null', () => {
    const { down } = thing(object({ owner: nullable(object({ name: text })) }), (v) =>
      v
        .had('owner.initial', text, ({ name }) => name[0], { optional: true })
        .rename('owner.initial', 'initial'),
    );
    expect(down({ owner: null })).to.eql({ owner: null });
    expect(down({ owner: { name: 'Ada' } })).to.eql({ owner: { name: 'Ada' }, initial: 'A' });
  });
});
