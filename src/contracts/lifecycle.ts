import type { ListedVersion } from '../versions/version-list.js';

export type Status = 'current' | 'deprecated' | 'retired';

export function statusOf(version: ListedVersion, now: number): Status {
  return version.isRetired(now) ? 'retired' : version.isDeprecated(now) ? 'deprecated' : 'current';
}

const dateOf = (time: number): string =>
  new Date(time)
    .toISOString()
    .replace('T00:00:00.000Z', '')
    .replace(/T(.*?)(?::00)?(?:\.000)?Z/, ' $1 UTC');

/** A version's dates in words that hold before and after them; empty if it has none. */
export function lifecycleOf({ deprecated, sunset }: ListedVersion): string {
  return [
    deprecated !== undefined && `Deprecated as of ${dateOf(deprecated)}.`,
    sunset !== undefined && `Sunset on ${dateOf(sunset)}, after which requests get 410 Gone.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** The version's page about those dates, unless its address could run a script. */
export function linkOf({ link }: ListedVersion): string | undefined {
  return link !== undefined && /^(https?:|[^:]*([/?#]|$))/i.test(link) ? link : undefined;
}
