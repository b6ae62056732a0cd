import type { Origin } from '../../update/origin.js';
import { getField, isRecord, setField, type Fields, type Path } from '../../values.js';
import { isRetyped } from '../from-text/rewrites.js';
import type { Sheet } from './header.js';
import { lettersOf, type Row } from './rows.js';
import type { Column, Group, Table } from './table.js';

function withoutBlanks(member: Column | Group, value: unknown): unknown {
  if (value === null || value === '') return undefined;
  if (!member.members || !isRecord(value)) return value;
  const fields: Fields = {};
  for (const inner of member.members)
    setField(fields, inner.key, withoutBlanks(inner, getField(value, inner.key)));
  return Object.keys(fields).length > 0 ? fields : undefined;
}

/** Leads from a place in the value that was read back to its cells. */
export class SheetOrigin implements Origin {
  doubts: Map<string, { path: Path; detail: string }> | undefined;

  constructor(
    private readonly table: Table,
    private readonly sheet: Sheet,
  ) {}

  isBlank(path: Path): boolean {
    const { row, member, isInside } = this.find(path);
    if (!row || !member || isInside) return false;
    const cells = this.cellsOf(member, row);
    // In a record with no values, `""` only keeps the row from being empty.
    return cells.length > 0 && (cells.every((cell) => cell === undefined) || !row.cells.some(Boolean));
  }

  withoutBlanks(path: Path, value: unknown): unknown {
    const { member, isInside } = this.find(path);
    return member && !isInside ? withoutBlanks(member, value) : value;
  }

  isRewriteOf(path: Path, sent: unknown, seen: unknown): boolean {
    const { row, member, isInside } = this.find(path);
    // A spreadsheet leaves the JSON in a cell alone.
    if (!row || !member || member.members || isInside) return false;
    return (typeof seen === 'string' && this.cellsOf(member, row)[0] === seen) || isRetyped(sent, seen);
  }

  explain(path: Path, detail: string): string {
    const { row, member } = this.find(path);
    if (!row || !member) return detail;
    if (member.members) return `(row ${row.number}) ${detail}`;
    const index = this.sheet.positions.get(member);
    if (index === undefined) return `${detail}. Add the column ${member.name}`;
    return `(row ${row.number}, column ${lettersOf(index)}) ${detail}`;
  }

  private cellsOf(member: Column | Group, row: Row): (string | undefined)[] {
    if (member.members) return member.members.flatMap((inner) => this.cellsOf(inner, row));
    const index = this.sheet.positions.get(member);
    return index === undefined ? [] : [row.cells[index]];
  }

  /** `isInside`: the path goes on into a cell's JSON. */
  private find(path: Path): { row?: Row; member?: Column | Group; isInside?: boolean } {
    const { list } = this.table;
    const depth = list ? list.length + 1 : 0;
    if (path.length < depth) return {};
    const row = this.sheet.rows[list ? Number(path[list.length]) : 0];
    let member: Column | Group | undefined = this.table.row;
    for (const key of path.slice(depth)) {
      if (!member?.members) return { row, member, isInside: true };
      member = member.byKey.get(String(key));
    }
    return { row, member };
  }
}
