import { model } from 'backcast';
import { expect } from 'chai';
import { apiOf, integer, object, text } from '../support/models.js';
import { ref, validDocument } from '../support/openapi.js';

const discriminator = { propertyName: 'kind' };
const mappingOf = (names: Record<string, string>) =>
  Object.fromEntries(Object.entries(names).map(([value, name]) => [value, ref(name).$ref]));
const unchanged = (v: any) => v;

/** Pet is a union of the models Cat and Dog, which both take `step` for version 1. */
function pets(kindOf: (name: string) => object, step: (v: any, name: string) => any, mapping?: object) {
  const branches = ['Cat', 'Dog'].map((name) =>
    model(name, object({ kind: kindOf(name), id: { ...integer, readOnly: true } })).version('1', (v: any) =>
      step(v, name),
    ),
  );
  const Pet = model('Pet', { oneOf: branches, discriminator: { ...discriminator, mapping } } as any);
  const api = apiOf([Pet, ...branches]);
  for (const method of ['POST', 'PATCH']) api.route({ method, path: '/', accepts: Pet, returns: Pet });
  return api;
}
const schemasOf = async (api: any, version = '1') => (await validDocument(api, version)).components.schemas;
const constant = (name: string) => ({ const: name.toLowerCase() });

describe("openapi's discriminator", () => {
  it('maps to the form of each branch that the union holds, and is not in a patch', async () => {
    const { Pet, PetInput, PetPatch } = await schemasOf(pets(constant, unchanged));
    expect(Pet).to.eql({
      oneOf: [ref('Cat'), ref('Dog')],
      discriminator: { propertyName: 'kind', mapping: mappingOf({ cat: 'Cat', dog: 'Dog' }) },
    });
    expect(PetInput.discriminator.mapping).to.eql(mappingOf({ cat: 'CatInput', dog: 'DogInput' }));
    expect(PetPatch).to.eql({ anyOf: [ref('CatPatch'), ref('DogPatch')] });
  });

  it('has the name and the values of its version', async () => {
    const step = (v: any, name: string) =>
      v.mapValues('kind', { [name.toLowerCase()]: name[0] }).rename('kind', 'type');
    expect((await schemasOf(pets(constant, step))).Pet.discriminator).to.eql({
      propertyName: 'type',
      mapping: mappingOf({ C: 'Cat', D: 'Dog' }),
    });
  });

  it("follows the author's mapping, or the branches' names, where the field is any string", async () => {
    const api = pets(
      () => text,
      (v) => v.rename('kind', 'type'),
      { tabby: ref('Cat').$ref, tom: 'Cat' },
    );
    expect((await schemasOf(api)).Pet).to.eql({
      anyOf: [ref('Cat'), ref('Dog')],
      discriminator: { propertyName: 'type', mapping: mappingOf({ tabby: 'Cat', tom: 'Cat', Dog: 'Dog' }) },
    });
  });

  it('stays on the declared field where branches inherit it, although another would do', async () => {
    const Base = model('Base', object({ kind: { enum: ['Cat', 'Dog'] } })).version('1', (v: any) =>
      v.rename('kind', 'type'),
    );
    const branches = ['Cat', 'Dog'].map((name) =>
      model(name, { allOf: [Base, object({ sound: constant(name) })] } as any),
    );
    const { Pet } = await schemasOf(
      apiOf([model('Pet', { oneOf: branches, discriminator } as any), Base, ...branches]),
    );
    expect(Pet.discriminator).to.eql({
      propertyName: 'type',
      mapping: mappingOf({ Cat: 'Cat', Dog: 'Dog' }),
    });
  });

  for (const [title, kindOf, step] of [
    [
      'lacks the field',
      constant,
      (v: any, name: string) => v.without('kind', { default: name.toLowerCase() }),
    ],
    [
      'gives two branches one value',
      constant,
      (v: any, name: string) => v.mapValues('kind', { [name.toLowerCase()]: 'pet' }),
    ],
    ['names the field differently in each', constant, (v: any, name: string) => v.rename('kind', name)],
    [
      'maps the values of a field that is any string',
      () => text,
      (v: any) => v.mapValues('kind', { Cat: 'C' }),
    ],
  ] as const) {
    it(`is left out of a version that ${title}`, async () => {
      const api = pets(kindOf, step);
      expect((await schemasOf(api)).Pet).to.eql({ anyOf: [ref('Cat'), ref('Dog')] });
      expect((await schemasOf(api, '2')).Pet.discriminator).to.include(discriminator);
    });
  }

  it('gives inline branches a name, and keeps null outside', async () => {
    const oneOf = [object({ kind: constant('Card') }), object({ kind: constant('Cash') }), { type: 'null' }];
    const Order = model('Order', object({ paid: { oneOf, discriminator } })).version('1', (v: any) =>
      v.rename('paid.kind', 'paid.by'),
    );
    const schemas = await schemasOf(apiOf([Order]));
    expect(schemas.Order.properties.paid.anyOf).to.eql([
      {
        oneOf: [ref('Order_card'), ref('Order_cash')],
        discriminator: { propertyName: 'by', mapping: mappingOf({ card: 'Order_card', cash: 'Order_cash' }) },
      },
      { type: 'null' },
    ]);
    expect(schemas.Order_card.required).to.eql(['by']);
  });

  it("is rewritten in a team's own union of models", async () => {
    const schema = { oneOf: [ref('CatDto'), ref('Dog')], discriminator, description: 'Either.' };
    const document = {
      openapi: '3.1.0',
      paths: {
        '/any': {
          get: { responses: { 200: { description: 'It.', content: { 'application/json': { schema } } } } },
        },
      },
      components: { schemas: { CatDto: { title: 'Cat' }, Dog: {} } },
    };
    const { paths } = await validDocument(
      pets(
        () => text,
        (v) => v.rename('kind', 'type'),
      ),
      '1',
      document,
    );
    expect(Object.values<any>(paths['/any'].get.responses[200].content)[0].schema).to.eql({
      anyOf: [ref('Cat'), ref('Dog')],
      discriminator: { propertyName: 'type', mapping: mappingOf({ CatDto: 'Cat', Dog: 'Dog' }) },
      description: 'Either.',
    });
  });
});
