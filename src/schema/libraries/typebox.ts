import type { Fields } from '../../values.js';
import { NATIVE } from '../shape.js';
import { NATIVES, NO_VALUE } from './library.js';

/** TypeBox writes JSON Schema, but has these types of its own for JavaScript's values. */
const OWN_TYPES: ReadonlyMap<unknown, Fields> = new Map([
  ['Date', NATIVES.get('date')!],
  ['bigint', NATIVES.get('bigint')!],
  ['Uint8Array', { type: 'string', format: 'byte', [NATIVE]: 'bytes' }],
  ['RegExp', { type: 'string' }],
  ['undefined', NO_VALUE],
  ['void', NO_VALUE],
]);

export function isTypeBox(schema: object): boolean {
  return Symbol.for('TypeBox.Kind') in schema || '~kind' in schema;
}

/** One of TypeBox's own types as JSON Schema. Any other schema stays as it is. */
export function fromTypeBox(schema: Fields): Fields {
  const own = OWN_TYPES.get(schema.type);
  if (!own) return schema;
  const { type, source, flags, default: fallback, ...rest } = schema;
  const keywords = Object.entries(rest).map(
    ([keyword, value]) => [keyword, typeof value === 'bigint' ? Number(value) : value] as const,
  );
  return { ...Object.fromEntries(keywords), ...own, ...(type === 'RegExp' && !flags && { pattern: source }) };
}
