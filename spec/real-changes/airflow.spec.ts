import { expect } from 'chai';
import { apiOf, flag, integer, object, text, untyped } from '../support/models.js';
import { blamed, endpoint, resource } from '../support/resource.js';

describe("Airflow's changes", () => {
  it('2025-08-10 include-prior-dates: a route gained a query flag', async () => {
    const Slice = untyped('Slice', object({ 'start?': integer, 'include_prior_dates?': flag })).version(
      '2',
      (v) => v.without('include_prior_dates', { default: false }),
    );
    const ask = endpoint(apiOf([Slice]), { query: Slice, returns: { type: 'object' } }, ({ query }) => query);
    const url = '/?start=2&include_prior_dates=true';
    expect((await ask('3', { url })).json).to.eql({ start: 2, include_prior_dates: true });
    expect((await ask('2', { url })).json).to.eql({ start: 2, include_prior_dates: false });
  });

  // No verb takes a branch away, so the step lists the others again, by name.
  it('2026-06-30 awaiting-input: a union gained a branch', async () => {
    const state = (name: string, fields: object) =>
      untyped(name, object({ state: { const: name }, ...fields }));
    const former = [state('success', { end: text }), state('deferred', { trigger: text })];
    const all = [...former, state('awaiting_input', { prompt: text })];
    const Update = untyped('Update', { oneOf: all }).version('2', (v) =>
      v.convert({ oneOf: former }, { up: (update) => update }),
    );
    const { create } = resource([Update, ...all]);
    const [known, added] = [
      { state: 'deferred', trigger: 't' },
      { state: 'awaiting_input', prompt: 'p' },
    ];
    expect(await create('2', known)).to.eql(known);
    expect(await create('3', added)).to.eql(added);
    expect(blamed(await create('2', added))).to.include('/state');
  });
});
