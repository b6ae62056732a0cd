import { createApi, json, listOf, model } from 'backcast';
import { apiOf, integer, list, object, refusal, text, thing } from '../support/models.js';

const Person: any = model(
  'Person',
  object({ id: integer, firstName: text, 'tags?': list(text), 'role?': { enum: ['a', 'b'] } }),
);
const keep = (v) => v;
const stepped = (step) => () => apiOf([Person.version('1', step)]);

describe('start-up refuses', () => {
  const steps: [string, () => unknown, ...string[]][] = [
    [
      'a step for an unknown version',
      () => apiOf([Person.version('7', keep)]),
      'Person, version 7',
      '1, 2, 3',
    ],
    [
      "another vendor's media type",
      () => apiOf([Person.version('application/vnd.other.v1+json', keep)]),
      'application/vnd.acme.v1+json',
    ],
    ['steps out of order', () => apiOf([Person.version('1', keep).version('2', keep)]), 'newest first'],
    ['two steps for one version', () => apiOf([Person.version('1', keep).version('v1', keep)]), 'two steps'],
    ['a step that returns nothing', () => Person.version('1', () => {}), 'must return'],
    [
      'a path that is not there',
      stepped((v) => v.rename('fistName', 'name')),
      "Person, version 1: rename('fistName') names no field. Version 2 has id, firstName, tags, role.",
    ],
    ['a rename that collides', stepped((v) => v.rename('firstName', 'id')), "collides with the field 'id'"],
    ['a had that collides', stepped((v) => v.had('id', text, String)), "collides with the field 'id'"],
    [
      'a replace that collides',
      stepped((v) => v.replace(['firstName'], { id: text }, { down: keep })),
      "collides with the field 'id'",
    ],
    [
      'a replace with one unknown name',
      stepped((v) => v.replace(['firstName', 'nope'], { x: text }, { down: keep })),
      'names no field',
    ],
    ['a move out of a list', stepped((v) => v.rename('tags[]', 'tag')), 'into or out of a list'],
    ['a value that the field lacks', stepped((v) => v.mapValues('role', { c: 'a' })), "maps 'c'", 'a, b'],
    ['mapValues on a whole list', stepped((v) => v.mapValues('tags', { c: 'a' })), 'End the path with []'],
    ['an async converter', stepped((v) => v.retype('id', text, { down: async () => '' })), 'synchronous'],
    [
      'a path into another model',
      () => thing(object({ p: Person }), (v) => v.without('p.id'), [Person]),
      'reaches into the model Person',
    ],
    [
      'a move out of another model',
      () => thing(object({ p: Person }), (v) => v.rename('p.id', 'id'), [Person]),
      'reaches into the model Person',
    ],
  ];
  for (const [title, action, ...parts] of steps)
    it(title, () => void refusal(action, 'InvalidStep', ...parts));

  const schemas: [string, () => unknown, ...string[]][] = [
    ['a dangling $ref', () => thing(object({ p: { $ref: 'Nobody' } })), 'Thing', "'Nobody'", '/properties/p'],
    [
      'a dangling $ref in a step',
      stepped((v) => v.had('p', { $ref: 'Nobody' }, keep)),
      'Person, version 1',
      "'Nobody'",
    ],
    [
      'a field added to an object that unevaluatedProperties closes',
      () => thing({ allOf: [object({ a: text }, { unevaluatedProperties: false }), object({ b: text })] }),
      "unevaluatedProperties forbids 'b'",
    ],
    ['two models of one name', () => apiOf([Person, model('Person', text)]), 'Two models are named Person'],
    [
      'a nested model that is not the listed one',
      () => thing(object({ p: model('Person', text) }), undefined, [Person]),
      'two models are named Person',
    ],
    [
      'a nested model that is not listed',
      () => thing(object({ p: Person })),
      "Person is not in createApi's models",
    ],
    [
      'a route for a model that is not listed',
      () => apiOf([]).route({ returns: listOf(Person) }),
      "Person is not in createApi's models",
    ],
    ['a bare map of properties', () => thing({ id: integer, name: text }), 'bare map', "type: 'object'"],
    ['a bare map with a field named type', () => thing({ type: text }), 'bare map'],
    [
      'a bare map with a field named description',
      () => thing(object({ o: { description: text } })),
      '/properties/o is a bare map',
    ],
    ['an unknown type', () => thing({ type: 'date' }), '"date"'],
    ['a field that is no schema', () => thing(object({ a: 'string' })), '/properties/a is string'],
    ['a model that is only itself', () => thing({ allOf: [{ $ref: 'Thing' }] }), 'defined as itself'],
    ['a broken pattern', () => thing({ type: 'string', pattern: '(' }), 'no regular expression'],
    [
      'a field that only a conditional declares',
      () => thing(object({ a: text }, { if: { required: ['a'] }, then: object({ b: text }) })),
      "'b'",
      'Add it to properties',
    ],
    ['a key that is no field', () => apiOf([model('Thing', object({ a: text }), { key: 'b' })]), "key 'b'"],
  ];
  for (const [title, action, ...parts] of schemas)
    it(title, () => void refusal(action, 'InvalidSchema', ...parts));

  const options: [object, string][] = [
    [{ vendor: 'a b' }, 'vendor'],
    [{ versions: [] }, 'oldest first'],
    [{ versions: [1, 2] }, 'no label'],
    [{ versions: ['2', '2.0'] }, 'one version'],
    [{ models: [text] }, 'models[0]'],
    [{ defaultVersion: '9' }, '1, 2, 3'],
    [{ defaultversion: '1' }, "no option 'defaultversion'"],
    [{ formats: [json] }, 'formats[0]'],
    [{ formats: [json(), json()] }, 'twice'],
    [{ limits: { bytes: '1mb' } }, 'limits.bytes'],
    [{ limits: { depth: 1e6 } }, 'limits.depth'],
    [{ onConflict: 'last' }, "'reject' or 'first'"],
  ];
  for (const [given, part] of options) {
    it(`the options ${JSON.stringify(given)}`, () =>
      void refusal(
        () => createApi({ vendor: 'acme', versions: ['1', '2', '3'], models: [], ...given }),
        'InvalidConfiguration',
        part,
      ));
  }
});

