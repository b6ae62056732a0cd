import { json, model } from 'backcast';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import { expect } from 'chai';
import { z } from 'zod';
import { definitions, payloads } from '../support/github.js';
import { apiOf, integer, list, object, text } from '../support/models.js';
import { fitsIn, ref, validDocument } from '../support/openapi.js';
import { callFetch } from '../support/serve.js';

const V1 = 'application/vnd.acme.v1+json';

/** Version 1 of an API that reads and writes its first model in every way. */
async function served(models: any[], options: object = {}) {
  const api = apiOf(models, options);
  const [post] = ['POST', 'PUT', 'PATCH'].map((method) =>
    api.route({ method, path: '/', accepts: models[0], returns: models[0] }),
  );
  const document = await validDocument(api, '1');
  const bodyOf = (method: string) => document.paths['/'][method].requestBody.content[V1].schema;
  return { document, schemas: document.components.schemas, bodyOf, post };
}

describe("openapi's schemas", () => {
  it('has one schema for a model that is the same in requests and responses', async () => {
    const Tag = model('Tag', object({ name: text, 'parent?': { $ref: 'Tag' } }));
    const { schemas, bodyOf } = await served([Tag]);
    expect(schemas).to.have.keys('Problem', 'Tag', 'TagPatch');
    expect([bodyOf('post'), bodyOf('put')]).to.eql([ref('Tag'), ref('Tag')]);
  });

  it('has a form for each use that differs, through every model that holds it', async () => {
    const User = model(
      'User',
      object({ id: { ...integer, readOnly: true }, password: { ...text, writeOnly: true } }),
    );
    const Team = model('Team', object({ owner: User }));
    const { schemas, bodyOf } = await served([Team, User]);
    expect(['post', 'put', 'patch'].map(bodyOf)).to.eql(['TeamInput', 'TeamUpdate', 'TeamPatch'].map(ref));
    expect(schemas.TeamInput.properties.owner).to.eql(ref('UserInput'));
    expect(schemas.User).to.eql(object({ id: { ...integer, readOnly: true } }));
    expect(schemas.UserInput.required).to.eql(['password']);
    expect(schemas.UserUpdate).not.to.have.property('required');
  });

  it("lets an update send a nested object's readOnly key, which tells the stored one", async () => {
    const id = { ...integer, readOnly: true };
    const Line = model('Line', object({ id, qty: integer }));
    const { schemas } = await served([model('Order', object({ id, lines: list(Line) })), Line]);
    expect(schemas.LineUpdate).to.eql(object({ 'id?': integer, qty: integer }));
    expect([schemas.LineInput.properties.id, schemas.OrderUpdate.properties.id]).to.eql([id, id]);
  });

  it("never takes another model's name for a form", async () => {
    const User = model('User', object({ id: { ...integer, readOnly: true } }));
    const { schemas, bodyOf } = await served([User, model('UserInput', object({ typed: text }))]);
    expect(schemas.UserInput.properties).to.have.keys('typed');
    expect(bodyOf('post')).to.eql(ref('UserInput_2'));
  });

  it('marks a field that had computes as readOnly', async () => {
    const Thing = model('Thing', object({ a: text })).version('1', (v: any) => v.had('old', text, () => 'x'));
    const { schemas } = await served([Thing]);
    expect(schemas.Thing.required).to.eql(['a', 'old']);
    expect(schemas.ThingInput).to.eql({ ...object({ a: text, 'old?': { ...text, readOnly: true } }) });
  });

  it('publishes a readOnly field that holds its own model', async () => {
    const either = { oneOf: [{ $ref: 'Other' }, text] };
    const Other = model('Other', object({ next: { $ref: 'Other' } }, { example: {} }));
    const Thing = model(
      'Thing',
      object({ 'parent?': { $ref: 'Thing', readOnly: true }, either }, { example: {} }),
    );
    const { schemas } = await served([Thing, Other]);
    expect(schemas.Thing.properties.parent).to.eql({ ...ref('Thing'), readOnly: true });
  });

  it('says that XML wraps a list, unless the schema speaks for itself', async () => {
    const own = list({ ...text, xml: { name: 'note' } });
    const Thing = model('Thing', object({ tags: list(text), 'parts?': list({ $ref: 'Thing' }), own }));
    const { schemas } = await served([Thing], { formats: [json(), xml()] });
    expect(schemas.Thing.properties).to.eql({
      tags: { ...list({ ...text, xml: { name: 'item' } }), xml: { wrapped: true } },
      parts: { ...list({ ...ref('Thing'), xml: { name: 'Thing' } }), xml: { wrapped: true } },
      own,
    });
  });

  it("tells a schema library's input from its output", async () => {
    const { schemas } = await served([model('Thing', z.object({ size: z.number().default(1) }))]);
    expect(schemas.Thing.required).to.eql(['size']);
    expect(schemas.ThingInput).not.to.have.property('required');
  });

  it('closes a response only where its author did', async () => {
    const Tree: any = z.object({
      get next() {
        return Tree.optional();
      },
      shut: z.strictObject({ a: z.string() }),
    });
    const Thing = model(
      'Thing',
      z.object({
        tree: Tree,
        either: z.union([z.object({ a: z.string() }), z.strictObject({ b: z.string() })]),
      }),
    );
    const api = apiOf([Thing, model('Shut', object({}, { additionalProperties: false }))]);
    api.route({ path: '/thing', returns: Thing });
    api.route({ path: '/inline', returns: z.object({ shut: z.strictObject({ a: z.string() }) }) });
    const document = await validDocument(api, '1');
    const fits = fitsIn(document);
    const inline = document.paths['/inline'].get.responses[200].content[V1].schema;
    const [shut, more] = [{ a: '' }, { a: '', more: 1 }];
    expect([
      fits(ref('Thing'), { tree: { shut, more, next: { shut, more } }, either: more, more }),
      fits(inline, { shut, more }),
    ]).to.eql([true, true]);
    expect([
      fits(ref('Thing'), { tree: { shut, next: { shut: more } }, either: shut }),
      fits(ref('Thing'), { tree: { shut }, either: { b: '', more } }),
      fits(inline, { shut: more }),
      fits(ref('Shut'), { more }),
    ]).to.eql([false, false, false, false]);
  });

  describe('a merge patch', () => {
    const Place = model('Place', object({ id: integer, city: text, 'zip?': text }));
    const fields = {
      name: text,
      'nick?': { ...text, enum: ['a'] },
      'home?': Place,
      trips: list(Place),
      pin: { ...text, writeOnly: true },
    };
    for (const [patch, fits] of [
      [{}, true],
      [{ nick: null, home: null }, true],
      [{ home: { zip: null } }, true],
      [{ trips: [{ id: 1, city: 'Bath' }] }, true],
      [{ name: null }, false],
      [{ pin: null }, false],
      [{ home: { city: null } }, false],
      [{ trips: [{ id: 1 }] }, false],
    ] as const) {
      it(`${fits ? 'may' : 'may not'} be ${JSON.stringify(patch)}`, async () => {
        const { document, bodyOf } = await served([model('Thing', object(fields)), Place]);
        expect(fitsIn(document)(bodyOf('patch'), patch)).to.equal(fits);
      });
    }
  });

  it('writes JSON Schema 2020-12, and plain JSON', async () => {
    const fields = {
      pair: { type: 'array', items: [text, integer], additionalItems: false },
      maybe: { type: 'number', nullable: true, minimum: 0, exclusiveMinimum: true },
      schema: { type: 'integer', format: 'int64', examples: [7n] },
      example: { $ref: 'Thing', description: 'Another.' },
    };
    const { schemas } = await served([
      model('Thing', { ...object(fields), required: [], dependencies: { pair: ['maybe'] } }),
    ]);
    expect(schemas.Thing).to.eql({
      type: 'object',
      properties: {
        pair: { type: 'array', prefixItems: [text, integer], items: false },
        maybe: { type: ['number', 'null'], exclusiveMinimum: 0 },
        schema: { type: 'integer', format: 'int64', examples: [7] },
        example: { ...ref('Thing'), description: 'Another.' },
      },
      dependentRequired: { pair: ['maybe'] },
    });
  });

  it('gives a model a name that OpenAPI allows, and keeps its own as the title', async () => {
    const names = ['a/b', 'a b', 'a_b', '人', 'schema', 'examples', '__proto__', 'constructor'];
    const models = names.map((name) =>
      model(name, object({ [`of ${name}`]: text, 'next?': { $ref: name } })),
    );
    const { components } = await validDocument(apiOf(models), '1');
    const { Problem, ...schemas } = components.schemas;
    expect(Object.entries(schemas).map(([key, { title }]: any) => title ?? key)).to.have.members(names);
    for (const [key, schema] of Object.entries<any>(schemas)) expect(schema.properties.next).to.eql(ref(key));
  });

  describe('examples', () => {
    const schema = object(
      { id: { ...integer, readOnly: true }, name: text, pin: { ...text, writeOnly: true } },
      { examples: [{ id: 1, name: 'Ada', pin: '1234', undeclared: true }] },
    );

    it("converts a model's, and makes each fit its use", async () => {
      const { schemas } = await served([
        model('Thing', schema).version('1', (v: any) => v.rename('name', 'title')),
      ]);
      expect(schemas.Thing.examples).to.eql([{ id: 1, title: 'Ada' }]);
      expect(schemas.ThingInput.examples).to.eql([{ title: 'Ada', pin: 'string' }]);
    });

    it("does without one whose converter needs a request's context", async () => {
      const step = (v: any) => v.had('plan', text, (_: unknown, context: any) => context.plan);
      const { schemas } = await served([model('Thing', schema).version('1', step)]);
      expect(schemas.Thing).not.to.have.property('examples');
    });

    it('makes up a body in each text format, which the route then accepts', async () => {
      const Thing = model(
        'Thing',
        object({
          id: { ...integer, readOnly: true },
          secret: { ...text, writeOnly: true, minLength: 12 },
          code: { ...text, pattern: '^[A-Z]{3}$', examples: ['GBP'] },
          'hard?': { ...text, pattern: '^x+y$' },
          count: { ...integer, exclusiveMinimum: 10 },
          at: { ...text, format: 'date-time' },
          state: { enum: ['on', 'off'] },
          either: { anyOf: [{ type: 'null' }, object({ a: { type: 'boolean' } })] },
          tags: { ...list({ ...text, maxLength: 2 }), minItems: 2 },
          'parent?': { $ref: 'Thing' },
        }),
      );
      const { document, post } = await served([Thing], { formats: [json(), xml(), csv(), ndjson()] });
      const examples = Object.entries<any>(document.paths['/'].post.requestBody.content).slice(1);
      expect(examples).to.have.length(3);
      for (const [type, { example }] of examples) {
        const echo = handler(post, ({ body }: any) => ({ ...body, id: 1, parent: undefined }));
        const headers = { 'content-type': type, accept: V1 };
        const answer = await callFetch(echo, { method: 'POST', headers, body: example });
        expect(answer.json, example).to.deep.include({ code: 'GBP', count: 11, tags: ['st', 'st'] });
      }
    });
  });

  it("publishes GitHub's definitions, and their payloads fit", async () => {
    const models = Object.entries(definitions).map(([name, schema]) =>
      name === 'user'
        ? model(name, schema).version('1', (v: any) => v.rename('login', 'handle'))
        : model(name, schema),
    );
    const api = apiOf(models);
    const document = await validDocument(api, '1');
    expect(Object.keys(document.components.schemas).length).to.be.above(models.length);
    expect(document.components.schemas.user.properties).to.include.keys('handle');

    const fits = fitsIn(document);
    const some = payloads.filter(({ model }) => /^(star|fork|label)\$/.test(model));
    expect(some.length).to.be.above(3);
    for (const { model: name, payload } of some) {
      const schema = ref(name.replace('$', '_'));
      expect([fits(schema, api.convert({ $ref: name }, payload, '1')), fits(schema, payload)]).to.eql([
        true,
        false,
      ]);
    }
  });
});
