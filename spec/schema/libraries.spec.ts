import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { model } from 'backcast';
import { expect } from 'chai';
import * as valibot from 'valibot';
import { z } from 'zod';
import { apiOf, object, refusal, thing } from '../support/models.js';

const step = (v: any) => v.without('email').rename('name', 'title');
const born = new Date('1815-12-10T00:00:00Z');
const [ada, old] = [
  { name: 'Ada', email: 'e', born, big: 5n },
  { title: 'Ada', born: born.toISOString(), big: 5 },
];

const zodPerson = z.object({
  name: z.string(),
  email: z.string().optional(),
  born: z.date(),
  big: z.bigint(),
});
const valibotPerson = valibot.object({
  name: valibot.string(),
  email: valibot.optional(valibot.string()),
  born: valibot.date(),
  big: valibot.bigint(),
});
const arkPerson = type({ name: 'string', 'email?': 'string', born: 'Date', big: 'bigint' });

describe('schema libraries', () => {
  for (const [library, schema] of Object.entries({
    Zod: zodPerson,
    Valibot: toStandardJsonSchema(valibotPerson),
    ArkType: arkPerson,
  })) {
    it(`${library}: converts both ways, with its dates and bigints`, () => {
      const { down, up } = thing(schema, step);
      expect(down({ ...ada, undeclared: 1 })).to.eql(old);
      expect(up(old)).to.eql({ name: 'Ada', born, big: 5n });
      expect(up({ ...old, title: 'Lady' }, { ...ada, undeclared: 1 })).to.eql({
        ...ada,
        name: 'Lady',
        undeclared: 1,
      });
    });

    it(`${library}: its schema serves in a verb, inside JSON Schema, and with no model`, () => {
      const { down } = thing(object({ a: schema }), (v) => v.had('b', schema, ({ a }) => a));
      const sent = { ...ada, born: old.born, big: 5 };
      expect(down({ a: ada })).to.eql({ a: sent, b: sent });
      expect(apiOf([]).convert(schema, ada, '1')).to.eql(sent);
    });

    it(`${library}: its model nests in JSON Schema`, () => {
      const Person = model('Person', schema).version('1', step);
      const { down, up } = thing(object({ p: Person }), undefined, [Person]);
      expect(down({ p: ada })).to.eql({ p: old });
      expect(up({ p: old }).p.born).to.eql(born);
    });
  }

  it('Zod: finds a nested model through its wrappers and copies', () => {
    const Person = model('Person', zodPerson).version('1', step);
    const schema = z.object({
      a: zodPerson.describe('d').optional(),
      b: z.array(zodPerson.nullable()),
      c: z.record(
        z.string(),
        zodPerson.refine(() => true),
      ),
      d: zodPerson.readonly(),
    });
    expect(thing(schema, undefined, [Person]).down({ a: ada, b: [ada, null], c: { k: ada }, d: ada })).to.eql(
      { a: old, b: [old, null], c: { k: old }, d: old },
    );
  });

  for (const [title, meta] of [
    ['', {}],
    [' that has an id', { id: 'TreeNode' }],
  ] as const) {
    it(`Zod: converts a recursive model${title} at every level`, () => {
      const tree: any = z
        .object({ name: z.string(), email: z.string().optional(), kids: z.array(z.lazy(() => tree)) })
        .meta(meta);
      expect(thing(tree, step).down({ name: 'a', kids: [{ name: 'b', email: 'e', kids: [] }] })).to.eql({
        title: 'a',
        kids: [{ title: 'b', kids: [] }],
      });
    });
  }

  it('Valibot: finds a nested model', () => {
    const Person = model('Person', toStandardJsonSchema(valibotPerson)).version('1', step);
    const schema = toStandardJsonSchema(
      valibot.object({
        a: valibot.optional(valibotPerson),
        b: valibot.array(valibot.pipe(valibotPerson, valibot.description('d'))),
      }),
    );
    expect(thing(schema, undefined, [Person]).down({ a: ada, b: [ada] })).to.eql({ a: old, b: [old] });
  });

  for (const [title, personSchema, teamSchema] of [
    ['ArkType', arkPerson, type({ members: arkPerson.and({ rank: 'number' }).array() })],
    ["Zod's extend", zodPerson, z.object({ members: z.array(zodPerson.extend({ rank: z.number() })) })],
  ] as const) {
    it(`${title}: refuses a copy of a model until told whether it is one`, () => {
      const Person = model('Person', personSchema).version('1', step);
      const convert = (options?: object) => {
        const Team = model('Team', teamSchema, options);
        return apiOf([Person, Team]).convert(Team, { members: [{ ...ada, rank: 1 }] }, '1').members[0];
      };
      refusal(
        convert,
        'InvalidSchema',
        "Team: 'members[]' has all the fields of Person",
        "nested: { 'members[]': Person }",
      );
      expect(convert({ nested: { 'members[]': Person } })).to.eql({ ...old, rank: 1 });
      expect(convert({ nested: { 'members[]': null } })).to.include({ name: 'Ada', email: 'e' });
      refusal(() => convert({ nested: { member: Person } }), 'InvalidSchema', "nested names 'member'");
    });
  }

  it("runs refinements and defaults last, and points into the client's version", () => {
    const schema = z.object({
      name: z.string().refine((name) => name !== 'root', 'is taken'),
      role: z.string().default('guest'),
    });
    const { up } = thing(schema, (v) => v.without('role').rename('name', 'title'));
    expect(up({ title: 'Ada' })).to.eql({ name: 'Ada', role: 'guest' });
    const [issue] = refusal(() => up({ title: 'root' }), 'InvalidBody').errors;
    expect(issue.pointer).to.equal('/title');
    expect(issue.detail).to.include('is taken');
    expect(up({ title: 'Ada' }, { name: 'root', role: 'admin' })).to.eql({ name: 'Ada', role: 'admin' });
  });

  it('keeps refinements and defaults where a required field is readOnly', () => {
    const schema = z
      .object({ id: z.uuid().meta({ readOnly: true }), from: z.number(), to: z.number().default(9) })
      .refine(({ from, to }) => from <= to, 'ends too early');
    const { up } = thing(schema);
    expect(up({ id: 'forged', from: 1 })).to.eql({ from: 1, to: 9 });
    refusal(() => up({ from: 2, to: 1 }), 'InvalidBody', 'ends too early');
  });

  it("takes a field that is only Zod's readonly()", () => {
    expect(thing(z.object({ tags: z.array(z.string()).readonly().optional() })).up({ tags: ['a'] })).to.eql({
      tags: ['a'],
    });
  });

  it('does not transform a stored value twice', () => {
    const { up } = thing(
      z.object({
        name: z.string(),
        pin: z
          .string()
          .overwrite((pin) => `#${pin}`)
          .optional(),
      }),
      (v) => v.without('pin'),
    );
    expect(up({ name: 'b' }, { name: 'a', pin: '#1' })).to.eql({ name: 'b', pin: '#1' });
  });

  it('refuses what it cannot honour', () => {
    refusal(() => thing(valibotPerson), 'InvalidSchema', 'toStandardJsonSchema');
    refusal(() => thing(z.object({ a: z.set(z.string()) })), 'InvalidSchema', 'z.set()');
    refusal(
      () => thing(z.object({ a: z.string().refine(async () => true) })).up({ a: '' }),
      'InvalidSchema',
      'asynchronously',
    );
  });
});