describe('a route that accepts a model', () => {
  const accept = ({ api, Thing }: any, more = {}) => api.route({ accepts: Thing, ...more });
  const hiding = (options?: object, id = 'n') =>
    model('Item', object({ [id]: integer, 'secret?': text }), options).version('1', (v: any) =>
      v.without('secret'),
    );

  it('is refused if an up is missing, unless it begins after that step', () => {
    const subject = thing(object({ a: integer }), (v) => v.retype('a', text, { down: String }));
    refusal(() => accept(subject), 'InvalidStep', "Thing, version 1: retype('a') has no up");
    accept(subject, { since: '2' });
  });

  it('is refused if a required field is hidden, unless it has a default or is readOnly', () => {
    refusal(
      () => accept(thing(object({ a: text }), (v) => v.without('a'))),
      'InvalidStep',
      "without('a') hides a required field",
      'default',
    );
    accept(thing(object({ a: text }), (v) => v.without('a', { default: '' })));
    accept(thing(object({ a: { ...text, readOnly: true } }), (v) => v.without('a')));
  });

  it('needs no up for what is readOnly', () => {
    const Stats = model('Stats', object({ n: integer })).version('1', (v: any) =>
      v.retype('n', text, { down: String }),
    );
    accept(
      thing(
        object({ s: { allOf: [Stats], readOnly: true }, at: { ...integer, readOnly: true } }),
        (v) => v.retype('at', text, { down: String }),
        [Stats],
      ),
    );
  });

  it('is refused if keyless elements hide fields, unless a key is named or the loss allowed', () => {
    const withItems = (Item) => thing(object({ items: list(Item) }), undefined, [Item]);
    refusal(() => accept(withItems(hiding())), 'InvalidStep', 'Item, version 1', "'secret'", 'key: null');
    refusal(
      () =>
        accept(
          thing(object({ p: list(object({ id: integer, 'a?': text })) }), (v) =>
            v.without('p[].id', { default: 0 }),
          ),
        ),
      'InvalidStep',
      'no key',
    );
    for (const Item of [hiding({ key: 'n' }), hiding({ key: null }), hiding({}, 'id')])
      accept(withItems(Item));
  });
});
