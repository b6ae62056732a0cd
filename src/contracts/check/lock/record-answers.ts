import { olderHead } from '../../../http/response/older.js';
import { detailsOf, problem } from '../../../http/response/results.js';
import type { RoutePlan } from '../../../http/route-plan.js';
import type { Settings } from '../../../http/settings.js';
import { attempt, isRecord } from '../../../values.js';
import type { ListedVersion } from '../../../versions/version-list.js';
import { isDeclared } from '../../older.js';
import { withFixedClock } from '../fixed-clock.js';
import type { LockedAnswer, LockedProblem, ByName } from './lock.js';

const ERRORS = [400, 401, 403, 404, 409, 410, 422, 429, 500];

/** The team's functions get an empty request. One that throws on it has nothing recorded. */
function withEmptyRequest<T>(action: (request: never) => T): T | undefined {
  return attempt(() => withFixedClock(() => action({ headers: new Headers() } as never)));
}

/** What the functions in `older` make of a success and of the common errors. Empty if there are none. */
export function recordAnswers(route: RoutePlan, version: ListedVersion): ByName<LockedAnswer> {
  const entries = route.olderEntries(version);
  if (entries.every(isDeclared)) return {};
  const { status: declared, returns } = route.options;
  const success = declared ?? (returns === undefined ? 204 : 200);
  return Object.fromEntries(
    [success, ...ERRORS].flatMap((newest) => {
      const head = withEmptyRequest((request) => olderHead(entries, newest, () => ({}), request));
      if (!head) return [];
      // A header's value may differ on each request.
      const headers = Object.keys(head.headers)
        .filter((name) => head.headers[name] !== null)
        .sort();
      if (head.status === newest && headers.length === 0) return [];
      return [
        [
          newest === success ? 'success' : newest,
          { status: head.status, ...(headers.length > 0 && { headers }) },
        ],
      ];
    }),
  );
}

function fieldPathsIn(value: unknown): string[] {
  return Object.entries(isRecord(value) ? value : {}).flatMap(([name, field]) =>
    field === undefined ? [] : [name, ...fieldPathsIn(field).map((inner) => `${name}.${inner}`)],
  );
}

/** What `formatProblem` makes of a 404. Undefined if the version gets RFC 9457. */
export function recordProblem(
  { formatProblem }: Settings,
  version: ListedVersion,
): LockedProblem | undefined {
  const details = detailsOf(problem(404, { detail: 'Not here.' }), 404);
  const own = withEmptyRequest((request) => formatProblem?.(details, { version, request }));
  return own?.['~reply']
    ? { status: own.status ?? 404, fields: fieldPathsIn(own['~reply'].value).sort() }
    : undefined;
}
