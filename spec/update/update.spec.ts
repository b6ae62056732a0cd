import { model } from 'backcast';
import { expect } from 'chai';
import { integer, list, object, refusal, text, thing } from '../support/models.js';

const joinName = (v) =>
  v.replace(
    ['first', 'last'],
    { name: text },
    {
      down: ({ first, last }) => ({ name: `${first} ${last}` }),
      up: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ').slice(1).join(' ') }),
    },
  );
const itemModel = (options?: object, key = 'id') =>
  model('Item', object({ [key]: integer, n: text, 'secret?': text }), options).version('1', (v: any) =>
    v.without('secret').rename(key, 'ref'),
  );

describe('an update', () => {
  it('keeps a stored email when a version 1 client replaces the person', () => {
    const { up } = thing(object({ name: text, 'nick?': text, 'email?': text }), (v) => v.without('email'));
    expect(up({ name: 'B' }, Object.freeze({ name: 'A', nick: 'a', email: 'e', tenant: 7 }))).to.eql({
      name: 'B',
      email: 'e',
      tenant: 7,
    });
  });

  it('returns a copy even when nothing changed', () => {
    const stored = { name: 'A' };
    expect(thing(object({ name: text })).up({ name: 'A' }, stored))
      .to.eql(stored)
      .and.not.equal(stored);
  });

  it('keeps the order of the stored fields', () => {
    const { up } = thing(object({ first: text, last: text, age: integer }), joinName);
    const updated = up({ age: 2, name: 'C D' }, { last: 'B', first: 'A', age: 1 });
    expect(Object.keys(updated)).to.eql(['last', 'first', 'age']);
  });

  it('leaves a lossy split alone until the client edits it', () => {
    const { up } = thing(object({ first: text, last: text, age: integer }), joinName);
    const stored = { first: 'Mary Ann', last: 'Evans', age: 1 };
    expect(up({ name: 'Mary Ann Evans', age: 2 }, stored)).to.eql({ ...stored, age: 2 });
    expect(up({ name: 'Mary Ann Cross', age: 1 }, stored)).to.eql({
      first: 'Mary',
      last: 'Ann Cross',
      age: 1,
    });
  });

  it('keeps what a whole-value converter leaves out, also in the elements of a list', () => {
    const { up } = thing(
      object({ title: text, 'note?': text, rows: list(object({ id: integer, 'cost?': integer })) }),
      (v) =>
        v.convert(object({ name: text, ids: list(integer) }), {
          down: ({ title, rows }) => ({ name: title, ids: rows.map(({ id }) => id) }),
          up: ({ name, ids }) => ({ title: name, rows: ids.map((id) => ({ id })) }),
        }),
    );
    const stored = {
      title: 'a',
      note: 'n',
      rows: [
        { id: 1, cost: 10 },
        { id: 2, cost: 20 },
      ],
    };
    expect(up({ name: 'b', ids: [2, 3] }, stored)).to.eql({
      title: 'b',
      note: 'n',
      rows: [{ id: 2, cost: 20 }, { id: 3 }],
    });
  });

  it('keeps a stored Date and bigint that came back as they were sent', () => {
    const stored = { at: new Date('2020-01-02T03:04:05Z'), big: 2n ** 64n, n: 1 };
    const { up } = thing(object({ at: { ...text, format: 'date' }, big: integer, n: integer }));
    expect(up({ at: '2020-01-02', big: 2n ** 64n, n: 2 }, stored)).to.eql({ ...stored, n: 2 });
    refusal(
      () => up({ at: '2020-01-02', big: 2n ** 64n + 1n, n: 2 }, stored),
      'InvalidBody',
      '/big is an integer too large',
    );
  });

  it('takes back a string that breaks its format only if it was sent so', () => {
    const { up } = thing(object({ email: { ...text, format: 'email' }, n: integer }));
    expect(up({ email: 'legacy', n: 2 }, { email: 'legacy', n: 1 })).to.eql({ email: 'legacy', n: 2 });
    refusal(
      () => up({ email: 'new', n: 2 }, { email: 'legacy', n: 1 }),
      'InvalidBody',
      'must be an email address',
    );
  });

  it('does not take readOnly fields, and needs a writeOnly one only when nothing is stored', () => {
    const { up } = thing(
      object({ id: { ...integer, readOnly: true }, password: { ...text, writeOnly: true } }),
    );
    expect(up({ id: 9, password: 'p' })).to.eql({ password: 'p' });
    expect(up({ id: 9 }, { id: 1, password: 'p' })).to.eql({ id: 1, password: 'p' });
    expect(up({ password: 'q' }, { id: 1, password: 'p' })).to.eql({ id: 1, password: 'q' });
    refusal(() => up({}), 'InvalidBody', '/password is required');
  });

  it('reads a stored class instance, and keeps what its toJSON hides', () => {
    class Row {
      hash = 'h';
      get name() {
        return 'A';
      }
      toJSON() {
        return { name: this.name, n: 1 };
      }
    }
    const { up } = thing(object({ name: text, n: integer, hash: { ...text, writeOnly: true } }), (v) =>
      v.rename('n', 'm'),
    );
    expect(up({ name: 'A', m: 2 }, new Row())).to.eql({ name: 'A', n: 2, hash: 'h' });
  });

  for (const [title, Item, key] of [
    ['id', itemModel(), 'id'],
    ['the named key', itemModel({ key: 'sku' }, 'sku'), 'sku'],
  ] as const) {
    it(`matches the elements of a list by ${title}, under its older name`, () => {
      const stored = [1, 2, 3].map((id) => ({ [key]: id, n: 'x', secret: `s${id}` }));
      const updated = thing(list(Item), undefined, [Item]).up(
        [
          { ref: 4, n: 'x' },
          { ref: 3, n: 'edited' },
          { ref: 1, n: 'x' },
        ],
        stored,
      );
      expect(updated).to.eql([{ [key]: 4, n: 'x' }, { ...stored[2], n: 'edited' }, stored[0]]);
    });
  }

  it('matches keyless elements by their older form, never by position', () => {
    const Item = itemModel({ key: null });
    const stored = [1, 2].map((id) => ({ id, n: 'x', secret: `s${id}` }));
    expect(
      thing(list(Item), undefined, [Item]).up(
        [
          { ref: 2, n: 'x', own: 1 },
          { ref: 1, n: 'edited' },
        ],
        stored,
      ),
    ).to.eql([stored[1], { id: 1, n: 'edited' }]);
  });

  it('shifts nothing between look-alike elements when one is edited or removed', () => {
    const { up } = thing(list({ enum: ['new', 'held', 'open', 'done'] }), (v) =>
      v.mapValues('[]', { new: 'open', held: 'open' }),
    );
    expect(up(['done', 'open', 'open'], ['new', 'held', 'open'])).to.eql(['done', 'held', 'open']);
    expect(up(['done', 'open'], ['new', 'done', 'held'])).to.eql(['done', 'held']);
    expect(up(['open', 'open'], ['done', 'new', 'held'])).to.eql(['new', 'held']);
  });

  it('says so when a body cannot hold a field that the newest version requires', () => {
    const { up } = thing(object({ 'address?': object({ city: text, zip: text }) }), (v) =>
      v.rename('address.zip', 'zip').without('zip'),
    );
    refusal(() => up({ address: { city: 'Oslo' } }), 'InvalidBody', 'the body lacks a required value');
  });

  it('gives the hidden fields to one element only, when a client repeats a key', () => {
    const Item = itemModel();
    const stored = [{ id: 1, n: 'x', secret: 's' }];
    expect(
      thing(list(Item), undefined, [Item]).up(
        [
          { ref: 1, n: 'copy' },
          { ref: 1, n: 'x' },
        ],
        stored,
      ),
    ).to.eql([{ id: 1, n: 'copy' }, stored[0]]);
  });

  it('tells apart elements of two kinds that have the same id', () => {
    const kinds = ['post', 'photo'].map((kind) =>
      object({ kind: { const: kind }, id: integer, n: text, 'secret?': text }),
    );
    const { up } = thing(list({ oneOf: kinds }), (v) => v.without('[].secret'));
    const [post, photo] = ['post', 'photo'].map((kind) => ({ kind, id: 1, n: 'a', secret: kind }));
    expect(up([{ kind: 'photo', id: 1, n: 'b' }], [post, photo])).to.eql([{ ...photo, n: 'b' }]);
  });

  it('is refused at start-up for a list of lists, whose edited rows would lose hidden fields', () => {
    const Item = itemModel();
    const { api, Thing } = thing(list(list(Item)), undefined, [Item]);
    refusal(() => api.route({ accepts: Thing }), 'InvalidStep', "hide 'secret'");
  });

  it('is refused at start-up if a converter disguises a read-only key, until its elements name one', () => {
    const id = { ...integer, readOnly: true };
    const Line = model('Line', object({ ref: id, n: text }), { key: 'ref' });
    const withLines = (older: unknown, others: unknown[] = []) =>
      thing(
        object({ lines: list(object({ id, n: text })) }),
        (v) =>
          v.retype('lines', list(older), {
            down: (lines) => lines.map(({ id, n }) => ({ ref: id, n })),
            up: (lines) => lines.map(({ ref, n }) => ({ id: ref, n })),
          }),
        others,
      );
    const keyless = withLines(object({ ref: id, n: text }));
    refusal(() => keyless.api.route({ accepts: keyless.Thing }), 'InvalidStep', "lose its read-only 'id'");
    const { api, Thing, up } = withLines(Line, [Line]);
    api.route({ accepts: Thing });
    expect(up({ lines: [{ ref: 1, n: 'b' }] }, { lines: [{ id: 1, n: 'a' }] })).to.eql({
      lines: [{ id: 1, n: 'b' }],
    });
  });

  it('clears an object when the client removes the fields that it saw flattened', () => {
    const flatten = (v) => v.rename('to.address.zip', 'zip').rename('to.address.city', 'city');
    const address = object({ zip: text, 'city?': text });
    const optional = thing(object({ 'to?': object({ address }) }), flatten);
    const nullable = thing(object({ to: object({ address }, { nullable: true }) }), flatten);
    for (const address of [{ zip: '1' }, { zip: '1', city: 'Oslo' }]) {
      expect(optional.up({}, { to: { address } })).to.eql({});
      expect(nullable.up({}, { to: { address } })).to.eql({ to: null });
      expect(nullable.up({ zip: '2' }, { to: { address } })).to.eql({ to: { address: { zip: '2' } } });
    }
  });

  it('keeps the hidden fields of a flattened object when the client removes its last optional one', () => {
    const { up } = thing(object({ 'address?': object({ 'city?': text, 'geo?': text }) }), (v) =>
      v.without('address.geo').rename('address.city', 'city'),
    );
    expect(up({}, { address: { city: 'Oslo', geo: 'u4x' } })).to.eql({ address: { geo: 'u4x' } });
  });

  it("gives a new element nothing of a removed look-alike's, also behind a converter", () => {
    const id = { ...integer, readOnly: true };
    const { up } = thing(object({ lines: list(object({ id, n: text, 'secret?': text })) }), (v) =>
      v.retype('lines', list(object({ id, name: text })), {
        down: (lines) => lines.map(({ id, n }) => ({ id, name: n })),
        up: (lines) => lines.map(({ id, name }) => ({ id, n: name })),
      }),
    );
    const lines = [1, 2].map((id) => ({ id, n: 'a', secret: `s${id}` }));
    expect(up({ lines: [1, 9].map((id) => ({ id, name: 'a' })) }, { lines })).to.eql({
      lines: [lines[0], { n: 'a' }],
    });
  });

  it('matches the values of a map by their keys', () => {
    const Item = itemModel();
    const { up } = thing({ type: 'object', additionalProperties: Item }, undefined, [Item]);
    const stored = { a: { id: 1, n: 'x', secret: 's' }, gone: { id: 2, n: 'x' } };
    expect(up({ a: { ref: 1, n: 'y' }, b: { ref: 3, n: 'z' } }, stored)).to.eql({
      a: { id: 1, n: 'y', secret: 's' },
      b: { id: 3, n: 'z' },
    });
  });

  it("does not give one nested entity another's hidden fields", () => {
    const Item = itemModel();
    expect(
      thing(object({ item: Item }), undefined, [Item]).up(
        { item: { ref: 2, n: 'x' } },
        { item: { id: 1, n: 'x', secret: 's' } },
      ),
    ).to.eql({ item: { id: 2, n: 'x' } });
  });

  it('stays in the stored branch when a step hid what told the branches apart', () => {
    const { up } = thing(
      { oneOf: ['cat', 'dog'].map((kind) => object({ kind: { const: kind }, name: text })) },
      (v) => v.without('kind'),
    );
    expect(up({ name: 'Rex' }, { kind: 'dog', name: 'Fido' })).to.eql({ kind: 'dog', name: 'Rex' });
  });

  it('keeps the common hidden fields when the client moves to another branch', () => {
    const { up } = thing(
      object({ 'note?': text }, { oneOf: [object({ card: text }), object({ iban: text })] }),
      (v) => v.without('note'),
    );
    expect(up({ iban: 'i' }, { card: 'c', note: 'n' })).to.eql({ iban: 'i', note: 'n' });
  });

  it('drops a field that the version lacks, or refuses it where the object is closed', () => {
    const hide = (more?: object) => thing(object({ 'role?': text }, more), (v) => v.without('role'));
    expect(hide().up({ role: 'admin' }, { role: 'guest' })).to.eql({ role: 'guest' });
    refusal(
      () => hide({ additionalProperties: false }).up({ role: 'admin' }),
      'InvalidBody',
      '/role is not a field of this version',
    );
  });
});
