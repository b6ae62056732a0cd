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

/** A version's dates, as in `Deprecated as of 2025-01-01.` Empty if it has none. */
export function lifecycleOf({ deprecated, sunset }: ListedVersion): string {
  return [
    deprecated !== undefined && `Deprecated as of ${dateOf(deprecated)}.`,
    sunset !== undefined && `Sunset on ${dateOf(sunset)}, after which requests get 410 Gone.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** The version's `link`, unless it could run a script, as a `javascript:` URL does. */
export function linkOf({ link }: ListedVersion): string | undefined {
  return link !== undefined && /^(https?:|[^:]*([/?#]|$))/i.test(link) ? link : undefined;
}
