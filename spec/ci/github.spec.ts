import { expect } from 'chai';
import { definitions, examples, payloads } from '../support/github.js';
import { Document } from '../support/oracle/document.js';
import { conversionsTo, githubApi, VERSIONS } from '../support/oracle/github-steps.js';
import { deepFreeze, expectSame } from '../support/oracle/plain.js';

describe("GitHub's webhooks", () => {
  const document = new Document({ definitions }, definitions);
  const { api, models } = githubApi();

  function forEachPayload(check: (model: string, payload: any) => void): void {
    const failures = payloads.flatMap(({ model, payload }, index) => {
      try {
        check(model, deepFreeze(payload));
        return [];
      } catch (error) {
        return `${index}, ${model}: ${(error as Error).message}`;
      }
    });
    expect(failures, failures.join('\n')).to.have.length(0);
  }

  it('have 277 valid payloads, the ones that the specs list', () => {
    const validity = examples.map(({ model, payload }) => document.isValid(definitions[model], payload));
    expect(validity).to.eql(examples.map(({ isValid }) => isValid));
    expect(payloads).to.have.length(277);
  });

  it('hold the three changed models at many places', () => {
    const counts = { user: 0, repository: 0, label: 0 };
    const counters = Object.keys(counts).map((name) => [name, () => ++counts[name as 'user']]);
    forEachPayload((model, payload) => document.convert(model, payload, Object.fromEntries(counters)));
    expect(counts).to.eql({ user: 1081, repository: 312, label: 87 });
  });

  for (const version of VERSIONS) {
    it(`come out right in version ${version}, at every nested position`, () => {
      forEachPayload((model, payload) => {
        const expected = document.convert(model, payload, conversionsTo(version));
        expectSame(api.convert(models[model], payload, version), expected);
        expectSame(JSON.parse(api.stringify(models[model], payload, version)), expected);
      });
    });

    it(`are unchanged when a version ${version} client writes back what it read`, () => {
      forEachPayload((model, payload) => {
        const read = JSON.parse(api.stringify(models[model], payload, version));
        expectSame(api.upgrade(models[model], read, version, { current: payload }), payload);
      });
    });

    it(`change only in their sender's login when a version ${version} client edits that`, () => {
      forEachPayload((model, payload) => {
        const read = api.convert(models[model], payload, version);
        // Some events fix their sender as GitHub itself.
        const isFree = read.sender && payload.sender.login !== 'github';
        if (isFree) read.sender['login' in read.sender ? 'login' : 'handle'] = 'edited';
        const expected = isFree ? { ...payload, sender: { ...payload.sender, login: 'edited' } } : payload;
        expectSame(api.upgrade(models[model], read, version, { current: payload }), expected);
      });
    });
  }
});
