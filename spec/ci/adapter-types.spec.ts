import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { typeErrors } from '../support/type-errors.js';

describe("the adapters' types", () => {
  it("fit each framework's own, in the examples too", function () {
    this.timeout(300_000);
    const examples = readdirSync('examples/frameworks').map((name) => `examples/frameworks/${name}`);
    expect(typeErrors(['spec/adapters/types.ts', ...examples])).to.eql([]);
  });
});
