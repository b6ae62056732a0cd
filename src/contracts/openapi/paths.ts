import type { RoutePlan } from '../../http/route-plan.js';
import { remember, type Fields } from '../../values.js';
import { freeName } from './components.js';
import type { TeamDocument } from './team-document.js';
import { describeRoute } from './operation.js';
import { fieldsIn, recordsIn } from './schemas.js';
import type { Scope } from './scope.js';
import { describeUnrouted } from './unrouted.js';
import { below } from './versioning.js';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];

/** A router's path as OpenAPI's: `:id`, `:id?`, `:id(\d+)`, `{/:id}` and `*id` all become `{id}`. */
function templateOf(path: string): string {
  return path
    .replace(/\{([/.][^{}]*)\}/g, '$1')
    .replace(/(?<=[/.-]|^v|\/v)[:*](\w+)(\((?:[^()]|\([^()]*\))*\)|\{(?:[^{}]|\{[^{}]*\})*\})?\??/g, '{$1}')
    .replace(/\*$/, '{path}')
    .replace(/^(?!\/)/, '/');
}

const namesIn = (path: string): string[] => [...path.matchAll(/\{([^{}]+)\}/g)].map((match) => match[1]!);
const patternOf = (path: string): string => path.replace(/\{[^{}]+\}/g, '{}').replace(/\/$/, '');

function methodOf({ options: { method, accepts } }: RoutePlan): string {
  return method?.toLowerCase() ?? (accepts === undefined ? 'get' : 'post');
}

interface PathItem {
  readonly path: string;
  readonly item: Fields;
}

/** One version's `paths` and `servers`, from the routes and from the operations that the team wrote. */
export class Paths {
  private readonly items = new Map<string, PathItem>();
  private readonly ids = new Set<string>();
  /** The first server's path, which every operation's follows. */
  private readonly base: string;

  constructor(
    private readonly scope: Scope,
    private readonly team: TeamDocument,
  ) {
    this.base = splitUrl(recordsIn(team.document.servers)[0]?.url).path.replace(/\/$/, '');
  }

  servers(): Fields[] | undefined {
    const { versioning } = this.scope;
    const servers = recordsIn(this.team.document.servers).map((server) => {
      const { origin, path } = splitUrl(server.url);
      return versioning.isInPath(path) ? { ...server, url: origin + versioning.path(path) } : server;
    });
    return servers.length > 0 ? servers : undefined;
  }

  write(plans: readonly RoutePlan[]): Fields {
    const { scope, team } = this;
    const routes = new Map<string, RoutePlan[]>();
    for (const route of plans) {
      if (route.options.path !== undefined && METHODS.includes(methodOf(route)))
        remember(routes, this.keyOf(methodOf(route), this.pathOf(route)), () => []).push(route);
    }
    const served = (key: string): RoutePlan | undefined =>
      routes.get(key)!.find(({ versions }) => versions.includes(scope.version));

    const written = new Set<string>();
    const paths = Object.entries(fieldsIn(team.document.paths));
    for (const [path, given] of paths.filter(([key]) => key.startsWith('/'))) {
      const item = team.resolve(given);
      const shared = Object.fromEntries(Object.entries(item).filter(([key]) => !METHODS.includes(key)));
      for (const method of Object.keys(item).filter((key) => METHODS.includes(key))) {
        const key = this.keyOf(method, path);
        const operation = team.operation(item[method]);
        written.add(key);
        if (routes.has(key)) this.addRoute(served(key), path, shared, operation);
        else if (team.modelsIn([operation.requestBody, operation.responses]).length > 0)
          this.add(this.versioned(path), method, shared, describeUnrouted(scope, team, method, operation));
        else this.add(path, method, shared, item[method] as Fields);
      }
    }
    for (const [key, alike] of routes) {
      const route = served(key);
      // A whole document that leaves out a route of the newest version means to hide it.
      const isHidden =
        team.isWhole && alike.some(({ versions }) => versions.includes(scope.settings.versions.newest));
      if (route && !written.has(key) && !isHidden) this.addRoute(route, this.pathOf(route), {}, {});
    }
    return Object.fromEntries([
      ...[...this.items.values()].map(({ path, item }) => [path, item] as const),
      ...paths.filter(([key]) => !key.startsWith('/')),
    ]);
  }

  private pathOf({ options }: RoutePlan): string {
    const path = templateOf(options.path!);
    return below(this.base, path) ?? path;
  }

  private keyOf(method: string, path: string): string {
    return `${method} ${patternOf(this.versioned(path))}`;
  }

  private versioned(path: string): string {
    const { base } = this;
    const { versioning } = this.scope;
    if (versioning.isInPath(base)) return below(versioning.path(base), versioning.path(path)) ?? path;
    return below(base, versioning.path(base + path)) ?? versioning.path(path);
  }

  private addRoute(route: RoutePlan | undefined, path: string, shared: Fields, given: Fields): void {
    if (!route) return;
    const method = methodOf(route);
    const named =
      this.team.isWhole && Object.keys(given).length > 0
        ? given
        : { ...this.namesFor(method, path), ...given };
    const published =
      route.options.neutral && !this.scope.versioning.isInPath(path) ? path : this.versioned(path);
    this.add(published, method, shared, describeRoute(this.scope, route, method, named));
  }

  private namesFor(method: string, path: string): Fields {
    const segments = path
      .split('/')
      .filter((segment) => segment !== '' && !/^(api|v\d.*|v?\{version\})$/.test(segment));
    const words =
      segments
        .join(' ')
        .replaceAll('{', ' by ')
        .match(/[\p{L}\p{N}]+/gu) ?? [];
    const wanted = method + words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
    const operationId = freeName(wanted, (id) => this.ids.has(id) || this.team.hasOperationId(id));
    this.ids.add(operationId);
    const tag = segments.find((segment) => !segment.includes('{'));
    return { operationId, tags: tag === undefined ? undefined : [tag] };
  }

  private add(given: string, method: string, shared: Fields, operation: Fields): void {
    // OpenAPI forbids two paths that differ only in their parameters' names.
    const { path, item } = remember(this.items, patternOf(given), (): PathItem => ({
      path: given,
      item: {},
    }));
    const [names, published] = [namesIn(given), namesIn(path)];
    const fit = (parameters: unknown): Fields[] =>
      recordsIn(parameters).flatMap((each): Fields[] => {
        const parameter = this.team.resolve(each);
        if (parameter.in !== 'path') return [each];
        const name = published[names.indexOf(parameter.name as string)];
        return name === undefined ? [] : [name === parameter.name ? each : { ...parameter, name }];
      });
    const [common, own] = [fit(shared.parameters), fit(operation.parameters)];
    const declared = [...common, ...own].map((each) => this.team.resolve(each));
    const missing = published
      .filter((name) => !declared.some((parameter) => parameter.in === 'path' && parameter.name === name))
      .map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
    const parameters = [...missing, ...own];
    Object.assign(item, shared, shared.parameters && { parameters: common });
    item[method] = { ...operation, parameters: parameters.length > 0 ? parameters : undefined };
  }
}

function splitUrl(url: unknown): { origin: string; path: string } {
  const [, origin = '', path = ''] =
    /^((?:[^/]*\/\/)?[^/]*)(.*)$/.exec(typeof url === 'string' ? url : '') ?? [];
  return { origin, path };
}
