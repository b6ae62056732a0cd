import type { Column } from './table.js';

/** Text that a spreadsheet would run, such as `=1+1`. `'=1+1` is guarded too, so that reading can always remove one apostrophe. */
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
/** Money that is kept as text. A spreadsheet reads it as a number, and runs nothing. */
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;
/** Semicolons and tabs separate cells in some spreadsheets, and white space around a bare cell is padding. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^$/;
/** The first cell of a row of sums. We write such text in quotes, so that our own records are never taken for one. */
export const TOTAL = /^(?:(?:grand )?total[es]?|totaal|sum|summe|gesamt):?$/i;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

export const guard = (text: string): string =>
  FORMULA.test(text) && !NEGATIVE_NUMBER.test(text) ? `'${text}` : text;
export const unguard = (text: string): string =>
  text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;

export const needsQuotes = (text: string): boolean => NEEDS_QUOTES.test(text);
export const quote = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** In a column that takes strings and other types, whether a cell is JSON rather than bare text. */
export function readsAsJson(text: string, { types }: Column): boolean {
  return (
    text === 'null' ||
    text.startsWith('"') ||
    (types.has('array') && text.startsWith('[')) ||
    (types.has('object') && text.startsWith('{')) ||
    (types.has('boolean') && /^(?:true|false)$/i.test(text)) ||
    (types.has('integer') && JSON_NUMBER.test(text))
  );
}
