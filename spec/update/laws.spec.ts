// The four laws of an update, on random models, steps and edits. To search further:
// SEED=2 RUNS=20000 npx mocha spec/update/laws.spec.ts
import { expect } from 'chai';
import { EDITS } from '../support/laws/edits.js';
import { search } from '../support/laws/search.js';
import { NO_EDIT, type Outcome } from '../support/laws/trial.js';

const USUAL_RUNS = 750;
const { SEED = 1, RUNS = USUAL_RUNS } = process.env;

describe('an update of a random model', () => {
  let outcomes: Outcome[];
  before(async function () {
    this.timeout(0);
    outcomes = await search(+SEED, +RUNS);
  });

  function expectNone(test: (fault: string) => boolean): void {
    const failed = outcomes.filter(({ faults }) => faults.some(test));
    if (failed[0])
      expect.fail(
        `${failed.length} failed. The shortest:\n${failed[0].report}\n${failed[0].faults.join('\n')}`,
      );
  }

  function expectRefusals(edits: string[], share: number): void {
    const tried = outcomes.filter(({ edit }) => edits.includes(edit));
    const refused = tried.filter(({ isRefused }) => isRefused);
    expect(refused.length, `422s. The shortest:\n${refused[0]?.report}\n`).to.be.at.most(
      tried.length * share,
    );
  }

  const laws = [
    'stores nothing new when a client writes back what it read',
    'reads back as the client wrote it',
    'keeps all that the client could not see or write, and makes nothing up',
    "gives no entity another's fields",
  ];
  for (const [index, law] of laws.entries())
    it(law, () => expectNone((fault) => fault.startsWith(`law ${index + 1}`)));

  it('gives as its changes just the fields that differ', () =>
    expectNone((fault) => fault.startsWith('changes')));

  it('starts, answers without a 500, and leaves a value that can be read', () =>
    expectNone((fault) => !/^(law|changes)/.test(fault)));

  // A short search can miss a rare edit by chance, so the usual one stands in for it.
  it('is tried with every kind of edit', async function () {
    this.timeout(0);
    const tried = +RUNS < USUAL_RUNS ? await search(1, USUAL_RUNS) : outcomes;
    expect([...new Set(tried.map(({ edit }) => edit))]).to.include.members(EDITS);
  });

  it('is never refused if it changes nothing that is stored', () =>
    expectRefusals([NO_EDIT, 'forges a read-only value', 'reorders a list'], 0));

  // A value may be the key of a flattened object, and then the new entity may lack what it needs.
  it('is hardly ever refused if it changes a value that is there', () =>
    expectRefusals(
      [
        'changes a value',
        'changes several values',
        'changes an alias',
        'changes an element, drops one and reorders the rest',
      ],
      0.01,
    ));

  // A field may be optional in the client's version only because the object that needs it is.
  it('is seldom refused if it adds or removes something', () =>
    expectRefusals(
      EDITS.filter((edit) => !/^(changes|forges|reorders)/.test(edit)),
      0.08,
    ));
});
