import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import Fastify from 'fastify';
import { flag, integer, list, nullable, object, text, thing } from '../support/models.js';
import { callFetch } from '../support/serve.js';

const order = object(
  {
    count: { ...integer, minimum: 1 },
    'note?': text,
    'gift?': { ...flag, default: false },
    'sizes?': list(integer),
    'floor?': nullable(integer),
    'ref?': { anyOf: [integer, flag] },
    'box?': object({ colour: { ...text, default: 'brown' } }),
    'lines?': list(object({ 'amount?': { ...integer, default: 1 } })),
  },
  { additionalProperties: false },
);

const bodies = [
  { count: 1 },
  { count: '2', note: 3, gift: 'true' },
  { count: true, note: null, gift: 0 },
  { count: [4], sizes: '5' },
  { count: 1, sizes: ['6', 7], floor: '' },
  { count: 1, ref: '8' },
  { count: 1, ref: 'false' },
  { count: 1, box: {}, lines: [{}, { amount: '2' }] },
  { count: 1, unknown: 1 },
  { count: 'many' },
  { count: '0' },
  { count: '1.5' },
  { count: 1, gift: 'yes' },
  {},
];

for (const place of ['the API', 'a route'])
  describe(`an option of ${place}`, () => {
    function serve(options: object, schema: unknown, handle: (input: any) => unknown, route: string) {
      const [ofApi, ofRoute] = place === 'the API' ? [options, {}] : [{}, options];
      const { api, Thing } = thing(schema, undefined, [], { onError() {}, ...ofApi });
      const answer = handler<any>(api.route({ [route]: Thing, ...ofRoute }), handle);
      const headers = { 'content-type': 'application/json', 'api-version': '1' };
      return (method: string, body?: unknown) =>
        callFetch(answer, { method, headers, body: JSON.stringify(body) });
    }

    async function taken(options: object, method: string, body: unknown, stored?: unknown) {
      let got;
      const take = (input) => void (got = stored ? input.applyTo(stored) : input.body);
      const { status } = await serve(options, order, take, 'accepts')(method, body);
      return status < 300 ? got : status;
    }

    it('coerceTypes with useDefaults takes what Fastify takes, as Fastify does', async () => {
      const app = Fastify().post('/', { schema: { body: order } }, ({ body }) => body);
      for (const payload of bodies) {
        const theirs = await app.inject({ method: 'POST', url: '/', payload });
        const ours = await taken({ coerceTypes: true, useDefaults: true }, 'POST', payload);
        expect(ours, JSON.stringify(payload)).to.eql(theirs.statusCode === 200 ? theirs.json() : 422);
      }
      await app.close();
    });

    it('does one job each, and neither is on by default', async () => {
      expect(await taken({ coerceTypes: true }, 'POST', { count: '1' })).to.eql({ count: 1 });
      expect(await taken({ useDefaults: true }, 'POST', { count: '1' })).to.equal(422);
      expect(await taken({}, 'POST', { count: '1' })).to.equal(422);
      expect(await taken({}, 'POST', { count: 1 })).to.eql({ count: 1 });
    });

    it('useDefaults fills a PUT and never a PATCH', async () => {
      const options = { coerceTypes: true, useDefaults: true };
      expect(await taken(options, 'PUT', { count: '2' }, { count: 1 })).to.eql({ count: 2, gift: false });
      expect(await taken(options, 'PATCH', { count: '2' }, { count: 1 })).to.eql({ count: 2 });
    });

    it('omitNulls leaves out a null only where the field is optional and takes none', async () => {
      const read = (options: object, row: object) => serve(options, order, () => row, 'returns')('GET');
      const row = { count: 1, note: null, box: null, floor: null, lines: [{ amount: null }] };
      expect((await read({ omitNulls: true }, row)).json).to.eql({ count: 1, floor: null, lines: [{}] });
      expect((await read({ omitNulls: true }, { count: null })).status).to.equal(500);
      expect((await read({}, row)).status).to.equal(500);
    });
  });
