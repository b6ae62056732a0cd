import { attempt, type Fields } from '../values.js';
import { writeNumber } from './byte-numbers.js';
import { writeString } from './byte-strings.js';
import { writeBoolean, writeNull, writeText, type ByteBuffer } from './byte-writer.js';
import { stringifyWire } from './exact-json.js';
import { plain } from './runtime.js';

const [COMMA, COLON] = [0x2c, 0x3a];
const NOT_JSON = -1;
// eslint-disable-next-line @typescript-eslint/unbound-method -- The engine makes this form free inside a for-in.
const { hasOwnProperty } = Object.prototype;

/** Any value, such as `metadata`. One that is JSON already is checked as it is written, and any other is made so first. */
export function writeJson(out: ByteBuffer, at: number, value: unknown): number {
  const end = writeIfJson(out, at, value);
  return end === NOT_JSON ? writeText(out, at, stringifyWire(plain(value))) : end;
}

function writeIfJson(out: ByteBuffer, start: number, value: unknown): number {
  if (typeof value === 'string') return writeString(out, start, value);
  if (start > out.limit) out.grow(start, 0);
  if (typeof value === 'number') return Number.isFinite(value) ? writeNumber(out, start, value) : NOT_JSON;
  if (typeof value === 'boolean') return writeBoolean(out, start, value);
  if (typeof value !== 'object') return NOT_JSON;
  if (value === null) return writeNull(out, start);
  if ((value as Fields).toJSON !== undefined) return writeInstance(out, start, value);

  let at = start;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      out.bytes[at] = COMMA;
      if ((at = writeIfJson(out, at + 1, value[index])) === NOT_JSON) return NOT_JSON;
    }
    return out.enclose(start, at, 0x5b, 0x5d);
  }
  if (value.constructor !== Object) return writeInstance(out, start, value);
  for (const key in value) {
    if (!hasOwnProperty.call(value, key)) continue;
    const inner = (value as Fields)[key];
    if (inner === undefined) continue;
    out.bytes[at] = COMMA;
    at = writeString(out, at + 1, key);
    out.bytes[at] = COLON;
    at = typeof inner === 'string' ? writeString(out, at + 1, inner) : writeIfJson(out, at + 1, inner);
    if (at === NOT_JSON) return NOT_JSON;
  }
  return out.enclose(start, at, 0x7b, 0x7d);
}

/** A Date or an instance. If it has no JSON form, the whole value is tried again, which tells the fault's place. */
function writeInstance(out: ByteBuffer, at: number, value: object): number {
  const wire = attempt(() => plain(value));
  return wire === undefined ? NOT_JSON : writeText(out, at, stringifyWire(wire));
}
