import { model } from 'backcast';
import { expect } from 'chai';
import { integer, list, object, refusal, text, thing } from '../support/models.js';

describe('validation in a large graph of models', () => {
  const ring = Array.from({ length: 100 }, (_, index) =>
    model(
      `Link${index}`,
      object({
        n: { ...integer, maximum: 9 },
        'mail?': { ...text, format: 'email' },
        'next?': list({ $ref: `Link${(index + 1) % 100}` }),
      }),
    ).version('1', (v: any) => v.retype('n', text, { down: String, up: Number })),
  );
  const { up } = thing(object({ first: { anyOf: [text, ring[0]] } }), undefined, ring);
  const pointersOf = (action: () => unknown) =>
    refusal(action, 'InvalidBody').errors.map(({ pointer }) => pointer);

  it('points at every fault, through the models on the way', () => {
    const first = { n: '1', next: [{ n: '2' }, { n: 3, next: [{}] }] };
    expect(pointersOf(() => up({ first }))).to.include.members(['/first/next/1/n', '/first/next/1/next/0/n']);
  });

  it('excuses a broken format only where it is stored', () => {
    const body = { first: { n: '1', next: [{ n: '2', mail: 'none' }] } };
    const stored = { first: { n: 1, next: [{ n: 3, mail: 'none' }] } };
    expect(up(body, stored).first.next).to.eql([{ n: 2, mail: 'none' }]);
    expect(pointersOf(() => up(body))).to.include('/first/next/0/mail');
  });

  it('tells a new fault from one that the stored value had', () => {
    const stored = { first: { n: 10, next: [{ n: 1 }] } };
    const edited = (n: string) => ({ first: { n: '10', next: [{ n }] } });
    expect(up(edited('2'), stored)).to.eql({ first: { n: 10, next: [{ n: 2 }] } });
    expect(pointersOf(() => up(edited('11'), stored))).to.eql(['/first/next/0/n']);
  });
});

describe('multipleOf', () => {
  const cases = [
    [0.01, [19.99, 0.07, -1.1, 0, 1e21], [19.991, 1e-7]],
    [2, [4, 1e300], [9007199254740991, 0.5]],
    [1.5, [4.5, 3], [35]],
  ] as const;
  for (const [multipleOf, valid, invalid] of cases) {
    it(`${multipleOf} is judged in decimal`, () => {
      const { up } = thing({ type: 'number', multipleOf });
      for (const value of valid) expect(up(value)).to.equal(value);
      for (const value of invalid) refusal(() => up(value), 'InvalidBody', `multiple of ${multipleOf}`);
    });
  }
});

describe('the faults of a union', () => {
  const card = object({ kind: { const: 'card' }, last4: text });
  const bank = object({ kind: { const: 'bank' }, iban: text });
  const { up } = thing(object({ by: { oneOf: [text, card, bank] } }), (v) => v.rename('by.kind', 'by.type'));
  const cases = [
    [{ type: 'bank' }, '/by/iban is required'],
    [{ type: 'cash' }, '/by/type must be one of "card", "bank"'],
    [{ iban: 'x' }, '/by/type is required'],
    [1, '/by must be string or object'],
  ] as const;
  for (const [by, fault] of cases) {
    it(`are those of the branch that the client meant: ${fault}`, () => {
      const { errors } = refusal(() => up({ by }), 'InvalidBody');
      expect(errors.map(({ pointer, detail }) => `${pointer} ${detail}`)).to.eql([fault]);
    });
  }
});
