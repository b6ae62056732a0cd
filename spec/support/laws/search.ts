import fc from 'fast-check';
import { Dice } from '../oracle/dice.js';
import { Program, start } from './app.js';
import { trials, type Outcome } from './trial.js';

const [VALUES, EDITS] = [3, 4];
const CASES_PER_PROGRAM = VALUES * (EDITS + 1);

/** Makes about `cases` updates on random programs. A program that start-up refuses gives one outcome. */
export async function search(seed: number, cases: number): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const property = fc.asyncProperty(fc.gen(), async (draw) => {
    const dice = new Dice(draw);
    const program = new Program(dice);
    const add = (outcome: Outcome) =>
      outcomes.push({ ...outcome, report: [...program.lines, outcome.report].join('\n') });
    try {
      const app = start(program);
      for (let count = 0; count < VALUES; count++)
        for await (const outcome of trials(app, program.models.at(-1)!, dice, EDITS)) add(outcome);
    } catch (error) {
      // No law can hold for a list that start-up refuses, so another program takes its place.
      fc.pre(!/an edited element would lose/.test(`${error}`));
      add({ edit: 'starts', isRefused: false, faults: [`does not run: ${error}`], report: '' });
    }
  });
  await fc.assert(property, { seed, numRuns: Math.ceil(cases / CASES_PER_PROGRAM), endOnFailure: true });
  // Each throw of the dice depends on those before it, so the shortest failure beats a shrunk one.
  return outcomes.sort((left, right) => left.report.length - right.report.length);
}
