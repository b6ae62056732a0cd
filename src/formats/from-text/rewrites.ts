// What a client's tools do to a value that nobody edited.
import { isDate, isDateTime } from '../../schema/formats.js';
import { readTime } from './dates.js';

/** A spreadsheet keeps this many digits of a number. */
const KEPT_DIGITS = 15;
/** In a column of the usual width, it saves no fewer than these of a long fraction. */
const SHOWN_DIGITS = 9;
/** Longer text is no number or date to any tool. */
const MAX_LENGTH = 80;
const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const EXPONENT = /^-?\d(?:\.(\d+))?e[+-]\d+$/i;
const GROUPED = /^\d{1,3}(?:[.,\u00A0\u202F]\d{3}){2,}$/;

/** What SQL tools, pandas and `URLSearchParams` write for null. */
const NULL = /^(?:NULL|null|\\N|NaN|nan)$/;
const ISO_DAY = /^\d{4}-\d\d-\d\d/;

const normalized = (text: string): string => text.replace(/\r\n?/g, '\n').normalize('NFC');

/** Whether `sent` is a word for a null `seen`, its text with other line ends or accents, or its moment in another zone or precision. */
export function isRespelled(sent: unknown, seen: unknown): boolean {
  if (seen === null) return typeof sent === 'string' && NULL.test(sent);
  if (typeof sent !== 'string' || typeof seen !== 'string') return false;
  if (normalized(sent) === normalized(seen)) return true;
  if (!isDateTime(sent) || !isDateTime(seen)) return false;
  const second = (text: string): number => Date.parse(text.replace(/\.\d+/, ''));
  const fraction = (text: string): string => /\.(\d*[1-9])/.exec(text)?.[1] ?? '';
  return second(sent) === second(seen) && fraction(seen).startsWith(fraction(sent));
}

/** Whether `sent` is what becomes of `seen` in a tool that guesses types, as spreadsheets, pandas and some XML parsers do. */
export function isRetyped(sent: unknown, seen: unknown): boolean {
  if (typeof sent === 'number' && typeof seen === 'number') return isRounded(sent, seen);
  if (typeof sent !== 'string' || typeof seen !== 'string') return isRespelled(sent, seen);
  const [text, original] = [sent.trim(), seen.trim()];
  if (isRespelled(text, original) || text === escaped(original)) return true;
  if (text.length > MAX_LENGTH || original.length > MAX_LENGTH) return false;
  if (/^(?:true|false)$/i.test(original)) return text.toLowerCase() === original.toLowerCase();
  if (isDate(original)) return isSavedTime(text, original, 'date');
  if (original.includes(':'))
    return isSavedTime(text, original, ISO_DAY.test(original) ? 'iso-date-time' : 'iso-time');
  if (text.endsWith('%') && original.endsWith('%'))
    return DECIMAL.test(original.slice(0, -1)) && Number(text.slice(0, -1)) === Number(original.slice(0, -1));
  return (
    DECIMAL.test(original) &&
    (isSavedNumber(text.replace(',', '.'), original) ||
      (GROUPED.test(text) && text.replace(/\D/g, '') === original))
  );
}

function isRounded(sent: number, seen: number): boolean {
  if (Number.isInteger(seen)) return false;
  const digits = sent.toExponential().replace(/e.*|\D/g, '').length;
  return sent === Number(seen.toPrecision(digits >= SHOWN_DIGITS ? digits : KEPT_DIGITS));
}

/** As PostgreSQL and MySQL write text between tabs. */
const escaped = (text: string): string =>
  text.replace(/[\\\t\n\r]/g, (character) => JSON.stringify(character).slice(1, -1));

/** `1992-06-03` comes back as `6/3/92`, `09:30` as `9:30:00 AM`, and `2025-03-04 09:30:15` as `3/4/2025 9:30`. */
function isSavedTime(text: string, original: string, format: string): boolean {
  const moment = readTime(original, format);
  if (moment === undefined || ISO_DAY.test(text)) return false;
  const withCentury = text.replace(
    /(?<=^\w+[-/. ]\w+[-/. ])\d\d(?= |$)/,
    (year) => original.slice(0, 2) + year,
  );
  const spellings = [moment, moment.replace(/(?<=T\d\d:\d\d):[\d.]+/, ':00')];
  return (['day', 'month'] as const).some((order) =>
    spellings.includes(readTime(withCentury, format, order)!),
  );
}

/** `01234` comes back as `1234` or `1234.0`, `12.50` as `12.5`, and `4006381333931` as `4.00638E+12`. */
function isSavedNumber(text: string, original: string): boolean {
  const number = Number(original);
  const exponent = EXPONENT.exec(text);
  if (exponent) return Number(text) === Number(number.toExponential(exponent[1]?.length ?? 0));
  const digits = original.replace(/^\+?0*/, '');
  // Excel turns the digits past those that it keeps into zeros, and LibreOffice rounds them.
  const spellings = [number, Number(number.toPrecision(KEPT_DIGITS))].map(String);
  if (/^\d+$/.test(digits)) spellings.push(digits, digits.slice(0, KEPT_DIGITS).padEnd(digits.length, '0'));
  return spellings.includes(text.replace(/\.0$/, ''));
}
