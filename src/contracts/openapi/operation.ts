import { modelIn, type RoutePlan } from '../../http/route-plan.js';
import { refTo } from '../../schema/shape.js';
import { sameValue, type Fields } from '../../values.js';
import { markdownText } from '../markdown.js';
import { SCHEMAS } from './components.js';
import { useOf } from '../uses.js';
import { contentOf } from './content.js';
import { BODY_REFUSALS, PROBLEM_TYPE } from './problem.js';
import { fieldsIn, isExtension, mapFields, pickFields, recordsIn } from './schemas.js';
import type { Scope } from './scope.js';

type Answer = [status: string, response: Fields];

export const isSuccess = (status: string): boolean => status.startsWith('2');

export function answersIn(operation: Fields): Answer[] {
  return Object.entries(
    pickFields(fieldsIn(operation.responses), (status) => !isExtension(status)),
  ) as Answer[];
}

/** A body or response of the team's with our `content`, which gets the extensions of the team's first media type. */
function withContent({ $ref, content: own, ...holder }: Fields, content: Fields): Fields {
  const extensions = pickFields(fieldsIn(Object.values(fieldsIn(own))[0]), isExtension);
  return { ...holder, content: mapFields(content, (media) => ({ ...fieldsIn(media), ...extensions })) };
}

/** A route's operation: the team's own, `given`, with the route's schemas, media types and statuses. */
export function describeRoute(scope: Scope, route: RoutePlan, method: string, given: Fields): Fields {
  const { accepts, neutral } = route.options;
  const operation = { ...given };
  const hasBody = accepts !== undefined && !['get', 'head', 'options'].includes(method);
  if (hasBody) {
    operation.requestBody = {
      ...(method === 'patch' && {
        description: 'A merge patch (RFC 7396): only what changes; null deletes.',
      }),
      ...withContent(fieldsIn(given.requestBody), contentOf(scope, route, accepts, useOf(method))),
      required: true,
    };
  }
  const own = answersIn(given);
  const errors = Object.entries(route.options.errors ?? {}).map(([status, schema]): Answer => {
    const content = { ...contentOf(scope, route, schema, 'response'), ...problemContent(scope) };
    const description = nameOf(scope, schema, 'An error.');
    return [status, { description, ...withContent(fieldsIn(fieldsIn(given.responses)[status]), content) }];
  });
  const answers = [
    ...successes(scope, route, method, own),
    ...errors,
    ...own.filter(([status]) => !isSuccess(status) && !errors.some(([known]) => known === status)),
    ...(hasBody ? problems(scope, BODY_REFUSALS) : []),
  ];
  operation.responses = merge(given, [
    ...answers.map((answer) => asOlder(scope, route, answer)),
    ...refusals(scope, hasBody, route.options.returns !== undefined, !!neutral),
  ]);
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

/** The problems of negotiation, and `default` for all others. */
export function refusals(scope: Scope, hasBody: boolean, hasModel: boolean, isNeutral: boolean): Answer[] {
  return problems(scope, {
    ...(hasModel && { 406: 'Accept allows nothing that can be sent. `supported` lists what can.' }),
    ...(scope.version.sunset !== undefined &&
      !isNeutral && { 410: 'The version is past its sunset (`RetiredApiVersion`).' }),
    ...(hasBody && { 415: 'Content-Type names nothing that can be read. `supported` lists what can.' }),
    default: 'Any other problem.',
  });
}

/** The operation's new `responses`. Those that share a status become one, with the first's description and every body. */
export function merge(operation: Fields, responses: Answer[]): Fields {
  const merged: Record<string, Fields> = {};
  for (const [status, response] of responses) {
    const first = merged[status] ?? {};
    // Nothing can be added to a reference to another file.
    if (first.$ref !== undefined) continue;
    const content = { ...fieldsIn(first.content) };
    for (const [type, media] of Object.entries(fieldsIn(response.content))) {
      const [known, added] = [fieldsIn(content[type]).schema, fieldsIn(media).schema];
      if (!known || !added || sameValue(known, added)) content[type] ??= media;
      else content[type] = { schema: { anyOf: [known, added] } };
    }
    merged[status] = {
      ...response,
      ...first,
      content: Object.keys(content).length > 0 ? content : undefined,
    };
  }
  return { ...merged, ...pickFields(fieldsIn(operation.responses), isExtension) };
}

function problemContent({ problemName }: Scope): Fields {
  return { [PROBLEM_TYPE]: { schema: { $ref: SCHEMAS + problemName } } };
}

export function problems(scope: Scope, descriptions: Readonly<Record<string, string>>): Answer[] {
  return Object.entries(descriptions).map(([status, description]) => [
    status,
    { description, content: problemContent(scope) },
  ]);
}

function successes(scope: Scope, route: RoutePlan, method: string, own: Answer[]): Answer[] {
  const { returns, neutral } = route.options;
  const known = own.filter(([status]) => isSuccess(status));
  const content = returns === undefined ? undefined : contentOf(scope, route, returns, 'response');
  const name = returns === undefined ? 'Done.' : nameOf(scope, returns, 'The result.');
  const statuses =
    known.length > 0 ? known : newestStatuses(route, method).map((status) => [status, {}] as const);
  return statuses.map(([status, response]: readonly [string, Fields]) => [
    status,
    {
      ...(content ? withContent(response, content) : { ...response, $ref: undefined }),
      description: response.description || name,
      headers: neutral ? response.headers : { ...fieldsIn(response.headers), ...scope.versioning.headers() },
      ...(method === 'head' && { content: undefined }),
    },
  ]);
}

/** The handler chooses the status. A POST's may well be 200, 201 or 202, unless `older` gives it away. */
function newestStatuses({ options: { returns, older = {} } }: RoutePlan, method: string): string[] {
  const named = Object.values(older).flatMap((entry) =>
    Object.keys(fieldsIn(fieldsIn(entry).status)).filter(isSuccess),
  );
  if (method === 'post') return named.length > 0 ? named : ['2XX'];
  return [returns === undefined ? '204' : '200', ...named];
}

function asOlder({ version }: Scope, route: RoutePlan, [newest, given]: Answer): Answer {
  let [status, response] = [newest, given];
  for (const { status: older, headers = {} } of route.olderAnswers(version)) {
    const changed =
      typeof older === 'number' ? (isSuccess(status) ? older : undefined) : older?.[Number(status)];
    status = String(changed ?? status);
    if (!isSuccess(newest) || Object.keys(headers).length === 0) continue;
    const names = Object.keys(headers).map((name) => name.toLowerCase());
    response = {
      ...response,
      headers: {
        ...mapFields(fieldsIn(response.headers), (header, name) =>
          names.includes(name.toLowerCase()) ? undefined : header,
        ),
        ...mapFields(headers, (value) =>
          value === null ? undefined : { schema: { type: 'string', enum: [value] } },
        ),
      },
    };
  }
  return [status, ['204', '205', '304'].includes(status) ? { ...response, content: undefined } : response];
}

function nameOf({ settings }: Scope, schema: unknown, otherwise: string): string {
  const subject = settings.codecs.catalog('response').subject(schema);
  const model = modelIn(refTo(subject));
  if (model === undefined) return otherwise;
  return `${subject.shape.kind === 'value' && !subject.isModel ? 'A list of' : 'The'} ${markdownText(model)}.`;
}
