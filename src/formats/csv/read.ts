import { BackcastError, invalidBody, type BodyIssue, MAX_ISSUES } from '../../errors.js';
import { pointerOf, setField, type Fields, type Path } from '../../values.js';
import { isShownRounded, ROUNDED } from '../from-text/numbers.js';
import { Unreadable } from '../from-text/unreadable.js';
import { readCell } from './cells.js';
import { conventionsOf, type Conventions } from './conventions.js';
import type { Sheet } from './header.js';
import { SheetOrigin } from './origin.js';
import { malformedRow, type Row } from './rows.js';
import type { Column, Group, Table } from './table.js';
import { TOTAL } from './text.js';

/** The group with only the columns that a body has, so that a row costs no more than its own cells. */
function pruned(group: Group, positions: Sheet['positions']): Group {
  const members = group.members
    .map((member) => (member.members ? pruned(member, positions) : member))
    .filter((member) => (member.members ? member.members.length > 0 : positions.has(member)));
  return { ...group, members };
}

/** Turns one body's rows into a value. */
export class SheetReader {
  readonly origin: SheetOrigin;
  private readonly issues: BodyIssue[] = [];
  private readonly conventions: Conventions;
  private readonly row: Group;

  constructor(
    private readonly table: Table,
    private readonly sheet: Sheet,
    maxDepth: number,
  ) {
    this.conventions = conventionsOf(sheet, maxDepth);
    this.row = pruned(table.row, sheet.positions);
    this.origin = new SheetOrigin(table, sheet);
  }

  /** @param subject As in `Person, version 1`. */
  value(subject: string): unknown {
    const { list } = this.table;
    const { rows } = this.sheet;
    if (!list && rows.length === 0)
      throw new BackcastError('MalformedBody', 'The body has a header but no record. Add one row below it.');
    if (!list && rows.length > 1)
      throw malformedRow(
        rows[1]!.number,
        undefined,
        'is a second record, but this route takes one. Send one row at a time',
      );

    if (this.endsInTotals())
      throw malformedRow(
        rows.at(-1)!.number,
        undefined,
        'holds the totals of the rows above it. Remove it, or move it up if it is a record',
      );

    const records: Fields[] = [];
    for (const row of rows) {
      records.push(this.object(this.row, row, list ? [...list, records.length] : []).fields);
      if (this.issues.length >= MAX_ISSUES) break;
    }
    if (this.issues.length > 0) throw invalidBody(subject, this.issues);
    return list ? list.reduceRight<unknown>((inner, key) => ({ [key]: inner }), records) : records[0];
  }

  private endsInTotals(): boolean {
    const { rows, positions } = this.sheet;
    const last = rows.at(-1);
    if (rows.length < 2 || last!.startsQuoted || !TOTAL.test(last!.cells.find(Boolean) ?? '')) return false;
    return [...positions].some(([column, index]) => {
      if (column.kind !== 'number' || !last!.cells[index]) return false;
      const numbers = rows.map(({ cells }) =>
        Number(readCell(cells[index] ?? '', column, this.conventions) ?? 0),
      );
      const total = numbers.pop()!;
      // Each cell may have been rounded for show.
      return Math.abs(numbers.reduce((sum, each) => sum + each) - total) <= Math.abs(total) / 100;
    });
  }

  private object({ members }: Group, row: Row, path: Path): { fields: Fields; isBlank: boolean } {
    const fields: Fields = {};
    let isBlank = true;
    for (const member of members) {
      const inner = member.members && this.object(member, row, [...path, member.key]);
      let value = member.members
        ? inner!.isBlank
          ? undefined
          : inner!.fields
        : this.cell(member, row, path);
      if (value !== undefined) isBlank = false;
      else if (member.blank === 'null') value = null;
      else if (member.blank === 'empty')
        value = member.members ? inner!.fields : member.types.has('string') ? '' : undefined;
      if (value !== undefined) setField(fields, member.key, value);
    }
    return { fields, isBlank };
  }

  private cell(column: Column, row: Row, path: Path): unknown {
    const cell = row.cells[this.sheet.positions.get(column)!];
    const value = cell === undefined ? undefined : readCell(cell, column, this.conventions);
    if (typeof value === 'string' && value === cell && column.scalar.takesAnyText && isShownRounded(value)) {
      const at = [...path, column.key];
      (this.origin.doubts ??= new Map()).set(pointerOf(at), { path: at, detail: ROUNDED.detail });
    }
    if (!(value instanceof Unreadable)) return value;
    const at = [...path, column.key];
    this.issues.push({ pointer: pointerOf(at), detail: this.origin.explain(at, value.detail) });
    return undefined;
  }
}
