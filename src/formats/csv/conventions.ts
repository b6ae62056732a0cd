import { orderProvedBy } from '../from-text/dates.js';
import { currencyIn, markProvedBy, markProvedByInteger, type Mark } from '../from-text/numbers.js';
import type { Style } from '../from-text/scalars.js';
import type { Sheet } from './header.js';
import type { Column } from './table.js';

/** How R, SQL tools and people write that there is no value. */
const MISSING = /^(?:NULL|null|\\N|NA|N\/A|n\/a)$/;

/** What one body's cells show about how to read the others. */
export interface Conventions {
  readonly styles: ReadonlyMap<Column, Style>;
  /** The words, such as `NULL`, that stand for no value in a column of numbers, booleans or dates. */
  readonly missing: ReadonlySet<string>;
  readonly maxDepth: number;
}

function distinct<T>(cells: readonly string[], prove: (cell: string) => T | undefined): T[] {
  return [...new Set(cells.map(prove))].filter((proved) => proved !== undefined);
}

const sole = <T>(proofs: readonly T[]): T | undefined => (new Set(proofs).size === 1 ? proofs[0] : undefined);

/** Whether the column holds only numbers, booleans or dates, so that `NULL` cannot be one of its values. */
export const takesNoWords = ({ kind, scalar }: Column): boolean =>
  kind !== 'json' && !scalar.takesAnyText && (kind !== 'text' || scalar.timeFormats.length > 0);

/** A column goes by its own cells, and by the other columns where its own prove nothing. */
export function conventionsOf({ rows, positions, separator }: Sheet, maxDepth: number): Conventions {
  const columns = [...positions]
    .filter(([column]) => takesNoWords(column))
    .map(([column, index]) => {
      const cells = rows.map(({ cells }) => cells[index]?.trim() ?? '');
      const numbers = column.kind === 'number' ? cells.filter((cell) => /\D/.test(cell)) : [];
      return {
        column,
        marks: distinct(numbers, markProvedBy),
        integerMark: column.scalar.isInteger ? sole(distinct(numbers, markProvedByInteger)) : undefined,
        currency: sole(distinct(numbers, currencyIn)),
        orders: column.kind === 'text' ? distinct(cells, orderProvedBy) : [],
        missing: cells.filter((cell) => MISSING.test(cell) && !column.scalar.choices.has(cell)),
      };
    });
  const allMarks = columns.flatMap(({ marks }) => marks);
  const allOrders = columns.flatMap(({ orders }) => orders);
  // Where commas separate the cells, numbers mostly have points.
  const usual: Mark | undefined = separator === ',' ? '.' : undefined;

  const styles = columns.map(({ column, marks, integerMark, currency, orders }): [Column, Style] => {
    const proofs = marks.length > 0 ? marks : allMarks;
    const mark = proofs.length > 0 ? sole(proofs) : (usual ?? integerMark);
    const isProved = proofs.length > 0 && mark !== undefined && mark === (usual ?? mark);
    return [
      column,
      { numbers: { mark, isProved, currency }, dateOrder: sole(orders.length > 0 ? orders : allOrders) },
    ];
  });
  return { styles: new Map(styles), missing: new Set(columns.flatMap(({ missing }) => missing)), maxDepth };
}
