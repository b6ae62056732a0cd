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
