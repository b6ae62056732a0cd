import { BackcastError } from '../../errors.js';
import { foldName, listNames, LooseNames } from '../from-text/names.js';
import { lettersOf, malformedRow, splitRows, type Row } from './rows.js';
import type { Column, Group, Table } from './table.js';
import { needsQuotes, unguard } from './text.js';

const SEPARATORS = [',', ';', '\t', '|'];
/** Tells Excel the separator. Saved again, the line may have gained quotes and empty cells. */
const SEPARATOR_LINE = /^("?)sep=([,;\t|])\1[,;\t|]*[\r\n]/i;
/** How far down the header may stand, in rows that are not empty and in characters. */
const MAX_TITLE_ROWS = 20;
const MAX_TITLE_LENGTH = 8192;

/** A body's table, with whatever stood around it taken off. */
export interface Sheet {
  readonly separator: string;
  /** The index of each column that the body has. */
  readonly positions: ReadonlyMap<Column, number>;
  /** Those with a cell that is filled. In a file that quotes every cell, `""` is blank. */
  readonly rows: readonly Row[];
}

const groupsIn = (group: Group): Group[] =>
  group.members.flatMap((member) => (member.members ? [member, ...groupsIn(member)] : []));
const filledIn = ({ cells }: Row): number => cells.filter(Boolean).length;

/** Finds a table's header in a body, and by it the separator and the columns. */
export class Headers {
  private readonly exact: ReadonlyMap<string, Column>;
  private readonly loose: LooseNames<Column>;
  private readonly groups: ReadonlyMap<string, Group>;
  private readonly headLength: number;

  constructor(private readonly table: Table) {
    const { columns, row } = table;
    this.exact = new Map(columns.map((column) => [column.name, column]));
    this.loose = new LooseNames(columns.map((column) => [column.name, column]));
    this.groups = new Map(groupsIn(row).map((group) => [foldName(group.name), group]));
    this.headLength = columns.reduce((sum, { name }) => sum + 2 * name.length + 4, MAX_TITLE_LENGTH);
  }

  sheetOf(text: string): Sheet {
    const separator = SEPARATOR_LINE.exec(text)?.[2] ?? this.separatorOf(text);
    const { rows, error } = splitRows(text, separator);
    const { index, score } = this.bestRow(rows);
    if (error) throw error;
    if (score === 0) throw this.missing();
    const header = rows[index]!;
    const above = rows[index - 1];
    // Sorting a sheet can move its header down among the records.
    if (above?.number === header.number - 1 && looksLikeRecord(above, header))
      throw malformedRow(
        above.number,
        undefined,
        `looks like a record, but stands above the header in row ${header.number}. Move the header to the top, or leave an empty row above it`,
      );

    const positions = this.positionsIn(header);
    let records = withoutHeaders(withoutFrame(rows.slice(index + 1), header), header);
    if (header.quotedCount > header.cells.filter((name) => name !== undefined && needsQuotes(name)).length)
      records = records
        .filter((row) => filledIn(row) > 0)
        .map((row) => ({ ...row, cells: row.cells.map((cell) => cell || undefined), startsQuoted: false }));
    checkWidths(header, records);
    return { separator, positions, rows: records };
  }

  /** The separator under which a row names most columns. */
  private separatorOf(text: string): string {
    const head = text.slice(0, this.headLength);
    let best = { separator: ',', score: 0 };
    for (const separator of SEPARATORS.filter((each) => each === ',' || head.includes(each))) {
      const { rows } = splitRows(head, separator);
      const { index, score } = this.bestRow(rows);
      // If two separators find as many names, the one that gives more cells wins.
      const rank = score && score - 1 / (1 + rows[index]!.cells.length);
      if (rank > best.score) best = { separator, score: rank };
      if (score === this.table.columns.length && score > 1) break;
    }
    return best.separator;
  }

  private bestRow(rows: readonly Row[]): { index: number; score: number } {
    const scores = rows
      .slice(0, MAX_TITLE_ROWS + 1)
      .map(
        ({ cells }) =>
          new Set(cells.flatMap((cell) => (cell ? this.columnsNamed(cell).slice(0, 1) : []))).size,
      );
    const score = Math.max(0, ...scores);
    return { index: scores.indexOf(score), score };
  }

  private columnsNamed(cell: string): readonly Column[] {
    const name = unguard(cell);
    const exact = this.exact.get(name);
    return exact ? [exact] : this.loose.find(name);
  }

  private positionsIn({ number, cells }: Row): Map<Column, number> {
    const positions = new Map<Column, number>();
    cells.forEach((cell, index) => {
      if (!cell) return;
      const [column, rival] = this.columnsNamed(cell);
      const cause = !column
        ? this.whyNotIgnored(cell, cells)
        : rival
          ? `could be ${column.name} or ${rival.name}. Spell its name exactly`
          : positions.has(column) &&
            `is ${column.name}, as column ${lettersOf(positions.get(column)!)} is. Remove one of them`;
      if (cause) throw malformedRow(number, index, cause);
      if (column) positions.set(column, index);
    });
    return positions;
  }

  /** An unknown column is dropped as an unknown field is, unless it holds a known field in another layout. */
  private whyNotIgnored(name: string, header: Row['cells']): string | undefined {
    const [meant] = this.columnsNamed(name.replace(/\([^()]*\)$/, ''));
    if (meant && !header.some((other) => other && this.columnsNamed(other).includes(meant)))
      return `could be ${meant.name}, or another column. Name it ${meant.name}, or remove it`;
    const group = this.groups.get(foldName(name));
    if (group) {
      const { name: example } = this.table.columns.find((each) => each.name.startsWith(`${group.name}.`))!;
      return `is the object ${group.name}. Give each of its fields a column, as in ${example}`;
    }
    let owner = this.table.row;
    for (const { index } of name.matchAll(/(?<=[^\s_.-])[.[]/g)) {
      const prefix = name.slice(0, index);
      const [whole] = this.columnsNamed(prefix);
      if (whole?.kind === 'json')
        return `is a part of ${whole.name}. Send all of ${whole.name} as JSON in one column`;
      const inner = this.groups.get(foldName(prefix));
      if (!inner) break;
      owner = inner;
    }
    return owner.isClosed ? `is no column of this version. Remove it. ${this.listing}` : undefined;
  }

  private missing(): BackcastError {
    return new BackcastError(
      'MalformedBody',
      `The body has no header. Begin it with a row of column names, separated by commas, semicolons or tabs. ${this.listing}.`,
    );
  }

  private get listing(): string {
    return `The columns are ${listNames(this.table.columns.map(({ name }) => name))}`;
  }
}

/** SQL shells rule a line under the header, and end with `(3 rows)`. */
function withoutFrame(rows: readonly Row[], header: Row): readonly Row[] {
  const records = rows[0]?.cells.every((cell) => /^-{2,}$/.test(cell ?? '')) ? rows.slice(1) : rows;
  const count = /^\((\d+) rows?(?: affected)?\)$/.exec(records.at(-1)?.cells.join() ?? '')?.[1];
  return header.cells.length > 1 && Number(count) === records.length - 1 ? records.slice(0, -1) : records;
}

/** Files that were joined have a header each. Our writer quotes a cell that equals its column's name, so such a record stays. */
function withoutHeaders(rows: readonly Row[], header: Row): Row[] {
  const names = new Set(header.cells.filter(Boolean));
  return rows.filter((row) => {
    const isNames = names.size > 1 && row.cells.every((cell) => !cell || names.has(cell));
    if (
      !isNames ||
      row.quotedCount > header.quotedCount ||
      new Set(row.cells.filter(Boolean)).size < names.size
    )
      return true;
    if (row.cells.every((cell, index) => !cell || cell === header.cells[index])) return false;
    throw malformedRow(
      row.number,
      undefined,
      'is a second header, in another order. Send each table on its own',
    );
  });
}

/** A title above the header fills few cells, and seldom has digits. A record fills most. */
function looksLikeRecord(row: Row, header: Row): boolean {
  const [filled, named] = [filledIn(row), filledIn(header)];
  const hasFigures = row.cells.some((cell) => /\d/.test(cell ?? ''));
  return filled >= Math.max(2, named) || (hasFigures && filled > Math.max(2, named / 2));
}

/** A cell too few or too many means that the others may have slipped into the wrong columns. */
function checkWidths(header: Row, records: readonly Row[]): void {
  // Columns with no name may come first, as the row labels of R and pandas do.
  const first = header.cells.findIndex(Boolean);
  const width = header.cells.findLastIndex(Boolean) + 1;
  for (const { number, cells } of records) {
    if (cells.length < width)
      throw malformedRow(
        number,
        cells.length,
        `is missing: the header has ${width} cells and this row has ${cells.length}. Give it a cell, empty or not, for every column`,
      );
    const stray = cells.findIndex((cell, index) => cell && index > first && !header.cells[index]);
    if (stray >= 0)
      throw malformedRow(
        number,
        stray,
        'has a value but no name in the header. Name the column, or put quotes around a cell that holds the separator',
      );
  }
}
