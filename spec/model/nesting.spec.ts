import { Ajv } from 'ajv';
import { listOf, model } from 'backcast';
import { expect } from 'chai';
import { apiOf, integer, list, object, text, thing } from '../support/models.js';

const personSchema = object({ name: text, 'email?': text });
const Person = model('Person', personSchema).version('1', (v: any) =>
  v.without('email').rename('name', 'title'),
);
const [ada, old] = [{ name: 'Ada', email: 'e' }, { title: 'Ada' }];

describe('a nested model', () => {
  const positions: [string, unknown, unknown, unknown][] = [
    ...['Person', '#/definitions/Person', '#/$defs/Person', '#/components/schemas/Person'].map(
      ($ref): any => [`behind $ref ${$ref}`, object({ p: { $ref } }), { p: ada }, { p: old }],
    ),
    ['in a field', object({ p: Person }), { p: ada }, { p: old }],
    ['given by its own schema object', object({ p: personSchema }), { p: ada }, { p: old }],
    [
      'spread beside other keywords',
      object({ p: { ...Person, nullable: true }, q: { ...Person, description: 'd' } }),
      { p: null, q: ada },
      { p: null, q: old },
    ],
    ['in a list of lists', list(listOf(Person)), [[ada]], [[old]]],
    ['in a tuple', { type: 'array', prefixItems: [text, Person] }, ['x', ada], ['x', old]],
    ['in a map', { type: 'object', additionalProperties: Person }, { k: ada }, { k: old }],
    ['under a pattern', object({}, { patternProperties: { '^p': Person } }), { p1: ada, q: 1 }, { p1: old }],
    ['in a union', list({ oneOf: [text, Person] }), ['x', ada], ['x', old]],
    [
      'in a local definition',
      object({ p: { $ref: '#/$defs/box' } }, { $defs: { box: object({ in: Person }) } }),
      { p: { in: ada } },
      { p: { in: old } },
    ],
    [
      'refined by allOf',
      { allOf: [Person, object({ age: integer })] },
      { ...ada, age: 36 },
      { ...old, age: 36 },
    ],
    ['refined in a hidden field', { allOf: [Person, object({ email: { const: 'e' } })] }, ada, old],
    [
      'refined away by allOf',
      { allOf: [{ anyOf: [Person, { type: 'null' }] }, { type: 'null' }] },
      null,
      null,
    ],
  ];
  for (const [title, schema, newer, older] of positions) {
    it(`is converted ${title}`, () => {
      const subject = thing(schema, undefined, [Person]);
      expect(subject.down(newer)).to.eql(older);
      expect(new Ajv({ strict: false }).validate(subject.schema(), older)).to.equal(true);
    });
  }

  for (const $ref of ['Thing', '#']) {
    it(`is converted inside itself, behind $ref ${$ref}`, () => {
      const { down } = thing(object({ a: text, 'kids?': list({ $ref }) }), (v) => v.rename('a', 'b'));
      expect(down({ a: '1', kids: [{ a: '2', kids: [{ a: '3' }] }] })).to.eql({
        b: '1',
        kids: [{ b: '2', kids: [{ b: '3' }] }],
      });
    });
  }

  it('is the model itself where a generator points the root at a definition', () => {
    const node = object({ a: text, 'next?': { $ref: '#/definitions/Link' } });
    expect(
      thing({ $ref: '#/definitions/Link', definitions: { Link: node } }, (v) => v.rename('a', 'b')).down({
        a: '1',
        next: { a: '2' },
      }),
    ).to.eql({ b: '1', next: { b: '2' } });
  });

  it('keeps its steps in a model that extends it and has its own', () => {
    const { down } = thing({ allOf: [Person, object({ pay: integer })] }, (v) => v.rename('pay', 'wage'), [
      Person,
    ]);
    expect(down({ ...ada, pay: 1 })).to.eql({ ...old, wage: 1 });
  });

  it('may be refined in the schema of one of its own steps', () => {
    const boss = { allOf: [{ $ref: 'Thing' }, object({ rank: integer })] };
    const { down } = thing(object({ a: text }), (v) =>
      v
        .rename('a', 'b')
        .had('boss', boss, ({ b }: any) => (b === 'x' ? { a: 'y', rank: 1 } : undefined), { optional: true }),
    );
    expect(down({ a: 'x' })).to.eql({ b: 'x', boss: { b: 'y', rank: 1 } });
  });

  it('is found from the outer base where draft-07 ignores the $id beside a $ref', () => {
    const schema = object(
      { who: { $id: 'elsewhere/', $ref: 'who.json' } },
      {
        $schema: 'http://json-schema.org/draft-07/schema#',
        definitions: {
          near: { $id: 'who.json', allOf: [Person] },
          far: { $id: 'elsewhere/who.json', ...text },
        },
      },
    );
    expect(thing(schema, undefined, [Person]).down({ who: ada })).to.eql({ who: old });
  });

  it('goes wherever a model goes, in a list or a schema', () => {
    const api = apiOf([Person]);
    expect(api.convert(listOf(Person), [ada], '1')).to.eql([old]);
    expect(
      api.convert(object({ data: listOf(Person), total: integer }), { data: [ada], total: 1 }, '1'),
    ).to.eql({ data: [old], total: 1 });
  });

  it('turns a oneOf into anyOf only in the versions that change a branch', () => {
    const { api, Thing } = thing({ oneOf: [text, Person] }, undefined, [Person]);
    expect(api.schema(Thing, '1')).to.have.property('anyOf');
    expect(api.schema(Thing, '2')).to.have.property('oneOf');
  });
});
