import { isDate, isDateTime, isTime } from '../../schema/formats.js';
import { lazy } from '../../values.js';

/** Which comes first in `03/06/1992`. */
export type DateOrder = 'day' | 'month';

/** The formats whose values have other spellings. The `iso-` ones are Ajv's, and need no zone. */
export const TIME_FORMAT = /^(?:date|(?:iso-)?(?:date-)?time)$/;

/** No spelling is longer, so the patterns below only ever see short text. */
const MAX_LENGTH = 80;
const CLOCK =
  /(?:^|(?<=\d)T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.? ?m\.?)? ?(z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d){0,2})?(?: utc|\[[\w/+-]+\]|(?<=\d{4}) \([^()]+\))?$/i;
const OFFSET = /([+-])(\d\d?)(?::?(\d\d))?(?::?(\d\d))?$/;
const WEEKDAY = /^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? /i;
/** Java, git and the `date` command write `Mar 04 09:30:00 UTC 2025`. */
const YEAR_AFTER_CLOCK = /^(\p{L}+ \d\d?) (\d\d:[\d:]+(?: \S+)?) (\d{4})(?= |$)/u;
/** XML Schema lets a date end in a zone. */
const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)(?:[.日Z]|[+-]\d\d:\d\d)?|(\d\d)(\d\d))$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/;
const DAY_THEN_NAME =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-]?(?:de )?(?<name>\p{L}+)\.?,?[ /-]?(?:de )?(?<year>\d{4})$/iu;
const NAME_THEN_DAY = /^(?<name>\p{L}+)\.?[ /-](?<day>\d\d?)(?:st|nd|rd|th)?,?[ /-](?<year>\d{4})$/iu;

/** No name is two different months in these languages. */
const monthsByName = lazy(() => {
  const months = new Map([['sept', 9]]);
  for (const language of ['en', 'de', 'fr', 'es', 'pt', 'it', 'nl'])
    for (const month of ['long', 'short'] as const) {
      const names = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
      for (let index = 0; index < 12; index++)
        months.set(names.format(Date.UTC(2000, index)).toLowerCase().replace('.', ''), index + 1);
    }
  return months;
});

const two = (digits: string | number | undefined): string => String(digits ?? 0).padStart(2, '0');

function split(text: string): { day: string; clock: RegExpExecArray | null } {
  const spaced =
    text.length > MAX_LENGTH
      ? ''
      : text.replace(/\s+/g, ' ').replace(WEEKDAY, '').replace(YEAR_AFTER_CLOCK, '$1 $3 $2');
  const clock = CLOCK.exec(spaced);
  return { day: spaced.slice(0, clock?.index), clock };
}

/** The order that a text proves its column to have: the day first for `31/12/1985`, and none for `03/06/1992`. */
export function orderProvedBy(text: string): DateOrder | undefined {
  const [, first, , second] = (isDate(text) ? null : YEAR_LAST.exec(split(text).day)) ?? [];
  return Number(first) > 12 ? 'day' : Number(second) > 12 ? 'month' : undefined;
}

function readDay(text: string, order: DateOrder | undefined): string | undefined {
  const date = (year?: string, month?: string | number, day?: string): string | undefined =>
    [`${year}-${two(month)}-${two(day)}`].find(isDate);
  const iso = YEAR_FIRST.exec(text);
  if (iso) return date(iso[1], iso[2] ?? iso[4], iso[3] ?? iso[5]);
  const named = (DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text))?.groups;
  if (named) return date(named.year, monthsByName().get(named.name!.toLowerCase()), named.day);

  const [, first, separator, second, year] = YEAR_LAST.exec(text) ?? [];
  const [dayFirst, monthFirst] = [date(year, second, first), date(year, first, second)];
  if (!dayFirst || !monthFirst || dayFirst === monthFirst) return dayFirst ?? monthFirst;
  // Every locale that writes dots puts the day before the month.
  return order === 'month' ? monthFirst : order === 'day' || separator === '.' ? dayFirst : undefined;
}

interface Clock {
  readonly time: string;
  readonly fraction: string;
  /** Seconds ahead of UTC. */
  readonly offset: number | undefined;
}

function readClock([, hour, minute, second, fraction, half, zone]: RegExpExecArray): Clock | undefined {
  const [, sign, ...parts] = OFFSET.exec(zone ?? '') ?? [];
  const [hours = 0, minutes = 0, seconds = 0] = parts.map((part) => Number(part ?? 0));
  if ((half && Number(hour) > 12) || hours > 23 || minutes > 59 || seconds > 59) return undefined;
  const hourOfDay = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  return {
    time: `${two(hourOfDay)}:${minute}:${two(second)}`,
    fraction: fraction ? `.${fraction}` : '',
    offset: zone ? (sign === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) : undefined,
  };
}

function zoneOf(offset: number | undefined): string {
  if (!offset) return offset === undefined ? '' : 'Z';
  const minutes = Math.abs(offset) / 60;
  return `${offset < 0 ? '-' : '+'}${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}

/** The RFC 3339 spelling of a date, a time or both, if the text can mean only one. It never supplies a zone or a century. */
export function readTime(text: string, format: string, order?: DateOrder): string | undefined {
  if ((format === 'date' ? isDate : format.endsWith('date-time') ? isDateTime : isTime)(text)) return text;
  const parts = split(text);
  const [day, clock] = [readDay(parts.day, order), parts.clock && readClock(parts.clock)];
  // pandas and .NET have no type for a day, and write its midnight.
  if (format === 'date')
    return !parts.clock || (clock && !/[1-9]/.test(clock.time + clock.fraction)) ? day : undefined;
  if (!clock || !isTime(`${clock.time}Z`)) return undefined;
  const { time, fraction, offset } = clock;
  if (offset === undefined && !format.startsWith('iso-')) return undefined;
  const hasSeconds = (offset ?? 0) % 60 !== 0;
  if (!format.endsWith('date-time'))
    return parts.day || hasSeconds ? undefined : time + fraction + zoneOf(offset);
  if (!day || !hasSeconds) return day && `${day}T${time}${fraction}${zoneOf(offset)}`;
  // PostgreSQL gives an old date a zone such as +00:53:28, which RFC 3339 cannot write.
  const utc = new Date(Date.parse(`${day}T${time}Z`) - offset! * 1000).toJSON() as string | null;
  return [`${utc?.slice(0, -5)}${fraction}Z`].find(isDateTime);
}
