import { InvalidValueError, model } from 'backcast';
import { expect } from 'chai';
import { apiOf, integer, list, object, refusal, text, thing } from '../support/models.js';

describe('without', () => {
  it('hides a field, in the data and in the schema', () => {
    const { down, schema } = thing(object({ a: text, 'b?': text }), (v) => v.without('b'));
    expect(down({ a: 'x', b: 'y' })).to.eql({ a: 'x' });
    expect(schema().properties).to.eql({ a: text });
  });

  it('keeps a hidden field out of an open object, both ways', () => {
    const { down, up } = thing(object({ 'b?': text }, { additionalProperties: true }), (v) => v.without('b'));
    expect(down({ b: 'secret', extra: 1 })).to.eql({ extra: 1 });
    expect(up({ b: 'forged', extra: 1 })).to.eql({ extra: 1 });
    expect(up({ b: 'forged', extra: 2 }, { b: 'secret' })).to.eql({ b: 'secret', extra: 2 });
  });

  it('gives each new value its own copy of the default, and none to a stored one', () => {
    const { up } = thing(object({ a: text, 'tags?': list(text) }), (v) => v.without('tags', { default: [] }));
    up({ a: 'x' }).tags.push('changed');
    expect(up({ a: 'x' })).to.eql({ a: 'x', tags: [] });
    expect(up({ a: 'y' }, { a: 'x' })).to.eql({ a: 'y' });
  });

  it('takes an array of keys for a name with a dot', () => {
    expect(
      thing(object({ 'a.b': text, c: text }), (v) => v.without(['a.b'])).down({ 'a.b': 'x', c: 'y' }),
    ).to.eql({ c: 'y' });
  });
});

describe('rename', () => {
  const cases: [string, object, (v: any) => any, object, object][] = [
    ['in place', object({ a: text }), (v) => v.rename('a', 'b'), { a: 'x' }, { b: 'x' }],
    [
      'in each element',
      object({ p: list(object({ a: text })) }),
      (v) => v.rename('p[].a', 'p[].b'),
      { p: [{ a: 'x' }] },
      { p: [{ b: 'x' }] },
    ],
    [
      'out of an object',
      object({ o: object({ a: text, b: text }) }),
      (v) => v.rename('o.a', 'a'),
      { o: { a: 'x', b: 'y' } },
      { o: { b: 'y' }, a: 'x' },
    ],
    [
      'out of an object that then goes',
      object({ o: object({ a: text }) }),
      (v) => v.rename('o.a', 'a'),
      { o: { a: 'x' } },
      { a: 'x' },
    ],
    [
      'out of an object that is then hidden',
      object({ o: object({ a: text }) }),
      (v) => v.rename('o.a', 'a').without('o'),
      { o: { a: 'x' } },
      { a: 'x' },
    ],
    ['out of an absent object', object({ 'o?': object({ a: text }) }), (v) => v.rename('o.a', 'a'), {}, {}],
    [
      'out of a null object',
      object({ o: object({ a: text }, { nullable: true }) }),
      (v) => v.rename('o.a', 'a'),
      { o: null },
      {},
    ],
    [
      'into a new object',
      object({ 'a?': text, 'b?': text }),
      (v) => v.rename('a', 'o.a').rename('b', 'o.b'),
      { b: 'y' },
      { o: { b: 'y' } },
    ],
    [
      'into an absent object',
      object({ a: text, 'o?': object({ b: text }) }),
      (v) => v.rename('a', 'o.a'),
      { a: 'x' },
      { o: { a: 'x' } },
    ],
    [
      'into an object of its own name',
      object({ a: text }),
      (v) => v.rename('a', 'a.value'),
      { a: 'x' },
      { a: { value: 'x' } },
    ],
    [
      'to swap two names',
      object({ a: text, b: integer }),
      (v) => v.rename('a', 't').rename('b', 'a').rename('t', 'b'),
      { a: 'x', b: 1 },
      { b: 'x', a: 1 },
    ],
  ];
  for (const [title, schema, step, newer, older] of cases) {
    it(`moves a field ${title}, and back`, () => {
      const { down, up } = thing(schema, step);
      expect(down(newer)).to.eql(older);
      expect(up(older)).to.eql(newer);
    });
  }

  it('refuses a body that fills only part of an object that the newest shape needs whole', () => {
    const { up } = thing(object({ 'o?': object({ a: text, b: text }) }), (v) =>
      v.rename('o.a', 'first').rename('o.b', 'second'),
    );
    expect(refusal(() => up({ first: 'x' }), 'InvalidBody').errors[0].pointer).to.equal('/second');
  });

  it('keeps a field secret that it moves out of a writeOnly object', () => {
    expect(
      thing(object({ o: object({ a: text }, { writeOnly: true }) }), (v) => v.rename('o.a', 'a')).down({
        o: { a: 'x' },
      }),
    ).to.eql({});
  });
});

