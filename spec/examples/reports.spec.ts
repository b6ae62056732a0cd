import { expect } from 'chai';
import { outcome } from '../support/ask.js';
import { startExample, type Program } from '../support/program.js';

describe('the report example', () => {
  let server: Program;
  before(async () => (server = await startExample('reports')));
  after(() => server.close());
  const get = (url: string, minor?: string) =>
    server.call({ url, headers: minor ? { 'api-version': minor } : {} });

  it('takes the major from the path and the minor from a header', async () => {
    const sales = { id: 1, title: 'Sales', status: 'done' };
    expect((await get('/api/v2/reports/1')).json).to.deep.equal(sales);
    expect((await get('/api/v2/reports/1', '2.1')).json).to.deep.equal({ ...sales, pages: 12 });
  });

  it('lists unfinished reports only for version 1, and warns its clients', async () => {
    const { json, headers } = await get('/api/v1/reports');
    expect(json).to.deep.equal([
      { id: 1, name: 'Sales', status: 'done' },
      { id: 2, name: 'Stock', status: 'running' },
    ]);
    expect(headers).to.include({ deprecation: '@1735689600', 'api-supported-versions': '2.0, 2.1' });
    expect((await get('/api/v2/reports', '2.1')).json).to.have.length(1);
  });

  it("refuses another major's minor, an unknown major, and no version", async () => {
    expect(outcome(await get('/api/v1/reports', '2.1'))).to.equal('400 AmbiguousApiVersion');
    expect(outcome(await get('/api/v3/reports'))).to.equal('404 UnsupportedApiVersion');
    expect(outcome(await get('/api/reports'))).to.equal('400 ApiVersionUnspecified');
  });

  it('has no report or path that it does not have', async () => {
    for (const url of ['/api/v2/reports/3', '/api/v2/other']) expect((await get(url)).status).to.equal(404);
  });
});
