import type { ApiInternals } from '../../api.js';
import type { OlderAnswer, RoutePlan } from '../../http/route-plan.js';
import type { Chain } from '../../model/chain.js';
import { flatten, type Edit } from '../../model/edit.js';
import type { Verb } from '../../model/verbs/verb.js';
import { isRequired, type Definition, type Shape } from '../../schema/shape.js';
import { lazy } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { schemasOf, Usage } from '../usage.js';
import { typeName } from './outline.js';
import { sentence, type Sentence } from './sentence.js';

export interface ModelChange {
  readonly name: string;
  readonly changes: readonly Sentence[];
  /** The routes that carry the model, if any is named. */
  readonly where: Sentence | undefined;
  readonly before: Shape;
  readonly after: Shape;
}

/** What a client meets when it moves to `version` from the one before. */
export interface Release {
  readonly version: ListedVersion;
  readonly previous: ListedVersion | undefined;
  readonly routes: readonly Sentence[];
  readonly models: readonly ModelChange[];
}

const MAX_ROUTES_NAMED = 8;

/** Every version, newest first. The newest version's own steps hide private fields, and so are never told. */
export function releasesOf(api: ApiInternals): Release[] {
  const usage = new Usage(api);
  const { all } = api.settings.versions;
  const routes = api.routes.filter(({ options }) => options.path !== undefined);
  return all.toReversed().map((version) => {
    const previous = all[version.index - 1];
    return {
      version,
      previous,
      routes: previous ? routeChanges(routes, previous, version) : [],
      models: previous ? modelChanges(api, usage, previous, version) : [],
    };
  });
}

export function summaryOf({ previous, routes, models }: Release): string {
  if (!previous) return 'The first version.';
  return routes.length + models.length === 0
    ? `No model or route differs from version ${previous.label}.`
    : `What changes when you move from version ${previous.label}:`;
}

function nameOf({ options: { method, path } }: RoutePlan): string {
  return [method?.toUpperCase(), path].filter(Boolean).join(' ');
}

function routeChanges(routes: readonly RoutePlan[], older: ListedVersion, newer: ListedVersion): Sentence[] {
  const routesIn = (version: ListedVersion): Map<string, RoutePlan> =>
    new Map(
      routes.filter(({ versions }) => versions.includes(version)).map((route) => [nameOf(route), route]),
    );
  const [before, after] = [routesIn(older), routesIn(newer)];
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [was, is] = [before.get(name), after.get(name)];
    if (was !== is) {
      const verb = !was ? 'Added' : !is ? 'Removed' : 'Redefined';
      return [sentence((code) => `${verb} ${code(name)}.`)];
    }
    return is!
      .olderAnswers(older)
      .slice(is!.olderAnswers(newer).length)
      .flatMap((answer) => answerChanges(name, answer));
  });
}

function answerChanges(route: string, { status = {}, headers = {} }: OlderAnswer): Sentence[] {
  const statuses =
    typeof status === 'number'
      ? [`no longer answers every success with ${status}`]
      : Object.entries(status).map(([newer, older]) => `answers ${newer} where it answered ${older}`);
  return [
    ...statuses.map((change) => sentence((code) => `${code(route)} ${change}.`)),
    ...Object.entries(headers).map(([name, value]) =>
      sentence((code) =>
        value === null
          ? `${code(route)} now sends the header ${code(name)}.`
          : `${code(route)} no longer sends the header ${code(`${name}: ${value}`)}.`,
      ),
    ),
  ];
}

function modelChanges(
  api: ApiInternals,
  usage: Usage,
  older: ListedVersion,
  newer: ListedVersion,
): ModelChange[] {
  const catalog = api.settings.codecs.catalog('response');
  const routes = api.routes.filter(({ versions }) => versions.includes(older) && versions.includes(newer));
  const known = lazy(() => [usage.modelsIn(older), usage.modelsIn(newer)]);
  const accepted = lazy(() =>
    usage.reached(
      routes.flatMap(({ options }): unknown => options.accepts ?? []),
      newer,
    ),
  );
  const carriers = lazy(() =>
    routes
      .filter(({ options }) => options.path !== undefined)
      .map((route) => ({ name: nameOf(route), models: usage.reached(schemasOf(route), newer) })),
  );

  return catalog.definitions.flatMap((model) => {
    const chain = catalog.chain(model);
    const verbs = verbsOf(model, chain, older);
    if (verbs.length === 0 || !known().every((models) => models.includes(model))) return [];
    const names = new Set(carriers().flatMap(({ name, models }) => (models.has(model) ? name : [])));
    return {
      name: model.name,
      changes: verbs.map(({ verb, edit }) => tell(verb, edit, accepted().has(model))),
      where: names.size === 0 ? undefined : whereOf([...names]),
      before: chain.at(older).shape,
      after: chain.at(newer).shape,
    };
  });
}

/** A model's own verbs for a version: its descriptions, then the rest from older to newer, as a client meets them. */
function verbsOf(model: Definition, chain: Chain, version: ListedVersion): { verb: Verb; edit?: Edit }[] {
  const at = chain.steps.findIndex((step) => step.model === model.name && step.version === version);
  const step = chain.steps[at];
  if (!step) return [];
  const start = chain.steps
    .slice(0, at)
    .filter((earlier) => earlier.version.index >= version.index)
    .reduce((stage, earlier) => stage.after(earlier), chain.newest);
  const edits = start.after(step).edits.slice(start.edits.length);
  const isProse = (verb: Verb): boolean => verb.call === 'describe()';
  return [
    ...step.verbs.filter(isProse).map((verb) => ({ verb })),
    ...step.verbs
      .filter((verb) => !isProse(verb))
      .map((verb, index) => ({ verb, edit: edits[index] }))
      .reverse(),
  ];
}

function tell(verb: Verb, edit: Edit | undefined, isAccepted: boolean): Sentence {
  const leaf = edit && flatten(edit).at(-1)!;
  return sentence((code) => {
    const summary = verb.summary(code);
    if (leaf?.kind === 'drop' && isAccepted && isRequired(leaf.newer, leaf.name, 'request'))
      return `${summary} Requests must include it.`;
    if (leaf?.kind !== 'map' || verb.call.startsWith('mapValues')) return summary;
    const [was, is] = [typeName(leaf.older), typeName(leaf.newer)];
    return was === is ? summary : `${summary.slice(0, -1)} from ${code(was)} to ${code(is)}.`;
  });
}

function whereOf(routes: readonly string[]): Sentence {
  const more = routes.length > MAX_ROUTES_NAMED ? ` and ${routes.length - MAX_ROUTES_NAMED} more` : '';
  return sentence((code) => `Affects ${routes.slice(0, MAX_ROUTES_NAMED).map(code).join(', ')}${more}.`);
}
