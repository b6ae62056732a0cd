import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { listOf, model } from 'backcast';
import { expect } from 'chai';
import * as valibot from 'valibot';
import { z } from 'zod';
import { apiOf, object, refusal, thing } from '../support/models.js';

const date = new Date('2020-01-02T03:04:05Z');
const person = z.object({ id: z.number(), name: z.string(), email: z.string().optional() });
const Person = model('Person', person).version('1', (v) => v.without('email').rename('name', 'title'));
const [ada, oldAda] = [
  { id: 1, name: 'Ada', email: 'e' },
  { id: 1, title: 'Ada' },
];

describe("a library's schema in a verb", () => {
  it('gives up the Date that its type promises', () => {
    const converters = { down: (at) => new Date(at), up: (at) => at.getTime() };
    const { up } = thing(z.object({ at: z.number() }), (v) => v.retype('at', z.date(), converters));
    expect(up({ at: date.toISOString() })).to.eql({ at: date.getTime() });
    expect(up({ at: date.toISOString() }, { at: 0 })).to.eql({ at: date.getTime() });
  });

  it('refuses what its refinement refuses, before up runs', () => {
    const digits = z.string().refine((text) => /^\d+$/.test(text), 'not digits');
    const { up } = thing(z.object({ n: z.number() }), (v) =>
      v.retype('n', digits, { down: String, up: Number }),
    );
    refusal(() => up({ n: 'x' }), 'InvalidBody', '/n is refused: not digits');
    refusal(() => up({ n: 'x' }, { n: 1 }), 'InvalidBody', '/n is refused: not digits');
  });

  it('may be optional', () => {
    const { down, up } = thing(z.object({ tags: z.array(z.string()) }), (v) =>
      v
        .had('third', z.string().optional(), ({ tags }) => tags[2])
        .replace(
          ['tags'],
          { first: z.string().trim(), second: z.string().optional() },
          {
            down: ({ tags: [first, second] }) => ({ first, second }),
            up: ({ first, second }) => ({ tags: second ? [first, second] : [first] }),
          },
        ),
    );
    expect(down({ tags: ['a'] })).to.eql({ first: 'a' });
    expect(up({ first: ' b ' })).to.eql({ tags: ['b'] });
  });
});

describe("a library's schema that is no model", () => {
  const entry = z.object({ at: z.date(), n: z.number().refine((n) => n !== 13, 'unlucky') });

  it('is validated inside a JSON Schema', () => {
    const { up } = thing(object({ entries: listOf(entry), 'last?': { anyOf: [entry, { type: 'null' }] } }));
    const at = date.toISOString();
    expect(up({ entries: [{ at, n: 1 }], last: null })).to.eql({ entries: [{ at: date, n: 1 }], last: null });
    refusal(() => up({ entries: [{ at, n: 13 }] }), 'InvalidBody', '/entries/0/n is refused: unlucky');
  });

  it('keeps a refinement that it adds to a model', () => {
    const named = person.refine(({ name }) => name !== '', { path: ['name'], message: 'empty' });
    const api = apiOf([Person]);
    expect(api.upgrade(named, { id: 1, title: 'Eve' }, '1', { current: ada })).to.eql({
      ...ada,
      name: 'Eve',
    });
    refusal(() => api.upgrade(named, { id: 1, title: '' }, '1'), 'InvalidBody', '/title', 'empty');
  });

  it("is validated beside the model's own, in an allOf", () => {
    const Tag = model('Tag', z.object({ name: z.string().transform((name) => `#${name}`) }));
    const more = z.object({ note: z.string().transform((note) => `${note}!`) });
    const { up } = thing(object({ tag: { allOf: [Tag, more] } }), undefined, [Tag]);
    expect(up({ tag: { name: 'a', note: 'b' } })).to.eql({ tag: { name: '#a', note: 'b!' } });
    const both = { allOf: [Tag, more] };
    expect(apiOf([Tag]).upgrade(both, { name: 'a', note: 'b' }, '1')).to.eql({ name: '#a', note: 'b!' });
  });

  it("is refused if it is itself a copy of a model's", () => {
    const api = apiOf([Person]);
    const extended = person.extend({ role: z.string() });
    refusal(() => api.route({ returns: extended }), 'InvalidSchema', 'allOf: [Person');
    refusal(() => api.route({ returns: z.array(extended) }), 'InvalidSchema', "nested: { '[]': Person }");
  });

  it('is refused if it holds the wrapper of a Valibot model', () => {
    const wrapped: any = toStandardJsonSchema(valibot.object({ a: valibot.string() }));
    refusal(
      () => thing(toStandardJsonSchema(valibot.object({ wrapped }))),
      'InvalidSchema',
      'nest the plain schema',
    );
  });
});

