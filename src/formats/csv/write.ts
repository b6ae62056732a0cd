import { writeBoolean, type ByteBuffer } from '../../compile/byte-writer.js';
import { writeNumber } from '../../compile/byte-numbers.js';
import { stringifyWire } from '../../compile/exact-json.js';
import { Fault, locate } from '../../compile/fault.js';
import { getField, isRecord, valueAt } from '../../values.js';
import { bytesOf } from '../chunks.js';
import type { FormatWriter } from '../format.js';
import { writeBytes } from '../write-bytes.js';
import { writeCell, writeTextCell } from './cell-bytes.js';
import type { Column, Group, Table } from './table.js';
import { guard, readsAsJson } from './text.js';

/** Writes the cells of one value, and returns the offset after them. */
type Write = (out: ByteBuffer, at: number, value: unknown) => number;

const COMMA = 0x2c;
const CRLF = 0x0d0a;

function writeColumn(out: ByteBuffer, at: number, value: unknown, column: Column): number {
  if (value === undefined) return at;
  // Without quotes, a record of such cells would read as a repeated header.
  if (value === column.name && !readsAsJson(value, column)) return writeCell(out, at, guard(value), true);
  if (column.kind === 'json') {
    return typeof value === 'string' && !readsAsJson(value, column)
      ? writeTextCell(out, at, value)
      : writeCell(out, at, stringifyWire(value));
  }
  if (typeof value === 'string') return writeTextCell(out, at, value);
  if (typeof value === 'boolean') return writeBoolean(out, at, value);
  return value === null ? at : writeNumber(out, at, value as number | bigint);
}

/** Each cell is followed by a comma. */
function groupWriter({ members }: Group): Write {
  const inner = members.map((member) => member.members && groupWriter(member));
  const mayInherit = members.some(({ key }) => key in Object.prototype);
  return (out, start, value) => {
    const object = isRecord(value) ? value : undefined;
    // A schema with `properties` and no `type` lets anything through.
    if (!object && value !== undefined && value !== null)
      throw new Fault('is no object, so it does not fit its CSV columns');
    let at = start;
    let index = 0;
    try {
      for (; index < members.length; index++) {
        const member = members[index]!;
        const field = mayInherit ? getField(object, member.key) : object?.[member.key];
        const writeGroup = inner[index];
        if (writeGroup) at = writeGroup(out, at, field);
        else {
          if (at > out.limit) out.grow(at, 0);
          at = writeColumn(out, at, field, member as Column);
          out.bytes[at++] = COMMA;
        }
      }
    } catch (error) {
      const path = [members[index]!.key];
      throw locate(error, { at: path, from: path });
    }
    return at;
  };
}

function rowWriter({ row, columns }: Table): Write {
  const writeCells = groupWriter(row);
  // A row of bare commas would be skipped as empty, so one cell is `""`. Outside a text column, that still reads as blank.
  const quoted = Math.max(
    0,
    columns.findIndex(({ types }) => !types.has('string')),
  );
  const blank = bytesOf(columns.map((_, index) => (index === quoted ? '"",' : ',')).join(''));
  return (out, start, value) => {
    let at = writeCells(out, start, value);
    if (at - start === columns.length) {
      out.bytes.set(blank, start);
      at = start + blank.length;
    }
    return endRecord(out, at);
  };
}

/** Turns the last comma into the line end. */
function endRecord(out: ByteBuffer, at: number): number {
  out.view.setUint16(at - 1, CRLF);
  return at + 1;
}

function bytesFrom(write: Write): (value: unknown) => Uint8Array {
  const slot = { run: (value: unknown, _: unknown, out: ByteBuffer, at: number) => write(out, at, value) };
  return (value) => writeBytes(slot, value, undefined);
}

export function tableWriter(table: Table, bom: boolean): FormatWriter {
  const { columns, list } = table;
  const header = bytesFrom((out, start) => {
    let at = start;
    if (bom) for (const byte of bytesOf('\uFEFF')) out.bytes[at++] = byte;
    for (const { name } of columns) {
      at = writeCell(out, at, guard(name));
      out.bytes[at++] = COMMA;
    }
    return endRecord(out, at);
  })(undefined);

  const writeRow = rowWriter(table);
  const writeRows: Write = (out, start, value) => {
    const rows = (value ?? []) as readonly unknown[];
    let at = start;
    let index = 0;
    try {
      for (; index < rows.length; index++) at = writeRow(out, at, rows[index]);
    } catch (error) {
      const path = [...list!, String(index)];
      throw locate(error, { at: path, from: path });
    }
    return at;
  };

  return {
    write: bytesFrom((out, _, value) => {
      if (header.length > out.limit) out.grow(0, header.length);
      out.bytes.set(header);
      return list ? writeRows(out, header.length, valueAt(value, list)) : writeRow(out, header.length, value);
    }),
    list: list?.length === 0 ? { start: header, items: bytesFrom(writeRows), end: '' } : undefined,
  };
}
