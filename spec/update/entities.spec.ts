import { model } from 'backcast';
import { expect } from 'chai';
import { integer, list, object, readOnly, refusal, text, thing } from '../support/models.js';

const same = { down: (value: unknown) => value, up: (value: unknown) => value };
const ada = { id: 1, name: 'Ada', email: 'ada@example.com' };

describe('a nested object with another key', () => {
  const owner = object({ id: integer, name: text, 'email?': text });
  const older = object({ id: integer, name: text });
  const ownerId = {
    down: ({ owner }: any) => ({ ownerId: owner.id }),
    up: ({ ownerId }: any) => ({ owner: { id: ownerId } }),
  };

  it('is refused if the key is read-only', () => {
    const User = model('User', object({ id: readOnly(integer), name: text }));
    const { up } = thing(object({ owner: User }), undefined, [User]);
    refusal(
      () => up({ owner: { id: 2, name: 'Bob' } }, { owner: ada }),
      'InvalidBody',
      '/owner/id is read-only',
    );
    expect(up({ owner: { name: 'Eve' } }, { owner: ada })).to.eql({ owner: { ...ada, name: 'Eve' } });
  });

  it('is named by a writable ownerId, although its own key is read-only', () => {
    const { up } = thing(object({ owner: object({ id: readOnly(integer) }) }), (v) =>
      v.replace(['owner'], { ownerId: integer }, ownerId),
    );
    expect(up({ ownerId: 2 }, { owner: ada })).to.eql({ owner: { id: 2 } });
    expect(up({ ownerId: 1 }, { owner: ada })).to.eql({ owner: ada });
  });

  it('inherits nothing behind two converters', () => {
    const { up } = thing(object({ owner }), (v) =>
      v.retype('owner', older, same).convert(object({ owner: older }), same),
    );
    const body = { owner: { id: 2, name: 'Bob' } };
    expect(up(body, { owner: ada })).to.eql(body);
  });

  it('inherits nothing when its key was moved out, and a converter stands above that', () => {
    const { up } = thing(object({ owner }), (v) =>
      v.convert(object({ owner }), same).without('owner.email').rename('owner.id', 'ownerId'),
    );
    expect(up({ ownerId: 2, owner: { name: 'Ada' } }, { owner: ada })).to.eql({
      owner: { id: 2, name: 'Ada' },
    });
  });

  it('gets only what the client sent of a part that was moved out of it', () => {
    const address = object({ city: text, zip: text, 'gateCode?': text });
    const { up } = thing(object({ owner: object({ id: integer, address }) }), (v) =>
      v.without('owner.address.gateCode').rename('owner.address', 'address'),
    );
    const stored = { owner: { id: 1, address: { city: 'Oslo', zip: '0150', gateCode: '77' } } };
    for (const zip of ['0150', '0151']) {
      const sent = { city: 'Oslo', zip };
      expect(up({ owner: { id: 2 }, address: sent }, stored)).to.eql({ owner: { id: 2, address: sent } });
    }
  });

  it('may be named through an alias of its flattened key', () => {
    const { up } = thing(object({ owner }), (v) =>
      v
        .without('owner.email')
        .rename('owner.id', 'ownerId')
        .had('userId', integer, ({ ownerId }: any) => ownerId, { up: (ownerId: number) => ({ ownerId }) }),
    );
    const body = { owner: { name: 'Bob' }, ownerId: 1, userId: 2 };
    expect(up(body, { owner: ada })).to.eql({ owner: { id: 2, name: 'Bob' } });
  });

  it('is still the same resource at the root of the body', () => {
    const { up } = thing(owner, (v) => v.convert(older, same).convert(older, same));
    expect(up({ id: 2, name: 'Ada' }, ada)).to.eql({ ...ada, id: 2 });
  });
});

describe('a flattened object whose key the client removes', () => {
  for (const names of [
    ['id', 'name'],
    ['name', 'id'],
  ]) {
    const flattened = (name: object) =>
      thing(object({ 'owner?': object({ id: integer, name }) }), (v) =>
        names.reduce((step, each) => step.rename(`owner.${each}`, `owner_${each}`), v),
      );

    it(`goes, if the client holds nothing else of it: ${names[0]} moved first`, () => {
      expect(flattened(text).up({}, { owner: ada })).to.eql({});
      expect(flattened(readOnly(text)).up({ owner_name: 'Ada' }, { owner: ada })).to.eql({});
    });

    it(`is refused, if a field that the client sent would go too: ${names[0]} moved first`, () => {
      for (const name of ['Ada', 'Eve'])
        refusal(() => flattened(text).up({ owner_name: name }, { owner: ada }), 'InvalidBody', '/owner_id');
    });
  }
});

