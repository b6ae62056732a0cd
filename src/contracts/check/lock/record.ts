import type { ApiInternals } from '../../../api.js';
import { LENIENCIES } from '../../../formats/codecs.js';
import { modelIn, type RoutePlan } from '../../../http/route-plan.js';
import type { Settings } from '../../../http/settings.js';
import { refTo, type Definition, type Side } from '../../../schema/shape.js';
import { canonical, remember, sameValue } from '../../../values.js';
import type { ListedVersion } from '../../../versions/version-list.js';
import {
  historyOf,
  LOCK_FORMAT,
  sortedBy,
  sortedByName,
  type History,
  type Lock,
  type LockedRoute,
  type LockedSchema,
  type ByName,
} from './lock.js';
import { recordAnswers, recordProblem } from './record-answers.js';
import { SchemaRecorder } from './record-schemas.js';

type Recorders = Readonly<Record<Side, SchemaRecorder>>;
type Reached = Readonly<Record<Side, Set<Definition>>>;

/** `GET /people`, or `(returns Person)` for a route that declares no path. */
function nameOf({ options, settings }: RoutePlan): string {
  const { method, path, returns, accepts } = options;
  const carried = Object.entries({ accepts, returns }).flatMap(([verb, schema]) => {
    if (schema === undefined) return [];
    const subject = settings.codecs.catalog('response').subject(schema);
    return `${verb} ${subject.name === 'Value' ? (modelIn(refTo(subject)) ?? subject.name) : subject.name}`;
  });
  return [method?.toUpperCase(), path ?? `(${carried.join(', ') || 'no model'})`].filter(Boolean).join(' ');
}

function recordRoute(
  route: RoutePlan,
  version: ListedVersion,
  recorders: Recorders,
  reached: Reached,
): LockedRoute {
  const { returns, accepts, query, status, errors } = route.options;
  const subject = (schema: unknown, side: Side): ReturnType<SchemaRecorder['subject']> =>
    recorders[side].subject(schema, nameOf(route).replaceAll('/', ' ').trim(), version, reached[side]);
  const answers = recordAnswers(route, version);
  const lenient = LENIENCIES.filter((name) => route.codecs.options[name]);
  const formats = (side: Side): string[] => route.formatsIn(version, side).map(({ name }) => name);
  const older = route.olderAnswers(version);
  const mediaTypes = Object.values(route.vendorTypes).map((types) => types.spell('{format}', '{version}'));
  return {
    ...(returns !== undefined && { returns: subject(returns, 'response') }),
    ...(accepts !== undefined && { accepts: subject(accepts, 'request') }),
    ...(query !== undefined && { query: subject(query, 'request') }),
    ...(status !== undefined && { status }),
    ...(errors && {
      errors: sortedByName(
        Object.entries(errors).map(([status, error]) => [status, subject(error, 'response')]),
      ),
    }),
    formats: formats('response'),
    ...(accepts !== undefined && { bodyFormats: formats('request') }),
    ...(route.settings.vendorTypes.namesModel && { mediaTypes: [...new Set(mediaTypes)] }),
    ...(older.length > 0 && { older }),
    ...(Object.keys(answers).length > 0 && { answers }),
    ...(lenient.length > 0 && { lenient }),
  };
}

function recordRoutes(
  routes: readonly RoutePlan[],
  record: (route: RoutePlan) => LockedRoute,
): Map<string, LockedRoute> {
  const namesakes = new Map<string, Map<string, LockedRoute>>();
  for (const route of sortedBy(routes, nameOf)) {
    const locked = record(route);
    remember(namesakes, nameOf(route), () => new Map<string, LockedRoute>()).set(canonical(locked), locked);
  }
  return new Map(
    [...namesakes].flatMap(([name, distinct]) =>
      sortedBy(distinct, ([text]) => text).map(
        ([, locked], index) => [index === 0 ? name : `${name} #${index + 1}`, locked] as const,
      ),
    ),
  );
}

function recordVersion(
  routes: readonly RoutePlan[],
  version: ListedVersion,
  recorders: Recorders,
): { routes: Map<string, LockedRoute>; schemas: Map<string, LockedSchema> } {
  const models = sortedBy(recorders.response.catalog.definitions, ({ name }) => name);
  const reached = { response: new Set(models), request: new Set<Definition>() };
  // A route with no path and no model has nothing to record.
  const served = routes.filter(
    (route) =>
      route.versions.includes(version) &&
      (nameOf(route) !== '(no model)' || route.options.query !== undefined),
  );
  const locked = recordRoutes(served, (route) => recordRoute(route, version, recorders, reached));

  const schemas = new Map<string, LockedSchema>();
  for (const [name, schema] of recorders.response.closure(reached.response, version))
    schemas.set(name, { schema });
  for (const [name, request] of recorders.request.closure(reached.request, version)) {
    const schema = schemas.get(name)?.schema ?? request;
    schemas.set(name, sameValue(schema, request) ? { schema } : { schema, request });
  }
  return { routes: locked, schemas };
}

function waysToNameVersion({ vendorTypes, readers, versions }: Settings): string[] {
  const fallsBack = ['999999999999999', '9999-12'].some((label) => versions.candidates(label).length > 0);
  const ways = [
    `mediaType ${vendorTypes.spell('{format}', '{version}')}`,
    ...vendorTypes.parameters.map((name) => `parameter ${name}`),
    ...readers.map(({ source, name }) => (name === undefined ? source : `${source} ${name}`)),
    ...(fallsBack ? ['fallback nearest-lower'] : []),
  ];
  return [...new Set(ways)].sort();
}

/** The lock of an API, without its steps and examples. */
export function recordApi({ settings, routes }: ApiInternals): Lock {
  const { versions, formats, codecs, defaultVersion } = settings;
  const usesDefaults = routes.some((route) => route.codecs.options.useDefaults);
  const recorders = {
    response: new SchemaRecorder(settings, 'response', {}),
    request: new SchemaRecorder(settings, 'request', { usesDefaults }),
  };
  const recorded = new Map(
    versions.all.map((version) => [version.label, recordVersion(routes, version, recorders)]),
  );
  const histories = <T extends object>(
    part: (version: ReturnType<typeof recordVersion>) => Map<string, T>,
    keeps: (name: string) => boolean = () => true,
  ): ByName<History<T>> => {
    const names = new Set([...recorded.values()].flatMap((version) => [...part(version).keys()]));
    return sortedByName(
      [...names]
        .filter(keeps)
        .map((name) => [
          name,
          historyOf([...recorded.keys()], (label) => part(recorded.get(label)!).get(name)),
        ]),
    );
  };
  const isModel = (name: string): boolean => !!codecs.catalog('response').named(name);

  return {
    lockFormat: LOCK_FORMAT,
    versions: versions.all.map((version) => {
      const { label, sunset } = version;
      const problem = recordProblem(settings, version);
      return {
        label,
        ...(sunset !== undefined && { sunset: new Date(sunset).toISOString() }),
        ...(problem && { problem }),
      };
    }),
    defaultVersion: typeof defaultVersion === 'string' ? defaultVersion : null,
    versionNamedBy: waysToNameVersion(settings),
    versionHeader: settings.versionHeader,
    formats: formats
      .toSorted((left, right) => Number(!!left.isBodyOnly) - Number(!!right.isBodyOnly))
      .map(({ name, mediaTypes }) => ({ name, mediaTypes })),
    limits: settings.limits,
    routes: histories((version) => version.routes),
    models: histories((version) => version.schemas, isModel),
    definitions: histories(
      (version) => version.schemas,
      (name) => !isModel(name),
    ),
    steps: {},
    examples: {},
  };
}
