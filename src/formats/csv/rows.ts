// Node's build, which is four times faster but needs Buffer, or else the portable one.
import { CsvError, parse } from '#csv-parse';
import { BackcastError } from '../../errors.js';
import { quote } from './text.js';

export interface Row {
  /** As a spreadsheet counts them, from 1. */
  readonly number: number;
  /** `undefined` is a blank cell, and an empty string is `""`. */
  readonly cells: readonly (string | undefined)[];
  readonly quotedCount: number;
  /** Whether its first cell with text is in quotes. */
  readonly startsQuoted?: boolean;
}

export interface Split {
  /** Without the empty ones. */
  readonly rows: Row[];
  /** Set if broken quotes cut the rows short. */
  readonly error?: BackcastError;
}

/** A column's letters in a spreadsheet. */
export function lettersOf(index: number): string {
  return (index < 26 ? '' : lettersOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

export function malformedRow(row: number, column: number | undefined, cause: string): BackcastError {
  const place = column === undefined ? `Row ${row}` : `Row ${row}, column ${lettersOf(column)}`;
  return new BackcastError('MalformedBody', `${place} ${cause}.`);
}

/** A record delimiter that no body holds, so that csv-parse reads the whole body as one record. */
const NEVER = `\0${Math.random()}`;
const BROKEN_QUOTES =
  'opens a quote that does not close at the end of the cell. Close it, and write a quote inside it as ""';

/**
 * All cells in one list, up to the first with broken quotes. `splitRows` finds the rows and the quotes afterwards.
 * csv-parse can report both, but builds an object for each uneven row or each cell, which takes seconds a megabyte.
 */
function cellsOf(text: string, separator: string): string[] {
  const delimiter = [separator, '\r\n', '\n', '\r'];
  try {
    return parse(`${text} \n`, {
      delimiter,
      record_delimiter: NEVER,
      relax_quotes: true,
      trim: true,
    })[0]!.slice(0, -1);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.index === 0) return [];
    const sound = new TextEncoder().encode(text).subarray(0, error.bytes as number);
    return cellsOf(new TextDecoder('utf-8', { ignoreBOM: true }).decode(sound), separator);
  }
}

/** Follows the cells through the text, to see which were quoted and which end a row. */
export function splitRows(text: string, separator: string): Split {
  const rows: Row[] = [];
  const padding = separator === '\t' ? /[^\S\r\n\t]*/y : /[^\S\r\n]*/y;
  const skipPadding = (from: number): number => {
    padding.lastIndex = from;
    return padding.test(text) ? padding.lastIndex : from;
  };
  let row: { number: number; cells: (string | undefined)[]; quotedCount: number; startsQuoted?: boolean } = {
    number: 1,
    cells: [],
    quotedCount: 0,
  };
  let at = 0;

  for (const cell of cellsOf(text, separator)) {
    at = skipPadding(at);
    const isQuoted = text[at] === '"';
    const source = isQuoted ? quote(cell) : cell;
    const end = skipPadding(at + source.length);
    const next = text[end] ?? '\n';
    // With `relax_quotes`, which lets 5" stand in a bare cell, csv-parse also mends some broken quotes in silence.
    if (!text.startsWith(source, at) || (next !== separator && next !== '\r' && next !== '\n')) break;
    if (isQuoted) row.quotedCount++;
    if (cell) row.startsQuoted ??= isQuoted;
    row.cells.push(source === '' ? undefined : cell);
    at = end + (text.startsWith('\r\n', end) ? 2 : 1);
    if (next === separator) continue;
    if (row.cells.some((each) => each !== undefined)) rows.push(row);
    row = { number: row.number + 1, cells: [], quotedCount: 0 };
  }
  return at > text.length
    ? { rows }
    : { rows, error: malformedRow(row.number, row.cells.length, BROKEN_QUOTES) };
}