describe('an element', () => {
  it('is known by _id if it has no id', () => {
    const { up } = thing(object({ lines: list(object({ _id: text, count: integer })) }));
    const stored = { lines: [{ _id: 'a', count: 1, cost: 5 }] };
    expect(up({ lines: [{ _id: 'a', count: 3 }] }, stored)).to.eql({
      lines: [{ _id: 'a', count: 3, cost: 5 }],
    });
  });

  it('goes alone when a version that shows only that one removes it', () => {
    const { up } = thing(object({ 'phones?': list(object({ id: text, number: text })) }), (v) =>
      v.replace(
        ['phones'],
        { home: text },
        {
          down: ({ phones }: any) => ({ home: phones.find(({ id }: any) => id === 'home')?.number }),
          up: ({ home }: any) => ({ phones: home ? [{ id: 'home', number: home }] : [] }),
        },
      ),
    );
    const work = { id: 'work', number: '1' };
    const stored = { phones: [work, { id: 'home', number: '2' }] };
    expect(up({ home: '3' }, stored)).to.eql({ phones: [work, { id: 'home', number: '3' }] });
    expect(up({}, stored)).to.eql({ phones: [work] });
  });
});

describe('an object that a converter flattens', () => {
  const home = object({ 'id?': readOnly(integer), city: text });
  const { up } = thing(object({ owner: object({ id: integer, 'email?': text, home }) }), (v) =>
    v
      .convert(object({ ownerId: integer, 'email?': text, home }), {
        down: ({ owner: { id, ...rest } }: any) => ({ ownerId: id, ...rest }),
        up: ({ ownerId, ...rest }: any) => ({ owner: { id: ownerId, ...rest } }),
      })
      .without('email'),
  );
  const stored = { owner: { id: 1, email: 'ada@example.com', home: { id: 7, city: 'Oslo' } } };

  it('gives a new key none of what an older step hid, and no read-only id', () =>
    expect(up({ ownerId: 2, home: { city: 'Oslo' } }, stored)).to.eql({
      owner: { id: 2, home: { city: 'Oslo' } },
    }));

  it('keeps both while the key stays', () =>
    expect(up({ ownerId: 1, home: { city: 'Rome' } }, stored)).to.eql({
      owner: { ...stored.owner, home: { id: 7, city: 'Rome' } },
    }));
});

describe('fields that are an object with a key only in the older version', () => {
  it('are removed if the client leaves them out beside a new key', () => {
    const { up } = thing(object({ ownerId: integer, 'ownerName?': text }), (v) =>
      v.rename('ownerId', 'owner.id').rename('ownerName', 'owner.name'),
    );
    expect(up({ owner: { id: 2 } }, { ownerId: 1, ownerName: 'Ada' })).to.eql({ ownerId: 2 });
  });
});

describe('a resource in an envelope', () => {
  const user = object({ id: integer, name: text, email: text });
  const { up } = thing(user, (v) =>
    v
      .convert(object({ data: { ...user } }), {
        down: (data: unknown) => ({ data }),
        up: ({ data }: any) => data,
      })
      .without('data.email', { default: 'none' }),
  );

  it('keeps its hidden fields, and refuses a new key, which would reset them', () => {
    expect(up({ data: { id: 1, name: 'Eve' } }, ada)).to.eql({ ...ada, name: 'Eve' });
    refusal(() => up({ data: { id: 2, name: 'Ada' } }, ada), 'InvalidBody', "changes the resource's key");
  });
});

describe('a field that was moved out of an object, and has a default in requests', () => {
  it('stays when the client sends it back and removes the object', () => {
    const { up } = thing(object({ 'address?': object({ 'city?': text, 'zip?': text }) }), (v) =>
      v.rename('address.zip', 'zip').defaulted('zip', '0'),
    );
    expect(up({ zip: '0150' }, { address: { city: 'Oslo', zip: '0150' } })).to.eql({
      address: { zip: '0150' },
    });
  });
});
