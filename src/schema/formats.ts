// The checks of the `format` keyword, and what to tell a client whose text fails one.
import type { Format } from 'ajv';
import { loadAjvFormats } from '../on-demand.cjs';

const DATE = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])$/;
const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d+)?(?:z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/i;

export function isDate(text: string): boolean {
  // Date carries February 30 over into March.
  return DATE.test(text) && (text.slice(8) <= '28' || new Date(text).getUTCDate() > 28);
}

/** As in RFC 3339. ajv-formats also takes `+00` and `+0000`, on which Java's parser throws. */
export function isTime(text: string): boolean {
  if (!TIME.test(text)) return false;
  if (!text.startsWith('60', 6)) return true;
  // A leap second ends a day in UTC.
  const minute = new Date(`2000-01-01T${text.slice(0, 5)}${text.slice(8).replace(/^\.\d+/, '')}`);
  return minute.toISOString().includes('T23:59');
}

export function isDateTime(text: string): boolean {
  return (text[10] === 'T' || text[10] === 't') && isDate(text.slice(0, 10)) && isTime(text.slice(11));
}

const URL_PARTS = /^(?:https?|ftp):\/\/(?:[^/]+@)?([^/:@]+)(?::\d{2,5})?(?:\/|$)/i;
const DOMAIN = /^[a-z\d\u00A1-\uFFFF][a-z\d\u00A1-\uFFFF.-]*\.[a-z\u00A1-\uFFFF]{2,}$/i;
const NOT_PUBLIC =
  /^(?:0|10|127|169\.254|192\.168|172\.(?:1[6-9]|2\d|3[01])|22[4-9]|2[3-5]\d)\.|\.(?:0|255)$/;

/** A web address with a public host, as in ajv-formats, whose own pattern takes quadratic time. */
function isUrl(text: string): boolean {
  const host = /\s/.test(text) ? undefined : URL_PARTS.exec(text)?.[1];
  if (host === undefined) return false;
  return (loadAjvFormats().fullFormats.ipv4 as RegExp).test(host)
    ? !NOT_PUBLIC.test(host)
    : DOMAIN.test(host) && !/[.-]{2}/.test(host);
}

export function formatChecks(): Record<string, Format> {
  return { ...loadAjvFormats().fullFormats, url: isUrl };
}

/** A format's test of text. Undefined if it takes any, or is a format of numbers. */
export function textTestOf(format: Format): ((text: string) => boolean) | undefined {
  const test = typeof format === 'object' && !(format instanceof RegExp) ? format.validate : format;
  if (test === true || (format as { type?: string }).type === 'number') return undefined;
  return test instanceof RegExp ? (text) => test.test(text) : (test as (text: string) => boolean);
}

const EXPECTED: Readonly<Record<string, string>> = {
  date: 'a date, as in 2024-01-31',
  time: 'a time with its zone, as in 09:30:00Z',
  'date-time':
    'a date and time as RFC 3339 writes them, as in 2024-01-31T09:30:00Z or 2024-01-31T10:30:00+01:00',
  duration: 'a duration, as in P1DT2H30M',
  email: 'an email address, as in name@example.com',
  uri: 'a URI with its scheme, and with spaces and accents escaped, as in https://example.com/a%20b',
  url: 'a public web address, as in https://example.com/a',
  hostname: 'a host name, as in www.example.com',
  ipv4: 'an IPv4 address, as in 192.0.2.1',
  ipv6: 'an IPv6 address, as in 2001:db8::1',
  uuid: 'a UUID: 32 hexadecimal digits in groups of 8, 4, 4, 4 and 12',
  byte: 'base64 text',
  int32: 'an integer from -2147483648 to 2147483647',
};

/** What is wrong with a date or a time, if it is a common mistake. */
function timeFault(format: string, text: string): string | undefined {
  const [, first, second, year] = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)/.exec(text) ?? [];
  const hasClock = /\d:\d\d/.test(text);
  if (format !== 'date' && /(?:^|[T\s])\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s?[ap]m)?$/i.test(text))
    return /:\d\d(?:\.\d+)? \d\d:\d\d$/.test(text)
      ? 'has a space for the + of its time zone, which a URL must spell %2B'
      : 'has no time zone, such as Z for UTC or the offset +01:00';
  if (format === 'time') return undefined;
  if (year?.length === 2 || /^\d\d?[- ]\p{L}+[- ]\d\d$/u.test(text))
    return 'has a year of two digits, which could be 19xx or 20xx';
  if (Number(first) <= 12 && Number(second) <= 12 && Number(first) !== Number(second))
    return 'is ambiguous: it could have the day first or the month first';
  if (/^\d{4}-\d\d-\d\d/.test(text) && !isDate(text.slice(0, 10))) return 'names a day that does not exist';
  if (/^\d{5}(?:[.,]\d+)?$/.test(text))
    return "is a spreadsheet's count of days, which could begin in 1900 or 1904";
  if (format === 'date') return hasClock ? 'has a time of day' : undefined;
  return isDate(text) ? 'has no time of day' : undefined;
}

/** An issue's detail for a value that breaks its format. It never quotes the value. */
export function formatFault(format: string, value: unknown): string | undefined {
  if (!Object.hasOwn(EXPECTED, format)) return undefined;
  const isTimely = /date|time/.test(format) && typeof value === 'string' && value.length < 100;
  const fault = isTimely ? timeFault(format, value) : undefined;
  return `${fault ? `${fault}. It ` : ''}must be ${EXPECTED[format]}`;
}

/** The same for a library's `pattern` that stands for a format. Undefined if the value is of that format all the same. */
export function patternFault(format: unknown, value: unknown): string | undefined {
  if (typeof format !== 'string' || typeof value !== 'string') return undefined;
  const check = formatChecks()[format];
  const fits = check && textTestOf(check);
  if (fits && !fits(value)) return formatFault(format, value);
  return format === 'date-time' && !/z$/i.test(value)
    ? 'must be in UTC, as in 2024-01-31T09:30:00Z'
    : undefined;
}
