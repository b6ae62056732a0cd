import { BackcastError } from '../../errors.js';
import { isShownRounded, readNumber, ROUNDED } from '../from-text/numbers.js';
import { Unreadable } from '../from-text/unreadable.js';
import { parseJson } from '../json/parse.js';
import { takesNoWords, type Conventions } from './conventions.js';
import type { Column } from './table.js';
import { readsAsJson, unguard } from './text.js';

/** Exports write `="01234"` so that a spreadsheet keeps the zero. */
const KEPT_AS_TEXT = /^="([^"]*)"$/;

/** A cell's value, which is `undefined` for a blank one, or else an {@link Unreadable}. */
export function readCell(cell: string, column: Column, conventions: Conventions): unknown {
  const { kind, scalar } = column;
  if (conventions.missing.has(cell) && !scalar.choices.has(cell)) {
    if (takesNoWords(column) || !scalar.takesAnyText) return undefined;
    if (column.blank !== 'empty')
      return new Unreadable(
        'could be text, or the word that other columns of this file have for no value. Leave all cells with no value empty',
      );
  }
  if (column.isKey && isShownRounded(cell)) return ROUNDED;
  if (kind === 'json') return readJsonCell(cell, column, conventions.maxDepth);
  if (kind !== 'text' && cell.trim() === '') return undefined;
  return scalar.read(
    kind === 'text' ? (KEPT_AS_TEXT.exec(cell)?.[1] ?? unguard(cell)) : cell,
    conventions.styles.get(column),
  );
}

function readJsonCell(cell: string, column: Column, maxDepth: number): unknown {
  const { types, scalar } = column;
  if (types.has('string') && !readsAsJson(cell, column)) return scalar.read(unguard(cell));
  const text = cell.trim();
  if (text === '') return undefined;
  if (types.has('integer') && /^-?\d/.test(text))
    return readNumber(text, scalar.isInteger, { mark: '.', isProved: false });
  // A spreadsheet saves true as TRUE.
  if (types.has('boolean') && /^(?:true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  try {
    return parseJson(text, maxDepth);
  } catch (error) {
    if (!(error instanceof BackcastError) || error.code !== 'MalformedBody') throw error;
    const word = types.has('boolean') ? scalar.read(text) : undefined;
    if (typeof word === 'boolean') return word;
    const example = types.has('string') ? '"text"' : types.has('array') ? '["a","b"]' : '{"a":1}';
    return new Unreadable(`is not valid JSON. Write it as in ${example}`);
  }
}
