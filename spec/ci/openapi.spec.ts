import { model } from 'backcast';
import { expect } from 'chai';
import { apiOf } from '../support/models.js';
import { ref, validDocument } from '../support/openapi.js';
import { readShared } from '../support/shared.js';

describe("openapi, given Stripe's own document", () => {
  it('rewrites it for an older version', async () => {
    const stripe = readShared('data/stripe/2020-03/spec3.json');
    const models = Object.entries<any>(stripe.components.schemas).map(([name, schema]) =>
      name === 'customer'
        ? model(name, schema).version('1', (v: any) => v.rename('balance', 'account_balance'))
        : model(name, schema),
    );
    const { paths, components } = await validDocument(apiOf(models), '1', stripe);
    expect(Object.keys(paths)).to.eql(Object.keys(stripe.paths));
    expect(components.schemas).to.include.keys(Object.keys(stripe.components.schemas));
    expect(components.schemas.customer.properties)
      .to.include.keys('account_balance')
      .and.not.have.any.keys('balance');
    const { requestBody, responses } = paths['/v1/customers'].post;
    expect(responses[200].content).to.eql({ 'application/vnd.acme.v1+json': { schema: ref('customer') } });
    expect(requestBody.content).to.have.keys('application/x-www-form-urlencoded');
  });
});
