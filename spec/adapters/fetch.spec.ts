import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { ada, adaV1, createFixture, v } from './conformance/fixture.js';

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

  const thrownBy = (error: unknown) =>
    handler(createFixture().routes['GET /person'], () => Promise.reject(error))(
      new Request('http://127.0.0.1/'),
    ).then(
      ({ status }) => status,
      (thrown) => thrown,
    );
  const digested = (digest: string) => Object.assign(new Error(digest), { digest });

  for (const [name, error] of Object.entries({
    "Next.js's redirect": digested('NEXT_REDIRECT;replace;/sign-in;307;'),
    "Next.js's notFound": digested('NEXT_HTTP_ERROR_FALLBACK;404'),
    "Next.js's sign that a route is dynamic, as a cause": new Error('No', {
      cause: digested('DYNAMIC_SERVER_USAGE'),
    }),
    "SvelteKit's redirect": { status: 303, location: '/sign-in' },
    'a Response': new Response(null, { status: 401 }),
  }))
    it(`throws ${name} on`, async () => void expect(await thrownBy(error)).to.equal(error));

  it('answers 500 to an error that only has a digest', async () => {
    expect(await thrownBy(digested('2843102911'))).to.equal(500);
  });

  it('converts a success that is thrown', async () => {
    expect(await (await thrownBy(Response.json(ada))).json()).to.eql(adaV1);
  });

  it('leaves the body readable, and says so if it was read before', async () => {
    const { routes, errors } = createFixture();
    const body = JSON.stringify(adaV1, null, 1);
    const request = new Request('http://127.0.0.1/', {
      method: 'POST',
      headers: { 'content-type': v(1) },
      body,
    });
    const POST = handler(routes['POST /person'], () => ada);
    expect([(await POST(request)).status, await request.text()]).to.eql([200, body]);
    expect((await POST(request)).status).to.equal(500);
    expect(errors[0].message).to.include('request.clone()');
  });
});
