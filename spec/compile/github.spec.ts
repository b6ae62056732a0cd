import { expect } from 'chai';
import { payloads } from '../support/github.js';
import { githubApi } from '../support/oracle/github-steps.js';
import { deepFreeze } from '../support/oracle/plain.js';

// spec/ci/github.spec.ts checks every payload in every version.
describe("GitHub's webhook definitions", () => {
  const { api, models } = githubApi();
  const Labeled = models.pull_request$labeled;
  const stored = deepFreeze(payloads.find(({ model }) => model === 'pull_request$labeled')!.payload);

  it('load unedited, all 344', () => expect(Object.keys(models)).to.have.length(344));

  it('send a pull request unchanged in the newest version', () => {
    expect(api.convert(Labeled, stored, '4')).to.eql(stored);
  });

  it('convert the users, repositories and labels inside a pull request', () => {
    const { pull_request: older } = api.convert(Labeled, stored, '1');
    const { head, labels } = stored.pull_request;
    expect(older.head.repo).to.include({ slug: 'codertocat/hello-world', owner_login: 'Codertocat' });
    expect(older.head.repo.people.owner).to.include({ handle: 'Codertocat', id: `${head.repo.owner.id}` });
    expect(older.labels[0]).to.include({ title: 'bug', color: `#${labels[0].color}` });
    expect(JSON.stringify(older)).not.to.match(/"(login|topics|full_name)"/);
  });

  it('keep all that version 1 cannot see when it renames a label', () => {
    const older = api.convert(Labeled, stored, '1');
    older.pull_request.labels[0].title = 'defect';
    const expected = structuredClone(stored);
    expected.pull_request.labels[0].name = 'defect';
    expect(api.upgrade(Labeled, older, '1', { current: stored })).to.eql(expected);
  });
});
