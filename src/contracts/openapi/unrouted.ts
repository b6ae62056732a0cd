import { readMediaType } from '../../http/negotiate/media-types.js';
import type { Fields } from '../../values.js';
import { parseMediaType } from '../../versions/media-type.js';
import { inVersion } from './operation.js';
import { responsesIn, asOlder, inputProblems, isSuccess, mergeResponses, refusals } from './responses.js';
import { asRecord } from './schemas.js';
import type { Scope } from './scope.js';

/** A team's operation that holds models but matches no route. It keeps its formats, under this version's media types. */
export function describeUnrouted(
  scope: Scope,
  method: string,
  given: Fields,
  isConverted: (status: string) => boolean,
): Fields {
  const { settings, versioning, team } = scope;
  const respell = (holder: Fields, other: unknown, isPatch: boolean): Fields => {
    if (!holder.content) return holder;
    const vendorTypes = settings.vendorTypes.forModel([...team.modelsIn(holder), ...team.modelsIn(other)][0]);
    const entries = Object.entries(asRecord(holder.content)).flatMap(([type, media]) => {
      const parsed = parseMediaType(type.replace('merge-patch+', ''));
      const format = parsed && readMediaType(parsed, settings.formats, vendorTypes)?.meanings[0]!.format;
      const types = format ? versioning.mediaTypes(format, vendorTypes, false, isPatch) : [type];
      return types.map((each) => [each, media] as const);
    });
    return { ...holder, content: Object.fromEntries(entries) };
  };

  const older = settings.older.in(scope.version);
  const body = asRecord(given.requestBody);
  const hasBody = team.modelsIn(body).length > 0;
  const responses = responsesIn(given).map(([status, response]): [string, Fields] => {
    const isOurs = isSuccess(status) || (isConverted(status) && team.modelsIn(response).length > 0);
    if (!isOurs || '$ref' in response) return [status, response];
    const headers = { ...asRecord(response.headers), ...versioning.headers() };
    return [status, { ...respell(response, body, false), headers }];
  });
  return inVersion(scope, {
    ...given,
    ...(hasBody && { requestBody: respell(body, undefined, method === 'patch') }),
    responses: mergeResponses(given, [
      ...asOlder(older, responses),
      ...inputProblems(scope, older, hasBody, false),
      ...refusals(scope, hasBody, true, false),
    ]),
  });
}
