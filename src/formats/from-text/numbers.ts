/** Why a cell cannot be read, and the remedy. */
export class Unreadable {
  constructor(readonly detail: string) {}
}

export type Mark = '.' | ',';

/** Sign, whole part, the one character that groups its digits, decimals, and exponent. */
const spelling = (mark: string, grouping: string): RegExp =>
  new RegExp(
    `^([+\\-−]?)(?=${mark}?\\d)(\\d*|[1-9]\\d{0,2}([${grouping} \u00A0\u202F'’])\\d{3}(?:\\3\\d{3})*)(?:${mark}(\\d*))?(?:([eE])([+-]?\\d+))?$`,
  );
const SPELLINGS: Record<Mark, RegExp> = { '.': spelling('\\.', ','), ',': spelling(',', '.') };
const PLAIN_INTEGER = /^-?\d{1,15}$/;
/** A thousand times more with one decimal mark than with the other. */
const AMBIGUOUS = /^[+\-−]?[1-9]\d{0,2}([.,])\d{3}$/;
/** From twelve digits on, a spreadsheet saves a number as it shows it: rounded, as in 1.23E+15. */
const FIRST_ROUNDED_EXPONENT = 11;
/** From here on, JavaScript writes an exponent, and JSON reads a float. */
const FIRST_FLOAT = 1e21;

/** The decimal mark that a cell proves its file to use, if any. */
export function markProvedBy(text: string): Mark | undefined {
  if (PLAIN_INTEGER.test(text) || AMBIGUOUS.test(text)) return undefined;
  const point = SPELLINGS['.'].test(text);
  return point === SPELLINGS[','].test(text) ? undefined : point ? '.' : ',';
}

/** @param mark The file's decimal mark, if that is beyond doubt. */
export function readNumber(
  text: string,
  mark: Mark | undefined,
  isInteger: boolean,
): number | bigint | Unreadable {
  if (PLAIN_INTEGER.test(text)) return Number(text);
  const doubtful = AMBIGUOUS.exec(text)?.[1] as Mark | undefined;
  if (doubtful && (doubtful !== mark || isInteger))
    return new Unreadable(
      `is ambiguous: its ${doubtful === '.' ? 'point' : 'comma'} could mark decimals or thousands. Write it without a thousands separator${isInteger ? '' : ', or with a fourth decimal'}`,
    );
  const parts = doubtful
    ? SPELLINGS[doubtful].exec(text)
    : (SPELLINGS['.'].exec(text) ?? SPELLINGS[','].exec(text));
  if (!parts)
    return new Unreadable('is not a number. Write it in plain digits, as in -1234.5, without a unit');

  const [, sign, grouped = '', , decimals = '', letter, power = '0'] = parts;
  const [whole, exponent] = [grouped.replace(/\D/g, ''), Number(power)];
  if (
    letter === 'E' &&
    power.startsWith('+') &&
    exponent >= FIRST_ROUNDED_EXPONENT &&
    decimals.length < exponent
  )
    return new Unreadable(
      'is in the notation that a spreadsheet rounds long numbers to, so digits may be lost. Write all its digits, or a small e if it is exact',
    );
  const minus = sign && sign !== '+' ? '-' : '';
  const number = Number(`${minus}0${whole}.${decimals}e${power}`);
  const digits = whole + decimals;
  if (!Number.isFinite(number) || (number === 0 && /[1-9]/.test(digits)))
    return new Unreadable('is too large or too small for a number. Send one that a 64-bit float can hold');

  const point = Math.max(0, whole.length + exponent);
  if (/[1-9]/.test(digits.slice(point)))
    return isInteger ? new Unreadable('has decimals, but must be an integer') : number;
  if (Number.isSafeInteger(number) || (letter && Math.abs(number) >= FIRST_FLOAT)) return number;
  return BigInt(minus + digits.slice(0, point).padEnd(point, '0').replace(/^0+/, ''));
}
