import { Unreadable } from './unreadable.js';

/** What stands before the decimals. */
export type Mark = '.' | ',';

/** How a spreadsheet's column writes its numbers. */
export interface NumberStyle {
  readonly mark: Mark | undefined;
  /** Other numbers show the mark. Otherwise it is only the likely one. */
  readonly isProved: boolean;
  /** The column's one currency sign. */
  readonly currency?: string;
}

/** Sign, whole part, the character that groups its digits, decimals, and exponent. India groups as in 12,34,567. */
const spelling = (mark: string, grouping: string): RegExp =>
  new RegExp(
    `^([+-]?)(?=${mark}?\\d)(\\d*|[1-9]\\d{0,2}([${grouping} \u00A0\u202F'’])(?:\\d{3}(?:\\3\\d{3})*|(?<=^[+-]?\\d\\d?,)(?:\\d\\d,)+\\d{3}))(?:${mark}(\\d*))?(?:[eE]([+-]?\\d+))?$`,
  );
const SPELLINGS: Record<Mark, RegExp> = { '.': spelling('\\.', ','), ',': spelling(',', '.') };
const PLAIN_INTEGER = /^-?\d{1,15}$/;
/** `1,234` or `1.234`: about one, or over a thousand. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const CURRENCY = /\p{Sc}/u;
/** From twelve digits on, a spreadsheet saves a number as it shows it: rounded, as in 1.23E+15. */
const FIRST_ROUNDED_EXPONENT = 11;
/** JavaScript writes a number this large with an exponent. */
const FIRST_FLOAT = 1e21;

export const ROUNDED = new Unreadable(
  'is in the notation that a spreadsheet rounds long numbers to, so digits may be lost. Write all its digits, or a small e if it is exact',
);

export function isShownRounded(text: string): boolean {
  const [, decimals = '', exponent] = /^[+-]?\d+(?:[.,](\d*))?E\+(\d+)$/.exec(text) ?? [];
  return Number(exponent) >= FIRST_ROUNDED_EXPONENT && decimals.length < Number(exponent);
}

const otherThan = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

export const currencyIn = (text: string): string | undefined => CURRENCY.exec(text)?.[0];

/** Japanese and Chinese keyboards type full-width digits and signs. */
const inAscii = (text: string): string => text.replace(/[＋-９]/g, (wide) => wide.normalize('NFKC'));

/** Takes off the currency sign, and turns the negatives of accountants and typesetters, `(3)`, `3-` and `−3`, into `-3`. */
function bare(text: string, currency: string | undefined): string {
  const sides = currency === undefined ? [text] : text.split(currency);
  const isBetweenDigits = sides.length > 2 || (/\d/.test(sides[0]!) && /\d/.test(sides[1] ?? ''));
  const number = (isBetweenDigits ? text : sides.map((side) => side.trim()).join('')).replace(/[−–]/, '-');
  if (number.startsWith('(') && number.endsWith(')')) return `-${number.slice(1, -1)}`;
  return number.endsWith('-') ? `-${number.slice(0, -1)}` : number;
}

/** The decimal mark that a text proves its file to use: a comma for `0,5`, and none for `1,234`. */
export function markProvedBy(text: string): Mark | undefined {
  if (PLAIN_INTEGER.test(text)) return undefined;
  const number = bare(text, currencyIn(text));
  if (AMBIGUOUS.test(number)) return undefined;
  const point = SPELLINGS['.'].test(number);
  return point === SPELLINGS[','].test(number) ? undefined : point ? '.' : ',';
}

/** As an integer, `1,200` can only be twelve hundred, which makes the point the decimal mark. `1,000` could also be 1. */
export function markProvedByInteger(text: string): Mark | undefined {
  const number = bare(text, currencyIn(text));
  const separator = AMBIGUOUS.exec(number)?.[1] as Mark | undefined;
  return separator && !number.endsWith('000') ? otherThan(separator) : undefined;
}

/** The decimal mark by which to read a number such as `1,234`, if it is beyond doubt. */
function settle(number: string, separator: Mark, isInteger: boolean, style: NumberStyle): Mark | undefined {
  const { mark, isProved } = style;
  if (!isInteger) return isProved || mark === separator ? mark : undefined;
  if (mark === separator) return isProved ? mark : undefined;
  return mark ?? markProvedByInteger(number);
}

/**
 * @param style Absent outside a spreadsheet. A point is then always the decimal mark, and an exponent is exact.
 * @returns A `bigint` for an integer that a number would round.
 */
export function readNumber(
  text: string,
  isInteger: boolean,
  style?: NumberStyle,
): number | bigint | Unreadable {
  if (PLAIN_INTEGER.test(text)) return Number(text);
  const number = bare(inAscii(text), style?.currency);
  const separator = AMBIGUOUS.exec(number)?.[1] as Mark | undefined;
  const mark =
    separator && settle(number, separator, isInteger, style ?? { mark: '.', isProved: separator === '.' });
  if (separator && !mark)
    return new Unreadable(
      `is ambiguous: its ${separator === '.' ? 'point' : 'comma'} could mark decimals or thousands. Write it without a thousands separator${isInteger ? '' : ', or with a fourth decimal'}`,
    );
  const parts = SPELLINGS[mark ?? '.'].exec(number) ?? SPELLINGS[','].exec(number);
  if (!parts)
    return new Unreadable(
      /\d ?%$/.test(number)
        ? 'is a percentage, and 5% could mean 5 or 0.05. Write the number that you mean, without the sign'
        : 'is not a number. Write it in plain digits, as in -1234.5, without a unit',
    );

  if (style && isShownRounded(number)) return ROUNDED;
  const [, sign, grouped = '', , decimals = '', power] = parts;
  return exactly(sign === '-' ? '-' : '', grouped.replace(/\D/g, ''), decimals, power, isInteger);
}

function exactly(
  minus: string,
  whole: string,
  decimals: string,
  power: string | undefined,
  isInteger: boolean,
): number | bigint | Unreadable {
  const number = Number(`${minus}0${whole}.${decimals}e${power ?? 0}`);
  const digits = whole + decimals;
  if (!Number.isFinite(number) || (number === 0 && /[1-9]/.test(digits)))
    return new Unreadable('is too large or too small for a number. Send one that a 64-bit float can hold');

  const point = Math.max(0, whole.length + Number(power ?? 0));
  if (/[1-9]/.test(digits.slice(point)))
    return isInteger ? new Unreadable('has decimals, but must be an integer') : number;
  if (Number.isSafeInteger(number) || (power && Math.abs(number) >= FIRST_FLOAT)) return number;
  const integer = minus + digits.slice(0, point).padEnd(point, '0').replace(/^0+/, '');
  // Python and Java print a large float with an exponent.
  return power && !isInteger && String(number) === integer ? number : BigInt(integer);
}
