import { expect } from 'chai';
import { z } from 'zod';
import { apiOf, flag, list, object, refusal, text, untyped } from '../support/models.js';
import { blamed, resource, table } from '../support/resource.js';

const USERS = {
  'JSON Schema': object({ id: text, name: { ...text, minLength: 2 }, role: { enum: ['admin', 'user'] } }),
  Zod: z.object({
    id: z.string(),
    name: z.string().refine((name) => name.length > 1),
    role: z.enum(['admin', 'user']),
  }),
};
const stored = { id: 'u', name: 'Ada', role: 'user' };

for (const [library, schema] of Object.entries(USERS))
  describe(`omit, pick and partial, with ${library}`, () => {
    const User = untyped('User', schema)
      .version('2', (v) => v.had('url', text, ({ id }) => id && `/${id}`))
      .version('1', (v) => v.rename('name', 'login').rename('id', 'meta.key'));
    const of = (derived: unknown) => resource([derived, User]);

    it('omit follows a field by its newest name, and keeps one that only older versions have', async () => {
      const { shows, create, put } = of(User.omit('NewUser', ['id']));
      await shows('3', stored, { name: 'Ada', role: 'user' });
      await shows('1', stored, { login: 'Ada', role: 'user', url: '/u' });
      const body = { login: 'Bo', role: 'user', meta: { key: 'forged' } };
      expect(await create('1', body)).to.eql({ name: 'Bo', role: 'user' });
      expect(await put('1', stored, body)).to.eql({ ...stored, name: 'Bo' });
      expect(blamed(await create('1', { login: 'B', role: 'user' }))).to.eql(['/login']);
    });

    it('pick has an older field only if it names it', async () => {
      await of(User.pick('Summary', ['id'])).shows('1', stored, { meta: { key: 'u' } });
      await of(User.pick('Summary', ['name', 'url'])).shows('1', stored, { login: 'Ada', url: '/u' });
      expect(await of(User.pick('Summary', ['id'])).read('3', { id: 'u' })).to.eql({ id: 'u' });
    });

    it('partial requires nothing, and checks what it gets', async () => {
      const { create, read } = of(User.partial('Changes'));
      expect([await create('1', {}), await create('1', { login: 'Bo' })]).to.eql([{}, { name: 'Bo' }]);
      expect(blamed(await create('1', { login: 'B' }))).to.eql(['/login']);
      expect(await read('1', { name: 'Bo' })).to.eql({ login: 'Bo' });
    });

    it('can be made of each other', async () => {
      const { create } = of(User.omit('NewUser', ['id']).partial('Changes').omit('Own', ['role']));
      expect(await create('1', { login: 'Bo', role: 'admin', meta: { key: 'forged' } })).to.eql({
        name: 'Bo',
      });
    });

    it('need no place in models, and can be nested', async () => {
      const Summary = User.pick('Summary', ['name']);
      const { api, shows } = resource([untyped('Team', object({ lead: Summary })), User]);
      await shows('1', { lead: stored }, { lead: { login: 'Ada' } });
      expect(api.schema(Summary, '1').properties).to.have.keys('login');
    });

    it("run their own steps after the original's", () => {
      const Own = User.pick('Own', ['name']).version('1', (v) => v.rename('login', 'nick'));
      const api = apiOf([User, Own]);
      expect([api.convert(Own, stored, '1'), api.convert(Own, stored, '2')]).to.eql([
        { nick: 'Ada' },
        { name: 'Ada' },
      ]);
      refusal(
        () => apiOf([User]).convert(Own, stored, '1'),
        'InvalidSchema',
        "Own is not in createApi's models",
      );
    });

    it('refuse a name that is no field', () =>
      void refusal(
        () => of(User.omit('NewUser', ['login'])),
        'InvalidSchema',
        "omit names 'login'",
        'id, name, role, url',
      ));
  });