describe('had', () => {
  const { down, up, schema } = thing(object({ a: text }), (v) =>
    v.rename('a', 'b').had('c', text, (value, context) => JSON.stringify(value) + context),
  );

  it('computes a field from the declared fields at that step, and the context', () => {
    expect(down({ a: 'x', undeclared: 1 }, '!')).to.eql({ b: 'x', c: '{"b":"x"}!' });
    expect(schema().required).to.eql(['b', 'c']);
  });

  it('is optional in a body, and dropped', () => {
    expect([up({ b: 'x' }), up({ b: 'x', c: 'y' })]).to.eql([{ a: 'x' }, { a: 'x' }]);
  });

  it('may be optional in a response', () => {
    expect(
      thing(object({ 'a?': text }), (v) => v.had('c', text, ({ a }) => a, { optional: true })).down({}),
    ).to.eql({});
  });
});

describe('mapValues', () => {
  const { down, up, schema } = thing(
    object({ s: { enum: ['open', 'held', 'won', 'lost'] }, 'n?': text }),
    (v) => v.mapValues('s', { held: 'open', won: 'closed', lost: 'closed' }),
  );

  it('takes a boolean for an enum of two', () => {
    const flag = thing(object({ on: { type: 'boolean' } }), (v) =>
      v.mapValues('on', { true: 'yes', false: 'no' }),
    );
    expect(flag.schema().properties.on).to.eql({ type: 'string', enum: ['yes', 'no'] });
  });

  it('maps many values to one', () => {
    expect(['open', 'held', 'won', 'lost'].map((s) => down({ s }).s)).to.eql([
      'open',
      'open',
      'closed',
      'closed',
    ]);
    expect(schema().properties.s.enum).to.eql(['open', 'closed']);
  });

  it('goes up to the value itself if still valid, else to the first listed', () => {
    expect(['open', 'closed'].map((s) => up({ s }).s)).to.eql(['open', 'won']);
  });

  it('keeps the stored value that the client left as sent', () => {
    expect(up({ s: 'closed', n: 'edited' }, { s: 'lost' })).to.eql({ s: 'lost', n: 'edited' });
  });

  it('swaps values, and maps numbers, booleans and null', () => {
    const swapped = thing(object({ s: { enum: [1, 2, true, null] } }), (v) =>
      v.mapValues('s', { 1: 2, 2: 1, true: null, null: 'none' }),
    );
    expect([1, 2, true, null].map((s) => swapped.down({ s }).s)).to.eql([2, 1, null, 'none']);
    expect([2, 1, null, 'none'].map((s) => swapped.up({ s }).s)).to.eql([1, 2, true, null]);
  });
});

