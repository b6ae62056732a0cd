import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { createFixture } from './conformance/fixture.js';

describe('a fetch handler', () => {
  it('passes further arguments on to the handler and to context', async () => {
    const GET = handler(
      createFixture().routes['GET /note'],
      async (_, { params }: { params: Promise<{ id: number }> }, _more: string) => params,
      { context: (_request, _segment, greeting) => ({ greeting }) },
    );
    const response = await GET(
      new Request('http://127.0.0.1/'),
      { params: Promise.resolve({ id: 7 }) },
      'hi',
    );
    expect(await response.json()).to.eql({ id: 7, greeting: 'hi' });
    expect(response.headers.get('vary')).to.equal('Accept, API-Version');
  });
});