describe('a Zod transform', () => {
  it('does not hide a model from its steps', () => {
    const team = z.object({
      lead: person.transform((lead) => lead),
      members: z.array(person).transform((members) => members.toReversed()),
    });
    expect(thing(team, undefined, [Person]).down({ lead: ada, members: [ada] })).to.eql({
      lead: oldAda,
      members: [oldAda],
    });
  });

  it('of a whole model leaves it filtered and stepped', () => {
    const shouted = z
      .object({ name: z.string(), data: z.json() })
      .transform((value) => ({ ...value, name: value.name.toUpperCase() }));
    const { down, up } = thing(shouted, (v) => v.rename('name', 'title'));
    expect(down({ name: 'A', data: [{}], secret: 's' })).to.eql({ title: 'A', data: [{}] });
    expect(up({ title: 'a', data: 1 })).to.eql({ name: 'A', data: 1 });
  });
});

describe('an ArkType morph of an object', () => {
  it('leaves it filtered and stepped', () => {
    const inner = type({ name: 'string' }).pipe((value) => value);
    expect(thing(inner, (v) => v.rename('name', 'title')).down(ada)).to.eql({ title: 'Ada' });
    expect(thing(type({ all: inner.array() })).down({ all: [ada] })).to.eql({ all: [{ name: 'Ada' }] });
  });
});

describe("a library's transforms", () => {
  const lower = (text: string) => text.toLowerCase();
  const schemas = {
    Zod: z.object({ id: z.uuid(), mail: z.string().transform(lower) }),
    Valibot: toStandardJsonSchema(
      valibot.object({
        id: valibot.pipe(valibot.string(), valibot.uuid()),
        mail: valibot.pipe(valibot.string(), valibot.transform(lower)),
      }),
    ),
    ArkType: type({ id: 'string.uuid', mail: type('string').pipe(lower) }),
  };
  for (const [library, schema] of Object.entries(schemas)) {
    it(`hold in ${library} beside a hidden stored field that it would refuse`, () => {
      const { up } = thing(schema, (v) => v.without('id'));
      expect(up({ mail: 'B' }, { id: 'legacy', mail: 'a' })).to.eql({ id: 'legacy', mail: 'b' });
    });
  }

  it('hold on create beside a read-only field with a format', () => {
    const { up } = thing(schemas.Zod.extend({ id: z.uuid().meta({ readOnly: true }) }));
    expect(up({ mail: 'B' })).to.eql({ mail: 'b' });
  });

  it('and its refinements hold beside a stored Date that a codec made', () => {
    const day = z.codec(z.iso.datetime(), z.date(), {
      decode: (text) => new Date(text),
      encode: (at) => at.toISOString(),
    });
    const { up } = thing(z.object({ from: day, to: day }).refine(({ from, to }) => from <= to, 'backwards'));
    const [from, stored] = [date.toISOString(), { from: date, to: date }];
    expect(up({ from, to: '2021-01-01T00:00:00Z' }, stored)).to.eql({
      from: date,
      to: new Date('2021-01-01'),
    });
    refusal(() => up({ from, to: '2019-01-01T00:00:00Z' }, stored), 'InvalidBody', 'backwards');
  });
});

describe('text that JSON Schema cannot describe', () => {
  const piped = (action) =>
    toStandardJsonSchema(valibot.object({ a: valibot.pipe(valibot.string(), action) }));
  const cases = [
    ['a Zod pattern with flags', z.object({ a: z.string().regex(/^[a-z]+$/i) }), 'Ab'],
    ['a Valibot pattern with flags', piped(valibot.regex(/^[a-z]+$/i)), 'Ab'],
    ["Valibot's date and time", piped(valibot.isoDateTime()), '2020-01-02T03:04'],
    ["Zod's URL", z.object({ a: z.url() }), 'https://example.com/Köln?a[]=1'],
    ["Valibot's URL", piped(valibot.url()), 'https://example.com/Köln?a[]=1'],
    ["Valibot's time", piped(valibot.isoTime()), '03:04'],
  ] as const;
  for (const [title, schema, a] of cases) {
    it(`is judged as its library would: ${title}`, () => {
      const { up } = thing(schema);
      expect(up({ a })).to.eql({ a });
      refusal(() => up({ a: '!' }), 'InvalidBody', '/a');
    });
  }
});
