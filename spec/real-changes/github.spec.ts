import { fromHeader, json, reply } from 'backcast';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { apiOf, flag, integer, list, object, orNull, readOnly, text, untyped } from '../support/models.js';
import { endpoint, resource } from '../support/resource.js';
import { callFetch } from '../support/serve.js';

const readers = [fromHeader('API-Version')];

describe("GitHub's changes of 2026-03-10", () => {
  it('team-permission: creating a team took a permission', async () => {
    const Team = untyped('Team', object({ name: text, permission: { enum: ['pull', 'push'] } }))
      .always((v) => v.without('permission', { default: 'pull' }))
      .version('2', (v) => v.restore('permission').defaulted('permission', 'pull'));
    const { create } = resource([Team]);
    expect(await create('2', { name: 'a', permission: 'push' })).to.eql({ name: 'a', permission: 'push' });
    expect(await create('2', { name: 'a' })).to.eql({ name: 'a', permission: 'pull' });
    expect(await create('3', { name: 'a', permission: 'push' })).to.eql({ name: 'a', permission: 'pull' });
  });

  it('sarif-content-type: a Content-Type was misspelled', async () => {
    const sarif = { ...json(), name: 'sarif', mediaTypes: ['application/sarif+json'] };
    const ask = endpoint(
      apiOf([], { readers, formats: [json(), sarif] }),
      {
        returns: object({ runs: list(text) }),
        older: {
          2: (_, request: any) =>
            request.headers.get('accept').includes('sarif')
              ? { headers: { 'content-type': 'application/json+sarif' } }
              : undefined,
        },
      },
      () => ({ runs: [] }),
    );
    const analysis = (version: string) =>
      ask(version, { headers: { 'api-version': version, accept: 'application/sarif+json' } });
    const [old, newest] = [await analysis('2'), await analysis('3')];
    expect([old.headers['content-type'], old.text]).to.eql(['application/json+sarif', '{"runs":[]}']);
    expect(newest.headers['content-type']).to.include('application/sarif+json');
    expect((await ask('2')).headers['content-type']).not.to.include('sarif');
  });

  it('squash-title: a boolean stood beside the enum', async () => {
    const Repo = untyped(
      'Repo',
      object({ 'squash_title?': { enum: ['PR_TITLE', 'COMMIT_OR_PR_TITLE'] } }),
    ).version('2', (v) =>
      v.had('use_pr_title', flag, ({ squash_title }) => squash_title === 'PR_TITLE', {
        up: (uses) => ({ squash_title: uses ? 'PR_TITLE' : 'COMMIT_OR_PR_TITLE' }),
      }),
    );
    const { shows, patch, create } = resource([Repo]);
    await shows('2', {}, { use_pr_title: false });
    expect(await patch('2', {}, { use_pr_title: true })).to.eql({ squash_title: 'PR_TITLE' });
    expect(await create('2', { use_pr_title: false })).to.eql({ squash_title: 'COMMIT_OR_PR_TITLE' });
    expect(await patch('3', {}, { use_pr_title: true })).to.eql({});
  });

  it('beta-media-type: a media type altered payloads', async () => {
    const Repo = untyped('Repo', object({ default_branch: text })).version('2', (v) =>
      v.had('master_branch', text, (repo, { isBeta }) => (isBeta ? repo.default_branch : undefined), {
        optional: true,
      }),
    );
    const beta = 'application/vnd.github.beta+json';
    const api = apiOf([Repo], {
      readers,
      formats: [json(), { ...json(), name: 'beta', mediaTypes: [beta] }],
    });
    const answer = handler<any>(api.route({ returns: Repo }), () => ({ default_branch: 'main' }), {
      context: (request) => ({ isBeta: request.headers.get('accept') === beta }),
    });
    const read = async (version: string, accept: string) =>
      (await callFetch(answer, { headers: { 'api-version': version, accept } })).json;
    expect(await read('2', beta)).to.eql({ default_branch: 'main', master_branch: 'main' });
    expect(await read('2', 'application/json')).to.eql({ default_branch: 'main' });
    expect(await read('3', beta)).to.eql({ default_branch: 'main' });
  });

  it('gist-history: a gist listed its history and forks', async () => {
    const User = untyped('User', object({ login: text })).version('1', (v) => v.rename('login', 'name'));
    const Gist = untyped(
      'Gist',
      object({ id: text, history: readOnly(list(object({ user: User }))), forks: readOnly(list(text)) }),
    )
      .always((v) => v.without('history').without('forks'))
      .version('2', (v) => v.restore('history').restore('forks'));
    const { shows } = resource([Gist, User]);
    const stored = { id: 'g', history: [{ user: { login: 'ada' } }], forks: ['f'] };
    await shows('3', stored, { id: 'g' });
    await shows('2', stored, stored);
    await shows('1', stored, { ...stored, history: [{ user: { name: 'ada' } }] });
  });

  for (const name of ['custom_link_enabled', 'has_downloads'])
    it(`${name}: a flag left requests and responses`, async () => {
      const Thing = untyped('Thing', object({ name: text, [`${name}?`]: flag }))
        .always((v) => v.without(name))
        .version('2', (v) => v.restore(name));
      const { shows, patch } = resource([Thing]);
      const stored = { name: 'a', [name]: true };
      await shows('3', stored, { name: 'a' });
      await shows('2', stored, stored);
      expect(await patch('2', stored, { [name]: false })).to.eql({ name: 'a', [name]: false });
      expect(await patch('3', stored, { [name]: false })).to.eql(stored);
    });

  it('migration-repo-details: a migration showed more of each repository', async () => {
    const Repo = untyped('Repo', object({ id: integer, name: text, stars: integer })).version('1', (v) =>
      v.rename('stars', 'watchers'),
    );
    const Brief = Repo.pick('BriefRepo', ['id', 'name']);
    const Migration = untyped('Migration', object({ repositories: list(Brief) })).version('2', (v) =>
      v.retype('repositories[]', Repo, { down: (repo) => repo }),
    );
    const { read } = resource([Migration, Repo]);
    const stored = { repositories: [{ id: 1, name: 'a', stars: 5 }] };
    expect(await read('3', stored)).to.eql({ repositories: [{ id: 1, name: 'a' }] });
    expect(await read('2', stored)).to.eql(stored);
    expect(await read('1', stored)).to.eql({ repositories: [{ id: 1, name: 'a', watchers: 5 }] });
  });

  it('merge_commit_sha: a pull request showed its merge commit', async () => {
    const Pull = untyped('Pull', object({ title: text, merge_commit_sha: readOnly(orNull(text)) }))
      .always((v) => v.without('merge_commit_sha'))
      .version('2', (v) => v.restore('merge_commit_sha'));
    const { shows } = resource([Pull]);
    for (const merge_commit_sha of ['abc', null]) {
      await shows('3', { title: 'a', merge_commit_sha }, { title: 'a' });
      await shows('2', { title: 'a', merge_commit_sha }, { title: 'a', merge_commit_sha });
    }
  });

  it('dispatch-200: a flag in the body chose between 204 and 200', async () => {
    const Dispatch = untyped('Dispatch', object({ ref: text, return_run_details: flag }))
      .always((v) => v.without('return_run_details', { default: true }))
      .version('2', (v) => v.restore('return_run_details').defaulted('return_run_details', false));
    const ask = endpoint(
      apiOf([Dispatch]),
      { method: 'POST', accepts: Dispatch, returns: object({ run: integer }) },
      ({ body }) => (body.return_run_details ? { run: 7 } : reply(undefined, { status: 204 })),
    );
    const status = async (version: string, return_run_details?: boolean) =>
      (await ask(version, { body: { ref: 'main', return_run_details } })).status;
    expect([await status('2'), await status('2', true), await status('3'), await status('3', false)]).to.eql([
      204, 200, 200, 200,
    ]);
  });

  it('bundle: a list of attestations embedded each bundle', async () => {
    const Page = untyped(
      'Page',
      object({ attestations: list(object({ bundle_url: text, bundle: object({ mediaType: text }) })) }),
    )
      .always((v) => v.without('attestations[].bundle'))
      .version('2', (v) => v.restore('attestations[].bundle'));
    const { read } = resource([Page]);
    const stored = { attestations: [{ bundle_url: '/b', bundle: { mediaType: 'x' } }] };
    expect(await read('3', stored)).to.eql({ attestations: [{ bundle_url: '/b' }] });
    expect(await read('2', stored)).to.eql(stored);
  });
});
