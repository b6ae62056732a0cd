import type { OlderAnswer, OlderEntry } from '../../http/response/older.js';
import { modelIn, type RoutePlan } from '../../http/route-plan.js';
import { refTo } from '../../schema/shape.js';
import { sameValue, type Fields } from '../../values.js';
import { markdownText } from '../markdown.js';
import { hasNoBody, isDeclared, olderStatus } from '../older.js';
import { SCHEMAS } from './components.js';
import { contentOf } from './content.js';
import { BODY_REFUSALS, PROBLEM_TYPE, QUERY_REFUSAL } from './problem.js';
import { asRecord, isExtension, mapFields, pickFields, recordsIn } from './schemas.js';
import type { Scope } from './scope.js';

type StatusEntry = [status: string, response: Fields];

export const isSuccess = (status: string): boolean => status.startsWith('2');

export function responsesIn(operation: Fields): StatusEntry[] {
  return Object.entries(
    pickFields(asRecord(operation.responses), (status) => !isExtension(status)),
  ) as StatusEntry[];
}

/** A body or response of the team's with our `content`, which gets the extensions of the team's first media type. */
export function withContent({ $ref, content: own, ...holder }: Fields, content: Fields): Fields {
  const extensions = pickFields(asRecord(Object.values(asRecord(own))[0]), isExtension);
  return { ...holder, content: mapFields(content, (media) => ({ ...asRecord(media), ...extensions })) };
}

/** A route's `responses`: those of the team's operation `given`, and all that the route adds. */
export function responsesOf(
  scope: Scope,
  route: RoutePlan,
  method: string,
  given: Fields,
  hasBody: boolean,
): Fields {
  const { returns, query, neutral } = route.options;
  const older = route.olderEntries(scope.version);
  const own = responsesIn(given);
  const errors = Object.entries(route.options.errors ?? {}).map(([status, schema]): StatusEntry => {
    const content = { ...contentOf(scope, route, schema, 'response'), ...problemContent(scope) };
    const description = descriptionOf(scope, schema, 'An error.');
    return [status, { description, ...withContent(asRecord(asRecord(given.responses)[status]), content) }];
  });
  const answers = [
    ...successes(scope, route, method, own),
    ...errors,
    ...own.filter(([status]) => !isSuccess(status) && !errors.some(([known]) => known === status)),
  ];
  return mergeResponses(given, [
    ...asOlder(older, answers),
    ...inputProblems(scope, older, hasBody, query !== undefined),
    ...refusals(scope, hasBody, returns !== undefined, !!neutral),
  ]);
}

/** The problems of a body and a query. Where `older` gives two of them one status, it gets both descriptions. */
export function inputProblems(
  scope: Scope,
  older: readonly OlderEntry[],
  hasBody: boolean,
  hasQuery: boolean,
): StatusEntry[] {
  const descriptions: Record<string, string> = {};
  for (const [newest, description] of [
    ...(hasBody ? BODY_REFUSALS : []),
    ...(hasQuery ? [QUERY_REFUSAL] : []),
  ]) {
    const status = olderStatus(older, newest);
    descriptions[status] = [descriptions[status], description].filter(Boolean).join(' ');
  }
  return problems(scope, descriptions);
}

/** The problems of negotiation, and `default` for all others. */
export function refusals(
  scope: Scope,
  hasBody: boolean,
  hasModel: boolean,
  isNeutral: boolean,
): StatusEntry[] {
  return problems(scope, {
    ...(hasModel && { 406: 'Accept allows nothing that can be sent. `supported` lists what can.' }),
    ...(scope.version.sunset !== undefined &&
      !isNeutral && { 410: 'The version is past its sunset (`RetiredApiVersion`).' }),
    ...(hasBody && { 415: 'Content-Type names nothing that can be read. `supported` lists what can.' }),
    default: 'Any other problem.',
  });
}

/** The operation's new `responses`. Those that share a status become one, with the first's description and every body. */
export function mergeResponses(operation: Fields, responses: StatusEntry[]): Fields {
  const merged: Record<string, Fields> = {};
  for (const [status, response] of responses) {
    const first = merged[status] ?? {};
    // Nothing can be added to a reference to another file.
    if (first.$ref !== undefined) continue;
    const content = { ...asRecord(first.content) };
    for (const [type, media] of Object.entries(asRecord(response.content))) {
      const [known, added] = [asRecord(content[type]).schema, asRecord(media).schema];
      if (!known || !added || sameValue(known, added)) content[type] ??= media;
      else {
        const branches = Object.keys(known).join() === 'anyOf' ? recordsIn(asRecord(known).anyOf) : [known];
        if (!branches.some((branch) => sameValue(branch, added)))
          content[type] = { schema: { anyOf: [...branches, added] } };
      }
    }
    merged[status] = {
      ...response,
      ...first,
      content: Object.keys(content).length > 0 ? content : undefined,
    };
  }
  return { ...merged, ...pickFields(asRecord(operation.responses), isExtension) };
}

