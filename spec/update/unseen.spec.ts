import { model } from 'backcast';
import { expect } from 'chai';
import { integer, list, object, refusal, text, thing } from '../support/models.js';

describe('the default of a field that was moved out of an optional object, then hidden', () => {
  const schema = object({ n: text, 'address?': object({ city: text, zip: text }) });
  const hide = (v) => v.without('zip', { default: '0' });
  const [zip, city] = [(v) => v.rename('address.zip', 'zip'), (v) => v.rename('address.city', 'city')];
  const retyped = (v) =>
    v.retype('zip', integer, { down: Number, up: String }).without('zip', { default: 0 });
  const cases = [
    ['alone', (v) => hide(zip(v)), { address: { city: 'Oslo' } }],
    ['before its neighbour', (v) => hide(city(zip(v))), { city: 'Oslo' }],
    ['after its neighbour', (v) => hide(zip(city(v))), { city: 'Oslo' }],
    ['and retyped', (v) => retyped(zip(city(v))), { city: 'Oslo' }],
  ] as const;
  for (const [title, step, sent] of cases) {
    it(`makes no object, and fills one that the client makes: moved ${title}`, () => {
      const { up, Thing, api } = thing(schema, step);
      const filled = { n: 'a', address: { city: 'Oslo', zip: '0' } };
      const added = (body) => api.upgrade(object({ 'new?': Thing }), { new: body }, '1', { current: {} }).new;
      for (const write of [up, (body) => up(body, { n: 'b' }), added]) {
        expect(write({ n: 'a' })).to.eql({ n: 'a' });
        expect(write({ n: 'a', ...sent })).to.eql(filled);
      }
      const stored = { n: 'b', address: { city: 'Rome', zip: '7' } };
      expect(up({ n: 'a', ...sent }, stored).address).to.eql({ city: 'Oslo', zip: '7' });
    });
  }
});

describe('elements that a converter does not show', () => {
  const Card = model('Card', object({ id: integer, n: text, 'secret?': text })).version('1', (v: any) =>
    v.without('secret'),
  );
  const cards = [1, 2, 3].map((id) => ({ id, n: 'old', secret: `s${id}` }));
  const only = (index: number) =>
    thing(
      object({ cards: list(Card) }),
      (v) =>
        v.replace(
          ['cards'],
          { card: { anyOf: [Card, { type: 'null' }] } },
          {
            down: ({ cards }) => ({ card: cards.at(index) ?? null }),
            up: ({ card }) => ({ cards: card ? [card] : [] }),
          },
        ),
      [Card],
    );

  it('stay when the one that it shows is edited', () => {
    expect(only(0).up({ card: { id: 1, n: 'new' } }, { cards }).cards).to.eql(
      cards.with(0, { ...cards[0]!, n: 'new' }),
    );
    expect(only(-1).up({ card: { id: 3, n: 'new' } }, { cards }).cards).to.eql(
      cards.with(2, { ...cards[2]!, n: 'new' }),
    );
  });

  it('stay when it is replaced', () => {
    const card = { id: 9, n: 'new' };
    expect(only(0).up({ card }, { cards }).cards).to.eql([card, cards[1], cards[2]]);
  });

  it('make a 422 of a removal that would only show the next one', () => {
    refusal(
      () => only(0).up({ card: null }, { cards }),
      'InvalidBody',
      '/card cannot be stored without removing',
    );
    expect(only(0).up({ card: null }, { cards: cards.slice(0, 1) }).cards).to.eql([]);
  });

  it('stay when the one that it shows has no key, and comes back in part', () => {
    const { up } = thing(object({ mails: list(object({ to: text, uses: integer })) }), (v) =>
      v.retype('mails', text, { down: ([{ to }]) => to, up: (to) => [{ to, uses: 0 }] }),
    );
    const mails = [
      { to: 'a', uses: 5 },
      { to: 'b', uses: 0 },
    ];
    expect(up({ mails: 'c' }, { mails }).mails).to.eql([{ to: 'c', uses: 0 }, mails[1]]);
  });

  it('stay when a filtered list is edited', () => {
    const { up } = thing(object({ tags: list(text) }), (v) =>
      v.retype('tags', list(text), {
        down: (tags) => tags.filter((tag) => !tag.includes(':')),
        up: (tags) => tags,
      }),
    );
    const stored = { tags: ['a', 'x:1', 'b', 'y:2'] };
    expect(up({ tags: ['b', 'c', 'd'] }, stored).tags).to.eql(['b', 'x:1', 'c', 'y:2', 'd']);
    expect(up({ tags: [] }, stored).tags).to.eql(['x:1', 'y:2']);
  });
});

describe('a change of branch', () => {
  const kind = (name: string, code: object) =>
    object({
      kind: { const: name },
      id: { ...integer, readOnly: true },
      'note?': { ...text },
      'code?': code,
    });
  const union = { oneOf: [kind('card', text), kind('bank', integer)] };
  const stored = { kind: 'card', id: 1, note: 'n', code: 'c', tenant: 7 };

  it("keeps a resource's read-only, undeclared and hidden fields, where both branches have them alike", () => {
    const { up } = thing(union, (v) => v.without('note').without('code'));
    expect(up({ kind: 'bank' }, stored)).to.eql({ kind: 'bank', id: 1, note: 'n', tenant: 7 });
  });

  it('makes another thing of what stands in a field', () => {
    const { up } = thing(object({ by: union }), (v) => v.without('by.note'));
    expect(up({ by: { kind: 'bank' } }, { by: stored })).to.eql({ by: { kind: 'bank' } });
  });
});

describe('a stored value that was not awaited', () => {
  it('is refused, not taken for an empty one', () => {
    const { up } = thing(object({ n: text, 'email?': text }), (v) => v.without('email'));
    refusal(() => up({ n: 'a' }, Promise.resolve({ n: 'b', email: 'e' })), 'InvalidResponse', 'Await it');
  });
});
