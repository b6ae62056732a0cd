import { expect } from 'chai';
import { startExample, type Program } from '../support/program.js';

describe('the Stripe-style example', () => {
  let server: Program;
  before(async () => (server = await startExample('stripe-style')));
  after(() => server.close());

  const [OLD, NEW] = ['2024-06-20', '2025-09-30.clover'];
  const shapes = {
    [OLD]: { amount: 500, descriptor: 'GEARS', paid: true },
    [NEW]: { amount: 500, statement_descriptor: 'GEARS', status: 'succeeded' },
  };
  const charge = (key: string, body: object, version = '') =>
    server.call({
      method: 'POST',
      url: '/charges',
      headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json', 'pay-version': version },
      body: JSON.stringify({ amount: 500, ...body }),
    });

  for (const [title, key, pin, named, body] of [
    ["an old account's pin", 'sk_test_old', OLD, undefined, { descriptor: 'GEARS' }],
    ["a new account's pin", 'sk_test_new', NEW, undefined, { statement_descriptor: 'GEARS' }],
    ['the version that a header names', 'sk_test_old', OLD, NEW, { statement_descriptor: 'GEARS' }],
  ] as const) {
    it(`answers in ${title}, and sends the webhook in the account's version`, async () => {
      const { status, headers, json } = await charge(key, body, named);
      expect([status, headers['pay-version']]).to.deep.equal([201, named ?? pin]);
      expect(json).to.deep.equal({ id: json.id, ...shapes[named ?? pin] });

      const [, type, event] = await server.printed(/^Webhook: (\S+) (.*)/);
      expect(type).to.equal(`application/vnd.pay.v${pin}+json`);
      expect(JSON.parse(event!)).to.deep.equal({
        type: 'charge.succeeded',
        data: { id: json.id, ...shapes[pin] },
      });
    });
  }

  it('refuses an unknown key, whether or not a version is named', async () => {
    for (const version of ['', NEW]) expect((await charge('sk_other', {}, version)).status).to.equal(401);
  });
});
