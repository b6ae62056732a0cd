import { expect } from 'chai';
import { createApi, json, model } from 'backcast';
import { msgpack } from 'backcast/msgpack';
import { xml } from 'backcast/xml';
import { definitions, payloads } from '../support/github.js';
import { readWith } from '../formats/support.js';

const formats = [xml(), msgpack()];
const models = new Map(
  Object.entries(definitions).map(([name, schema]) => [name, model(name, schema as any)]),
);

describe("GitHub's webhook payloads", () => {
  let api: any;
  before(() => {
    api = createApi({
      vendor: 'github',
      versions: ['1'],
      models: [...models.values()],
      formats: [json(), ...formats],
    });
  });

  for (const format of formats) {
    it(`read back from ${format.name} as JSON has them`, () => {
      expect(payloads).to.have.length(277);
      for (const { model: name, payload } of payloads) {
        const event = models.get(name);
        const bytes = api.serialize(event, payload, `application/vnd.github.v1+${format.name}`);
        expect(readWith(api, event, format, bytes), name).to.deep.equal(api.convert(event, payload, '1'));
      }
    });
  }
});
