import type { ApiInternals } from '../../api.js';
import type { Definition, Shape, Side } from '../../schema/shape.js';
import { lazy } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { routeName, schemasOf, RoutedModels } from '../routed-models.js';
import { differences, type Shapes } from './differences.js';
import { routeSentences } from './routes.js';
import { sentence, type Sentence } from './sentence.js';
import { movesBetween, notesOf } from './steps.js';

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

/** Every version, newest first. Only versions are compared, so a field that all of them hide is never named. */
export function releasesOf(api: ApiInternals): Release[] {
  const routed = new RoutedModels(api);
  const { all } = api.settings.versions;
  return all.toReversed().map((version) => {
    const previous = all[version.index - 1];
    return {
      version,
      previous,
      routes: previous ? routeSentences(api, previous, version) : [],
      models: previous ? modelChanges(api, routed, previous, version) : [],
    };
  });
}

export function summaryOf({ previous, routes, models }: Release): string {
  if (!previous) return 'The first version.';
  return routes.length + models.length === 0
    ? `No model or route differs from version ${previous.label}.`
    : `What changes when you move from version ${previous.label}:`;
}

function modelChanges(
  api: ApiInternals,
  routed: RoutedModels,
  older: ListedVersion,
  newer: ListedVersion,
): ModelChange[] {
  const { codecs } = api.settings;
  const catalog = codecs.catalog('response');
  const routes = api.routes.filter(({ versions }) => versions.includes(older) && versions.includes(newer));
  const known = lazy(() => [routed.modelsIn(older), routed.modelsIn(newer)]);
  const carriedOn = (side: Side): (() => Set<Definition>) =>
    lazy(() =>
      routed.reached(
        routes.flatMap((route) => schemasOf(route, side)),
        newer,
      ),
    );
  const [accepted, sent] = [carriedOn('request'), carriedOn('response')];
  const carriers = lazy(() =>
    routes
      .filter(({ options }) => options.path !== undefined)
      .map((route) => ({ name: routeName(route), models: routed.reached(schemasOf(route), newer) })),
  );

  return catalog.definitions.flatMap((model) => {
    const chain = catalog.chain(model);
    if (chain.at(older) === chain.at(newer) || !known().every((models) => models.includes(model))) return [];
    const shapesOn = (side: Side): Shapes[Side] => {
      const own = codecs.catalog(side).chain(codecs.catalog(side).named(model.name) ?? model);
      return { older: own.at(older).shape, newer: own.at(newer).shape };
    };
    const isAccepted = accepted().has(model);
    const shapes = {
      request: isAccepted ? shapesOn('request') : undefined,
      // A model on no route, such as a webhook's, is sent.
      response: sent().has(model) || !isAccepted ? shapesOn('response') : undefined,
    };
    const changes = [
      ...notesOf(chain, model.name, older).map((note) => [note]),
      ...differences(shapes, movesBetween(chain, older, newer)),
    ];
    if (changes.length === 0) return [];
    const names = new Set(carriers().flatMap(({ name, models }) => (models.has(model) ? name : [])));
    const { older: before, newer: after } = (shapes.response ?? shapes.request)!;
    return {
      name: model.name,
      changes,
      where: names.size === 0 ? undefined : whereOf([...names]),
      before,
      after,
    };
  });
}

function whereOf(routes: readonly string[]): Sentence {
  const more = routes.length > MAX_ROUTES_NAMED ? ` and ${routes.length - MAX_ROUTES_NAMED} more` : '';
  return sentence((code) => `Affects ${routes.slice(0, MAX_ROUTES_NAMED).map(code).join(', ')}${more}.`);
}
