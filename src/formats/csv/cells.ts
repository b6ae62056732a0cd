import { BackcastError } from '../../errors.js';
import { parseJson } from '../json/parse.js';
import { readNumber, Unreadable, type Mark } from '../from-text/numbers.js';
import type { Column } from './table.js';
import { readsAsJson, unguard } from './text.js';

/** A spreadsheet saves a boolean in the language that it runs in. */
const TRUE = /^(?:true|wahr|vrai|verdadero|verdadeiro|vero|waar)$/i;
const FALSE = /^(?:false|falsch|faux|falso|onwaar)$/i;

/** What holds for all the cells of one body. */
export interface Conventions {
  readonly mark: Mark | undefined;
  readonly maxDepth: number;
}

/** A cell's value, which is `undefined` for a blank one, or else an {@link Unreadable}. */
export function readCell(cell: string, column: Column, { mark, maxDepth }: Conventions): unknown {
  const { kind, types } = column;
  if (kind === 'text' || (types.has('string') && !readsAsJson(cell, column))) return unguard(cell);
  const text = cell.trim();
  if (text === '') return undefined;
  if (types.has('boolean') && (TRUE.test(text) || FALSE.test(text))) return TRUE.test(text);
  if (kind === 'boolean' && (text === '1' || text === '0')) return text === '1';
  if (kind === 'boolean') return new Unreadable('is neither true nor false. Write one of them');
  if (kind === 'number') return readNumber(text, mark, !types.has('number'));
  if (types.has('integer') && /^-?\d/.test(text)) return readNumber(text, mark, false);
  try {
    return parseJson(text, maxDepth);
  } catch (error) {
    if (!(error instanceof BackcastError) || error.code !== 'MalformedBody') throw error;
    const example = types.has('string') ? '"text"' : types.has('array') ? '["a","b"]' : '{"a":1}';
    return new Unreadable(`is not valid JSON. Write it as in ${example}`);
  }
}
