import { stringifyWire } from '../../compile/exact-json.js';
import { fault, locate } from '../../compile/fault.js';
import { getField, isRecord, valueAt, type Fields } from '../../values.js';
import type { FormatWriter } from '../format.js';
import type { Column, Group, Table } from './table.js';
import { guard, needsQuotes, quote, readsAsJson, TOTAL } from './text.js';

/** Gives the cells of one field, with commas between them. */
type Write = (value: unknown) => string;

/** One look that clears most text: nothing to guard, to quote or to refuse. */
const NOT_PLAIN = /^[\s'=+\-@＝＋－＠]|[",;\t\r\n\uD800-\uDFFF]/;
const LONE_SURROGATE = /\p{Surrogate}/u;
const HERE = { at: [], from: [] };

function writeText(text: string): string {
  const last = text.charCodeAt(text.length - 1);
  if (last > 0x20 && last < 0xa0 && !NOT_PLAIN.test(text) && !TOTAL.test(text)) return text;
  if (LONE_SURROGATE.test(text)) throw fault('holds half a surrogate pair, which UTF-8 cannot carry', HERE);
  const guarded = guard(text);
  return needsQuotes(guarded) ? quote(guarded) : guarded;
}

function columnWriter(column: Column): Write {
  if (column.kind === 'text')
    return (value) => (value === undefined || value === null ? '' : writeText(value as string));
  if (column.kind !== 'json')
    return (value) => (value === undefined || value === null ? '' : `${value as number}`);
  return (value) => {
    if (value === undefined) return '';
    if (typeof value === 'string' && !readsAsJson(value, column)) return writeText(value);
    const json = stringifyWire(value);
    return needsQuotes(json) ? quote(json) : json;
  };
}

function groupWriter({ members }: Group): Write {
  const keys = members.map(({ key }) => key);
  const writers = members.map((member) => (member.members ? groupWriter(member) : columnWriter(member)));
  const blanks = writers.map((write) => write(undefined)).join();
  const mayInherit = keys.some((key) => key in Object.prototype);
  return (value) => {
    if (value === undefined || value === null) return blanks;
    // A schema with `properties` and no `type` lets anything through.
    if (!isRecord(value)) throw fault('is no object, so it does not fit its CSV columns', HERE);
    const object: Fields = value;
    let cells = '';
    let index = 0;
    try {
      for (; index < keys.length; index++) {
        const cell = writers[index]!(mayInherit ? getField(object, keys[index]!) : object[keys[index]!]);
        cells = index === 0 ? cell : cells + ',' + cell;
      }
    } catch (error) {
      throw locate(error, { at: [keys[index]!], from: [keys[index]!] });
    }
    return cells;
  };
}

/** Bare commas would be skipped as an empty row, so one cell gets quotes: if possible, one where they mean nothing. */
function blankRow(columns: readonly Column[]): string {
  const quoted = Math.max(
    0,
    columns.findIndex(({ types }) => !types.has('string')),
  );
  return columns.map((_, index) => (index === quoted ? '""' : '')).join();
}

export function tableWriter({ row, columns, list }: Table, bom: boolean): FormatWriter {
  const header = `${bom ? '\uFEFF' : ''}${columns.map(({ name }) => writeText(name)).join()}\r\n`;
  const writeCells = groupWriter(row);
  const blank = blankRow(columns);
  const writeRow = (value: unknown): string => {
    const cells = writeCells(value);
    return (cells.length < columns.length ? blank : cells) + '\r\n';
  };
  if (!list) return { write: (value) => header + writeRow(value) };

  const items = (rows: readonly unknown[]): string => {
    let text = '';
    let index = 0;
    try {
      for (; index < rows.length; index++) text += writeRow(rows[index]);
    } catch (error) {
      const path = [...list, String(index)];
      throw locate(error, { at: path, from: path });
    }
    return text;
  };
  return {
    write: (value) => header + items((valueAt(value, list) ?? []) as unknown[]),
    list: list.length === 0 ? { start: header, items, end: '' } : undefined,
  };
}