/** `formatProblem` may answer with any JSON. The team's own document can give its schema. */
function problemContent({ problemName, settings }: Scope): Fields {
  return {
    ...(settings.formatProblem && { 'application/json': {} }),
    [PROBLEM_TYPE]: { schema: { $ref: SCHEMAS + problemName } },
  };
}

function problems(scope: Scope, descriptions: Readonly<Record<string, string>>): StatusEntry[] {
  return Object.entries(descriptions).map(([status, description]) => [
    status,
    { description, content: problemContent(scope) },
  ]);
}

function successes(scope: Scope, route: RoutePlan, method: string, own: StatusEntry[]): StatusEntry[] {
  const { returns, neutral } = route.options;
  const known = own.filter(([status]) => isSuccess(status));
  const content = returns === undefined ? undefined : contentOf(scope, route, returns, 'response');
  const name = returns === undefined ? 'Done.' : descriptionOf(scope, returns, 'The result.');
  return newestSuccesses(route, method, known).map(([status, response]) => [
    status,
    {
      ...(content ? withContent(response, content) : { ...response, $ref: undefined }),
      description: response.description || name,
      headers: neutral ? response.headers : { ...asRecord(response.headers), ...scope.versioning.headers() },
      ...(method === 'head' && { content: undefined }),
    },
  ]);
}

function newestSuccesses({ options }: RoutePlan, method: string, own: StatusEntry[]): StatusEntry[] {
  const { returns, status, older = {} } = options;
  if (status !== undefined && !own.some(([known]) => known === String(status))) {
    // A generator that does not know the route's status lists its one success as 200.
    if (own.length === 1 && /^(200|2XX)$/.test(own[0]![0])) return [[String(status), own[0]![1]]];
    return [[String(status), {}], ...own];
  }
  if (own.length > 0) return own;
  // The handler chooses the status. A POST's may be 200, 201 or 202, unless `older` names it.
  const named = Object.values(older).flatMap((entry) =>
    Object.keys(asRecord(asRecord(entry).status)).filter(isSuccess),
  );
  const usual = method !== 'post' ? [returns === undefined ? '204' : '200'] : named.length > 0 ? [] : ['2XX'];
  return [...usual, ...named].map((each) => [each, {}]);
}

/** The newest version's responses, with the statuses and headers that `older` gives them. */
export function asOlder(entries: readonly OlderEntry[], answers: readonly StatusEntry[]): StatusEntry[] {
  const declared = entries.filter(isDeclared);
  const known = answers.map(([newest, given]): StatusEntry => {
    const isRange = !/^\d+$/.test(newest);
    // `2XX` becomes one status only if `older` has one for every success.
    const forAll = isSuccess(newest) && declared.some(({ status }) => typeof status === 'number');
    const status =
      isRange && !forAll ? newest : String(olderStatus(declared, isRange ? 200 : Number(newest)));
    const response = isSuccess(newest) ? declared.reduce(withOlderHeaders, given) : given;
    return [status, hasNoBody(Number(status)) ? { ...response, content: undefined } : response];
  });
  if (declared.length === entries.length) return known;
  // A function may answer with any status.
  const description = 'Any other response.';
  return [
    ...known,
    ...known.map(([status, response]): StatusEntry =>
      isSuccess(status) ? ['2XX', response] : ['default', { description, content: response.content }],
    ),
  ];
}

function withOlderHeaders(response: Fields, { headers = {} }: OlderAnswer): Fields {
  const names = Object.keys(headers).map((name) => name.toLowerCase());
  if (names.length === 0) return response;
  const kept = pickFields(asRecord(response.headers), (name) => !names.includes(name.toLowerCase()));
  const added = mapFields(headers, (value) =>
    value === null ? undefined : { schema: { type: 'string', enum: [value] } },
  );
  return { ...response, headers: { ...kept, ...added } };
}

function descriptionOf({ settings }: Scope, schema: unknown, otherwise: string): string {
  const subject = settings.codecs.catalog('response').subject(schema);
  const model = modelIn(refTo(subject));
  if (model === undefined) return otherwise;
  return `${subject.shape.kind === 'value' && !subject.isModel ? 'A list of' : 'The'} ${markdownText(model)}.`;
}
