import { readMediaType } from '../../http/negotiate/offers.js';
import type { Fields } from '../../values.js';
import { parseMediaType } from '../../versions/media-type.js';
import { inVersion, isSuccess, merge, problems, refusals } from './operation.js';
import { BODY_REFUSALS } from './problem.js';
import { fieldsIn } from './schemas.js';
import type { Scope } from './scope.js';
import type { TeamDocument } from './team-document.js';

/** A team's operation that carries models, but that no route names: its own formats, as this version spells them. */
export function describeUnrouted(scope: Scope, team: TeamDocument, method: string, given: Fields): Fields {
  const { settings, versioning } = scope;
  const respell = (holder: Fields, other: unknown, isPatch: boolean): Fields => {
    if (!holder.content) return holder;
    const vendorTypes = settings.vendorTypes.forModel([...team.modelsIn(holder), ...team.modelsIn(other)][0]);
    const entries = Object.entries(fieldsIn(holder.content)).flatMap(([type, media]) => {
      const parsed = parseMediaType(type.replace('merge-patch+', ''));
      const format = parsed && readMediaType(parsed, settings.formats, vendorTypes)?.meanings[0]!.format;
      const types = format ? versioning.mediaTypes(format, vendorTypes, false, isPatch) : [type];
      return types.map((each) => [each, media] as const);
    });
    return { ...holder, content: Object.fromEntries(entries) };
  };

  const body = fieldsIn(given.requestBody);
  const hasBody = team.modelsIn(body).length > 0;
  const responses = Object.entries(fieldsIn(given.responses)).map(([status, each]): [string, Fields] => {
    const response = fieldsIn(each);
    if (!isSuccess(status) && team.modelsIn(response).length === 0) return [status, response];
    const headers = { ...fieldsIn(response.headers), ...versioning.headers() };
    return [status, { ...respell(response, body, false), headers }];
  });
  return inVersion(scope, {
    ...given,
    ...(hasBody && { requestBody: respell(body, undefined, method === 'patch') }),
    responses: merge([
      ...responses,
      ...(hasBody ? problems(scope, BODY_REFUSALS) : []),
      ...refusals(scope, hasBody, true, false),
    ]),
  });
}
