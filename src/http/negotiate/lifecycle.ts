import type { ListedVersion } from '../../versions/version-list.js';
import type { HeaderMap } from '../headers.js';
import type { RoutePlan } from '../route-plan.js';

export const LIFECYCLE_HEADERS = [
  'Deprecation',
  'Sunset',
  'Link',
  'API-Supported-Versions',
  'API-Deprecated-Versions',
] as const;

/** RFC 9745 and RFC 8594. Both announce a date that is still to come. */
export function lifecycleHeaders({ deprecated, sunset, link }: ListedVersion): HeaderMap {
  const headers: HeaderMap = {};
  if (deprecated !== undefined) headers.deprecation = `@${Math.floor(deprecated / 1000)}`;
  if (sunset !== undefined) headers.sunset = new Date(sunset).toUTCString();
  const relations = Object.keys(headers).map((name) => `<${link}>; rel="${name}"`);
  if (link !== undefined && relations.length > 0) headers.link = relations.join(', ');
  return headers;
}

export function servedVersions(route: RoutePlan, now: number): ListedVersion[] {
  return route.versions.filter((version) => !version.isRetired(now));
}

/** The two lists that ASP.NET's clients read. The first leaves out the second. */
export function versionListHeaders(route: RoutePlan, now: number): HeaderMap {
  const headers: HeaderMap = {};
  for (const version of servedVersions(route, now)) {
    const name = version.isDeprecated(now) ? 'api-deprecated-versions' : 'api-supported-versions';
    headers[name] = name in headers ? `${String(headers[name])}, ${version.label}` : version.label;
  }
  return headers;
}

/** When a version next becomes deprecated or retired. */
export function nextChange(versions: readonly ListedVersion[], now: number): number {
  return Math.min(
    ...versions.flatMap(({ deprecated, sunset }) =>
      [deprecated, sunset].map((time) => (time !== undefined && time > now ? time : Infinity)),
    ),
  );
}