describe('what an omit or pick leaves out', () => {
  const Plain = untyped('User', USERS['JSON Schema']);
  const picking = (names: string[], step: (v: any) => unknown, Original = Plain) => {
    const User = Original.version('1', step);
    return resource([User.pick('Part', names), User]);
  };

  it('cannot be written by an older name', async () => {
    const { put } = picking(['name', 'isAdmin'], (v) =>
      v.had('isAdmin', flag, ({ role }) => role === 'admin', { up: () => ({ role: 'admin' }) }),
    );
    expect((await put('1', stored, { name: 'Ada', isAdmin: true })).role).not.to.equal('admin');
  });

  it('gets no default', async () => {
    expect(
      await picking(['name'], (v) => v.defaulted('role', 'user').without('id', { default: 'x' })).create(
        '1',
        { name: 'Bo' },
      ),
    ).to.eql({ name: 'Bo' });
  });

  it('is not loaded', async () => {
    const load = table({});
    await picking(['id'], (v) => v.lookUp('team', text, { key: ({ id }) => id, load })).shows('1', stored, {
      id: 'u',
    });
    expect(load.calls).to.eql([]);
  });

  it('includes the extra fields of an open original, for a pick', async () => {
    const Open = untyped('User', object({ id: text, name: text }, { additionalProperties: true }));
    await resource([Open.pick('Part', ['id']), Open]).shows('3', stored, { id: 'u' });
    await resource([Open.omit('Part', ['name']), Open]).shows('3', stored, { id: 'u', role: 'user' });
  });

  it('stays out wherever a rename takes it, and takes no kept field along', async () => {
    const Shop = untyped('Shop', object({ id: text, address: object({ city: text, zip: text }) }));
    const shop = { id: 's', address: { city: 'Oslo', zip: '01' } };
    await picking(['id'], (v) => v.rename('address.city', 'city'), Shop).shows('1', shop, { id: 's' });
    const { shows, create } = picking(['id'], (v) => v.rename('id', 'address.id'), Shop);
    await shows('1', shop, { address: { id: 's' } });
    expect(await create('1', { address: { id: 's', city: 'forged' } })).to.eql({ id: 's' });
  });

  it('stays out of a convert that keeps it in place', async () => {
    const same = (user: unknown) => user;
    const { read } = picking(['id'], (v) =>
      v.convert(object({ id: text, name: text, role: text }), { down: same, up: same }),
    );
    expect(await read('1', stored)).to.eql({ id: 'u' });
  });

  const down = () => ({});
  const untraceable: [string, (v: any) => unknown, string][] = [
    [
      'convert',
      (v) => v.convert(object({ data: object({ id: text, role: text }) }), { down }),
      "may move 'name'",
    ],
    [
      'retype',
      (v) => v.rename('role', 'o.role').rename('id', 'o.id').retype('o', text, { down }),
      "may move 'role'",
    ],
    ['replace', (v) => v.replace(['id', 'role'], { both: text }, { down }), 'keeps only some'],
  ];
  for (const [verb, step, message] of untraceable)
    it(`stops the start-up if a ${verb} could send it under another name`, () =>
      void refusal(() => picking(['id'], step), 'InvalidStep', message));
});

describe('omit, pick and partial', () => {
  it('follow always, restore and the steps of an allOf', async () => {
    const Base = untyped('Base', object({ id: text, 'risk?': text }))
      .always((v) => v.without('risk'))
      .version('1', (v) => v.restore('risk'));
    const User = untyped('User', { allOf: [Base, object({ name: text })] });
    const { shows } = resource([User.omit('Less', ['id']), User, Base]);
    await shows('3', { id: 'u', risk: 'r', name: 'Ada' }, { name: 'Ada' });
    await shows('1', { id: 'u', risk: 'r', name: 'Ada' }, { name: 'Ada', risk: 'r' });
  });

  it('give a partial no default of a step', async () => {
    const User = untyped('User', USERS.Zod).version('1', (v) =>
      v.defaulted('role', 'user').without('name', { default: 'Anon' }),
    );
    expect(await resource([User.partial('Changes'), User]).create('1', {})).to.eql({});
  });

  it('refuse a model that is no object, and missing arguments', () => {
    const Tags = untyped('Tags', list(text));
    refusal(() => apiOf([Tags, Tags.partial('Some')]), 'InvalidSchema', 'needs a model that is an object');
    refusal(() => (Tags as any).omit(['id']), 'InvalidSchema', 'needs a name for the new model');
  });
});
