const TWO_DIGITS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'));
const DAY = 86_400_000;
const FIRST_FOUR_DIGIT_YEAR = Date.UTC(1000, 0);
const FIRST_FIVE_DIGIT_YEAR = Date.UTC(10_000, 0);

/** ISO 8601 in UTC. By arithmetic, which is several times faster than `toISOString`. */
export function formatDate(date: Date, format: unknown): string {
  const time = date.getTime();
  if (time < FIRST_FOUR_DIGIT_YEAR || time >= FIRST_FIVE_DIGIT_YEAR) {
    const text = date.toISOString();
    return format === 'date' ? text.split('T')[0]! : format === 'time' ? text.split('T')[1]! : text;
  }
  const days = Math.floor(time / DAY);
  if (format === 'date') return formatDay(days);
  const ms = (time - days * DAY) | 0;
  const clock = `${TWO_DIGITS[(ms / 3_600_000) | 0]}:${TWO_DIGITS[((ms / 60_000) | 0) % 60]}:${TWO_DIGITS[((ms / 1000) | 0) % 60]}.${((ms % 1000) / 100) | 0}${TWO_DIGITS[ms % 100]}Z`;
  return format === 'time' ? clock : `${formatDay(days)}T${clock}`;
}

/** Counts in 400-year eras of years that begin in March, so that a leap day comes last. */
function formatDay(daysSince1970: number): string {
  const days = (daysSince1970 + 719_468) | 0;
  const dayOfEra = days % 146_097;
  const yearOfEra =
    ((dayOfEra - ((dayOfEra / 1460) | 0) + ((dayOfEra / 36_524) | 0) - ((dayOfEra / 146_096) | 0)) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  const year = yearOfEra + ((days / 146_097) | 0) * 400 + (sinceMarch < 10 ? 0 : 1);
  return `${year}-${TWO_DIGITS[sinceMarch < 10 ? sinceMarch + 3 : sinceMarch - 9]}-${TWO_DIGITS[day]}`;
}
