import type { RoutePlan } from '../../http/route-plan.js';
import type { Fields } from '../../values.js';
import { useOf } from '../uses.js';
import { contentOf } from './content.js';
import { withQuery } from './query.js';
import { responsesOf, withContent } from './responses.js';
import { asRecord, recordsIn } from './schemas.js';
import type { Scope } from './scope.js';

/** A route's operation: the team's own, `given`, with the route's schemas, media types and statuses. */
export function describeRoute(scope: Scope, route: RoutePlan, method: string, given: Fields): Fields {
  const { accepts, query, neutral } = route.options;
  const operation = { ...given };
  const hasBody = accepts !== undefined && !['get', 'head', 'options'].includes(method);
  if (hasBody) {
    operation.requestBody = {
      ...(method === 'patch' && {
        description: 'A merge patch (RFC 7396): only what changes; null deletes.',
      }),
      ...withContent(asRecord(given.requestBody), contentOf(scope, route, accepts, useOf(method))),
      required: true,
    };
  }
  if (query !== undefined) operation.parameters = withQuery(scope, route, recordsIn(given.parameters));
  operation.responses = responsesOf(scope, route, method, given, hasBody);
  return neutral ? operation : inVersion(scope, operation);
}

/** Adds what every operation of a version has: the parameters that name it, and its deprecation. */
export function inVersion({ versioning, isDeprecated }: Scope, operation: Fields): Fields {
  const keyOf = (parameter: Fields): string => [parameter.in, parameter.name].join().toLowerCase();
  const added = versioning.parameters();
  const own = recordsIn(operation.parameters).filter((each) => !added.map(keyOf).includes(keyOf(each)));
  return {
    ...operation,
    parameters: own.length + added.length > 0 ? [...own, ...added] : undefined,
    ...(isDeprecated && { deprecated: true }),
  };
}
