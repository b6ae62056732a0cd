import { expect } from 'chai';
import { EDITS, PLACES } from './check-edits.js';
import { judge, messages } from './check-support.js';

/** Makes each kind of edit at every place, or with a `stride` of 3 at every third, starting one further each time. */
export function judgeEdits(stride: number): void {
  for (const [turn, [title, before, after, ...kinds]] of EDITS.entries()) {
    it(`judges and mends, at any depth, an edit that ${title}`, () => {
      const places = Object.entries(PLACES).filter((_, index) => (index + turn) % stride === 0);
      for (const [where, [place, prefix]] of places) {
        for (const [use, kind] of [
          ['response', kinds[0]],
          ['request', kinds[1]],
        ] as const) {
          const { ok, breaks } = judge(place(before), place(after), use);
          const told = `${where}, ${use}: ${messages(breaks).join(' ')}`;
          expect(ok, told).to.equal(kind === '');
          if (ok) continue;
          expect(breaks[0], told).to.deep.include({ kind, versions: ['1'], sides: [use] });
          expect(`${breaks[0].model} ${breaks[0].field ?? ''}`.startsWith(prefix), told).to.equal(true);
          expect(breaks, told).to.have.length(where === 'in a cyclic definition' ? 2 : 1);
        }
      }
      expect(judge({ Thing: before }, { Thing: after }, 'both').ok).to.equal(kinds.join('') === '');
      expect(judge({ Thing: before }, { Thing: after }, 'none').ok).to.equal(kinds[0] === '');
    });
  }
}