describe('the verbs with functions', () => {
  it('do not call a function whose inputs are absent, and pass it null', () => {
    const seen: unknown[] = [];
    const { down } = thing(object({ 'a?': { type: ['integer', 'null'] } }), (v) =>
      v.retype('a', text, { down: (a) => (seen.push(a), String(a)) }),
    );
    expect([down({}), down({ a: null })]).to.eql([{}, { a: 'null' }]);
    expect(seen).to.eql([null]);
  });

  it('call a function once for all its outputs, and not at all if they are hidden', () => {
    let calls = 0;
    const split = (v) =>
      v.replace(['a'], { b: text, c: text }, { down: ({ a }) => (calls++, { b: a, c: a }) });
    thing(object({ a: text }), split).down({ a: 'x' });
    thing(object({ a: text }), (v) => split(v).without('b').without('c')).down({ a: 'x' });
    expect(calls).to.equal(1);
  });

  it('check the inputs, so that a missing one never becomes the text "undefined"', () => {
    const { down } = thing(object({ a: text, b: text }), (v) =>
      v.replace(['a', 'b'], { c: text }, { down: ({ a, b }) => ({ c: `${a} ${b}` }) }),
    );
    refusal(() => down({ a: 'x' }), 'InvalidResponse', '/b is missing');
  });

  it('show a nested model in its newest shape, and convert it where it ends up', () => {
    const Inner = model('Inner', object({ id: integer, 'secret?': text })).version('1', (v: any) =>
      v.without('secret').rename('id', 'key'),
    );
    const { down, up } = thing(
      object({ one: Inner }),
      (v) =>
        v.replace(
          ['one'],
          { many: list(Inner), hint: text },
          {
            down: ({ one }) => ({ many: [one], hint: one.secret ?? '' }),
            up: ({ many }) => ({ one: many[0] }),
          },
        ),
      [Inner],
    );
    expect(down({ one: { id: 1, secret: 's' } })).to.eql({ many: [{ key: 1 }], hint: 's' });
    expect(up({ many: [{ key: 2 }], hint: '' })).to.eql({ one: { id: 2 } });
  });

  it('convert a model that is no object', () => {
    const { down, up } = thing(integer, (v) => v.convert(text, { down: String, up: Number }));
    expect([down(5), up('6')]).to.eql(['5', 6]);
  });

  it('name the converter that throws, and keep its error as the cause', () => {
    const cause = new Error('holds a secret');
    const fail = () => {
      throw cause;
    };
    const { down, up } = thing(object({ a: list(text) }), (v) =>
      v.retype('a[]', text, { down: fail, up: fail }),
    );
    for (const run of [down, up]) {
      const error = refusal(
        () => run({ a: ['x'] }),
        'ConverterFailed',
        "Thing, version 1: retype('a[]')",
        '/a/0',
      );
      expect(error.cause).to.equal(cause);
      expect(error.message).not.to.include('secret');
    }
  });

  it("turn InvalidValueError into an issue at the client's own pointer", () => {
    const refuse = () => {
      throw new InvalidValueError('must be even');
    };
    const { up } = thing(object({ a: integer }), (v) =>
      v.retype('a', text, { down: String, up: refuse }).rename('a', 'old'),
    );
    for (const current of [undefined, { a: 2 }]) {
      expect(refusal(() => up({ old: '3' }, current), 'InvalidBody').errors).to.eql([
        { pointer: '/old', detail: 'must be even' },
      ]);
    }
  });

  it('refuse a promise, and an up that gives the wrong type', () => {
    const { down, up } = thing(object({ a: integer }), (v) =>
      v.retype('a', text, { down: () => Promise.resolve(''), up: (a) => a }),
    );
    refusal(() => down({ a: 1 }), 'ConverterFailed');
    refusal(() => up({ a: '1' }), 'ConverterFailed', '/a must be integer');
  });
});

describe('a chain', () => {
  const Base = model('Person', object({ id: integer, name: text, 'hash?': text }));
  const Person = Base.version('3', (v: any) => v.without('hash')).version(
    'application/vnd.acme.v1+json',
    (v: any) => v.rename('name', 'title').describe('A note.'),
  );
  const Team = model('Team', object({ lead: Base }));
  const api = apiOf([Person, Team]);
  const ada = { id: 1, name: 'Ada', hash: 'h' };

  it('applies a step to its version and every older one', () => {
    expect(['3', '2', '1'].map((label) => api.convert(Person, ada, label))).to.eql([
      { id: 1, name: 'Ada' },
      { id: 1, name: 'Ada' },
      { id: 1, title: 'Ada' },
    ]);
  });

  it('takes the steps from the listed value, whichever value of the model is used', () => {
    expect(api.convert(Base, ada, '1')).to.eql({ id: 1, title: 'Ada' });
    expect(api.convert(Team, { lead: ada }, '1')).to.eql({ lead: { id: 1, title: 'Ada' } });
  });

  it('leaves the value that it was derived from as it was', () => {
    expect(apiOf([Base]).convert(Base, ada, '1')).to.eql(ada);
  });
});
