import { model } from 'backcast';
import { expect } from 'chai';
import { z } from 'zod';
import { apiOf, integer, object, readOnly, text, thing, writeOnly } from '../support/models.js';

describe('an edit of one field', () => {
  const book = object({ title: text, pages: integer, 'isbn?': text });

  it('keeps a field that the older schema lacks, whether down spreads its input or returns it', () => {
    const stored = { title: 'Emma', pages: 400, isbn: '978' };
    const spreading = thing(book, (v) =>
      v.convert(object({ name: text, pages: integer }), {
        down: ({ title, ...rest }: any) => ({ ...rest, name: title }),
        up: ({ name, ...rest }: any) => ({ ...rest, title: name }),
      }),
    );
    const returning = thing(book, (v) =>
      v.convert(object({ title: text, pages: integer }), { down: (x: any) => x, up: (x: any) => x }),
    );
    expect(spreading.up({ name: 'Emma', pages: 410 }, stored)).to.eql({ ...stored, pages: 410 });
    expect(returning.up({ title: 'Emma', pages: 410 }, stored)).to.eql({ ...stored, pages: 410 });
  });

  it('does not store the placeholder that down made for another', () => {
    const { up, down } = thing(book, (v) =>
      v.convert(object({ title: text, pages: integer, isbn: text }), {
        down: (x: any) => ({ isbn: 'none', ...x }),
        up: (x: any) => x,
      }),
    );
    const stored = { title: 'Emma', pages: 400 };
    expect(up({ ...down(stored), pages: 410 }, stored)).to.eql({ title: 'Emma', pages: 410 });
  });

  it('keeps marked fields whose own object the client leaves out', () => {
    const { up } = thing(object({ title: text, addedOn: readOnly(text), pin: writeOnly(text) }), (v) =>
      v.rename('addedOn', 'audit.addedOn').rename('pin', 'login.pin'),
    );
    const stored = { title: 'Emma', addedOn: '2024-05-01', pin: '1234' };
    expect(up({ title: 'Persuasion' }, stored)).to.eql({ ...stored, title: 'Persuasion' });
  });

  it('keeps the stored branch when the client sends another read-only tag', () => {
    const plan = (kind: string, more: object) =>
      object({ kind: readOnly({ const: kind }), name: text, ...more });
    const { up } = thing({
      oneOf: [plan('free', { credit: readOnly(integer) }), plan('paid', { 'card?': text })],
    });
    const stored = { kind: 'free', name: 'a', credit: 5 };
    expect(up({ kind: 'paid', name: 'b' }, stored)).to.eql({ ...stored, name: 'b' });
  });

  it('keeps what toJSON hides or masks, and does not show it in the JSON of the result', () => {
    class Card {
      label = 'Work';
      number = '4111111111111111';
      cvc = '123';
      toJSON() {
        return { label: this.label, number: `…${this.number.slice(-4)}` };
      }
    }
    const updated = thing(object({ label: text, number: text })).up(
      { label: 'Home', number: '…1111' },
      new Card(),
    );
    expect({ ...updated }).to.eql({ ...new Card(), label: 'Home' });
    expect(JSON.parse(JSON.stringify(updated))).to.eql({ label: 'Home', number: '…1111' });
  });
});

describe('an older field that is optional where the newer one is required', () => {
  it('runs up when a client leaves it out', () => {
    const Book = model('Book', z.object({ title: z.string(), isbn: z.string().nullable() })).version(
      '1',
      (v) =>
        v.replace(
          ['isbn'],
          { isbn: z.string().optional() },
          { down: ({ isbn }) => ({ isbn: isbn ?? undefined }), up: ({ isbn }) => ({ isbn: isbn ?? null }) },
        ),
    );
    const api = apiOf([Book]);
    const cleared = { title: 'Emma', isbn: null };
    expect(api.upgrade(Book, { title: 'Emma' }, '1')).to.eql(cleared);
    expect(api.upgrade(Book, { title: 'Emma' }, '1', { current: { title: 'Emma', isbn: '978' } })).to.eql(
      cleared,
    );
  });
});
