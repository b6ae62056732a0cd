import { internalsOf, type Api } from '../../api.js';
import { refuseUnknownOptions } from '../../errors.js';
import { sameValue, type Fields } from '../../values.js';
import { statusOf } from '../lifecycle.js';
import { RoutedModels } from '../routed-models.js';
import { Components, freeName } from './components.js';
import { Paths } from './paths.js';
import { PROBLEM } from './problem.js';
import { keepNotes, placeModels } from './rewrite.js';
import { relink } from './relink.js';
import { DocumentExamples } from './examples.js';
import { asRecord } from './schemas.js';
import type { Scope } from './scope.js';
import { asJson, TeamDocument } from './team-document.js';
import { VersionNaming } from './versioning.js';

export interface OpenApiOptions {
  /**
   * Your own OpenAPI 3.0 or 3.1 document for the newest version, to be rewritten. One with no `openapi`
   * field only adds to what the routes say: `info`, `servers`, `security`, an operation's `summary`.
   */
  readonly document?: object;
}

/** An OpenAPI 3.1 document: plain JSON, and the caller's to change. */
export interface OpenApiDocument {
  openapi: string;
  info: { title: string; version: string; description: string; [field: string]: unknown };
  paths: Record<string, Fields>;
  components: { schemas: Record<string, Fields>; [section: string]: unknown };
  [field: string]: unknown;
}

/**
 * One version's OpenAPI 3.1 document, with each route that has a `path`.
 *
 * @example
 * const generated = openapi(api, '1');
 * const rewritten = openapi(api, '1', { document: fastify.swagger() });
 */
export function openapi(
  api: Pick<Api<unknown, unknown>, 'route'>,
  version: string,
  given: OpenApiOptions | { readonly openapi: string; readonly [field: string]: unknown } = {},
): OpenApiDocument {
  const options = 'openapi' in given ? { document: given } : given;
  refuseUnknownOptions('openapi()', options, ['document']);
  const internals = internalsOf(api);
  const { settings, routes } = internals;
  const listed = settings.versions.require(version);
  const catalog = settings.codecs.catalog('response');
  const team = new TeamDocument(options.document ?? {}, catalog);
  const own = asRecord(team.document.components);
  const routed = new RoutedModels(internals);
  const examples = new DocumentExamples(settings, listed);
  const scope: Scope = {
    settings,
    version: listed,
    isDeprecated: statusOf(listed, Date.now()) !== 'current',
    examples,
    components: new Components(settings, listed, examples, routed.nestedInBodies(listed)),
    team,
    versioning: new VersionNaming(settings, listed),
    problemName: freeName(
      'Problem',
      (name) => !!catalog.named(name) || !sameValue(asRecord(own.schemas)[name] ?? PROBLEM, PROBLEM),
    ),
  };

  const paths = new Paths(scope, routes);
  const info = asRecord(team.document.info);
  const head = {
    openapi: '3.1.0',
    info: {
      ...info,
      title: info.title || `${settings.vendor[0]!.toUpperCase()}${settings.vendor.slice(1)} API`,
      version: listed.label,
      description: [info.description, scope.versioning.introduction()].filter(Boolean).join('\n\n'),
    },
    servers: paths.servers(),
  };
  const written = paths.write();
  const draft = relink(scope, paths, {
    // `head` comes first to set the order of the fields, and again to win over the team's values.
    ...head,
    ...team.document,
    ...head,
    paths: written,
    components: {
      ...own,
      schemas: { ...asRecord(own.schemas), ...paths.unconverted.schemas, [scope.problemName]: PROBLEM },
    },
  });
  const placed = placeModels(scope, draft);
  // A query is published as parameters.
  const queries = routes.flatMap(({ options: { query } }) =>
    query === undefined ? [] : [catalog.subject(query)],
  );
  for (const model of team.isWhole ? [] : routed.modelsIn(listed))
    if (!queries.includes(model)) scope.components.list(model);
  const document = scope.components.complete(placed);
  keepNotes(team, document);
  return asJson(document) as OpenApiDocument;
}
