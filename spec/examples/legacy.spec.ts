import { expect } from 'chai';
import { startExample, type Program } from '../support/program.js';

describe('the legacy example', () => {
  let server: Program;
  before(async () => (server = await startExample('legacy')));
  after(() => server.close());
  const get = async (url: string) => (await server.call({ url })).json;
  async function put(url: string, item: object) {
    const headers = { 'content-type': 'application/json' };
    const { status, json } = await server.call({ method: 'PUT', url, headers, body: JSON.stringify(item) });
    return [status, json];
  }

  it('answers a client that names no version as it always did, and logs it', async () => {
    await put('/api/v2/item', { title: 'Cam', stock: 1, barcode: '12' });
    expect(await get('/api/item')).to.deep.equal({ name: 'Cam', stock: 1 });
    await server.printed(/^GET \/api\/item: version 1, by default$/);
  });

  it("keeps the barcode through such a client's write, and its old status", async () => {
    const item = { title: 'Cam', stock: 1, barcode: '34' };
    expect(await put('/api/v2/item', item)).to.deep.equal([200, item]);
    expect(await put('/api/item', { name: 'Gear', stock: 9 })).to.deep.equal([204, undefined]);
    expect(await get('/api/v2/item')).to.deep.equal({ title: 'Gear', stock: 9, barcode: '34' });
  });

  it('keeps the old status and shape of an error', async () => {
    const message = 'Stock cannot go below 0.';
    expect(await put('/api/item', { name: 'Gear', stock: -1 })).to.deep.equal([400, { error: message }]);
    expect(await put('/api/v2/item', { title: 'Gear', stock: -1 })).to.deep.equal([409, { message }]);
  });

  it('does not take /api/videos for a version', async () => {
    for (const url of ['/api/videos', '/api/v2/videos'])
      expect(await get(url)).to.deep.equal(['assembly.mp4']);
  });
});
