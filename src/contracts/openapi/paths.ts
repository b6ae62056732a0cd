import type { RoutePlan } from '../../http/route-plan.js';
import { remember, type Fields } from '../../values.js';
import { freeName } from './components.js';
import { describeRoute } from './operation.js';
import { templatesOf } from './router-path.js';
import { asRecord, METHODS, pickFields, recordsIn } from './schemas.js';
import type { Scope } from './scope.js';
import { converts, Unconverted } from './unconverted.js';
import { describeUnrouted } from './unrouted.js';
import { below } from './versioning.js';

const parametersIn = (path: string): string[] =>
  [...path.matchAll(/\{([^{}]+)\}/g)].map((match) => match[1]!);
const patternOf = (path: string): string => path.replace(/\{[^{}]+\}/g, '{}').replace(/\/$/, '');

function methodOf({ options: { method, accepts } }: RoutePlan): string {
  return method?.toLowerCase() ?? (accepts === undefined ? 'get' : 'post');
}

interface RoutedPath {
  readonly route: RoutePlan;
  readonly path: string;
}

interface PathItem {
  readonly path: string;
  readonly item: Fields;
}

/** One version's `paths` and `servers`, from the routes and from the operations that the team wrote. */
export class Paths {
  private readonly items = new Map<string, PathItem>();
  private readonly ids = new Set<string>();
  /** By method and the team's path, the path under which this version has the operation. */
  private readonly moved = new Map<string, string>();
  readonly unconverted: Unconverted;
  /** The path of the first server's URL, such as `/api`. The paths of the operations leave it out. */
  private readonly base: string;

  constructor(
    private readonly scope: Scope,
    private readonly plans: readonly RoutePlan[],
  ) {
    this.unconverted = new Unconverted(scope);
    this.base = splitUrl(recordsIn(scope.team.document.servers)[0]?.url).path.replace(/\/$/, '');
  }

  servers(): Fields[] | undefined {
    const { versioning } = this.scope;
    const servers = recordsIn(this.scope.team.document.servers).map((server) => {
      const { origin, path } = splitUrl(server.url);
      return versioning.isInPath(path) ? { ...server, url: origin + versioning.path(path) } : server;
    });
    return servers.length > 0 ? servers : undefined;
  }

  /** Where one of the team's operations stands after `write`, if this version has it. */
  publishedPath(method: string, path: string): string | undefined {
    return this.moved.get(`${method} ${path}`);
  }

  write(): Fields {
    const { scope } = this;
    const { team } = scope;
    const routes = this.routesByOperation();
    const served = (key: string): RoutedPath | undefined =>
      routes.get(key)!.find(({ route }) => route.versions.includes(scope.version));

    const written = new Set<string>();
    const paths = Object.entries(asRecord(team.document.paths));
    for (const [path, given] of paths.filter(([key]) => key.startsWith('/'))) {
      const hasQuery = METHODS.some((method) =>
        routes.get(this.keyOf(method, path))?.some(({ route }) => route.options.query !== undefined),
      );
      const item = hasQuery ? team.withOwnParameters(team.resolve(given)) : team.resolve(given);
      const shared = pickFields(item, (key) => !METHODS.includes(key));
      const methods = Object.keys(item).filter((key) => METHODS.includes(key));
      // It may be a reference to another file.
      if (methods.length === 0) remember(this.items, patternOf(path), () => ({ path, item }));
      for (const method of methods) {
        const key = this.keyOf(method, path);
        written.add(key);
        const route = routes.has(key) ? served(key)?.route : undefined;
        if (route || !routes.has(key))
          this.moved.set(`${method} ${path}`, this.addTeamOperation(route, path, method, shared, item));
      }
    }
    for (const [key, alike] of routes) {
      const found = served(key);
      // If the team's full document lacks a route that the newest version has, the team has hidden it.
      const isHidden =
        team.isWhole && alike.some(({ route }) => route.versions.includes(scope.settings.versions.newest));
      if (found && !written.has(key) && !isHidden) this.addRoute(found.route, found.path, {}, {});
    }
    return Object.fromEntries([
      ...[...this.items.values()].map(({ path, item }) => [path, item] as const),
      ...paths.filter(([key]) => !key.startsWith('/')),
    ]);
  }

  private addTeamOperation(
    route: RoutePlan | undefined,
    path: string,
    method: string,
    shared: Fields,
    item: Fields,
  ): string {
    const { scope, unconverted } = this;
    const operation = scope.team.operation(item[method]);
    if (route)
      return this.addRoute(route, path, shared, unconverted.restore(path, method, operation, [route]));
    if (scope.team.modelsIn([operation.requestBody, operation.responses]).length === 0)
      return this.add(path, method, shared, item[method] as Fields);
    // Any route with no path may be the one that serves it.
    const candidates = this.plans.filter(({ options }) => options.path === undefined);
    const restored = unconverted.restore(path, method, operation, candidates);
    const described = describeUnrouted(scope, method, restored, (status) => converts(candidates, status));
    return this.add(this.versioned(path), method, shared, described);
  }

  /** By method and path. A route that spells a path comes before one that has it by leaving out an optional part. */
  private routesByOperation(): Map<string, RoutedPath[]> {
    const all = this.plans
      .filter((route) => route.options.path !== undefined && METHODS.includes(methodOf(route)))
      .flatMap((route) =>
        templatesOf(route.options.path!).map((path, leftOut) => ({
          route,
          path: below(this.base, path) ?? path,
          leftOut,
        })),
      );
    const routes = new Map<string, RoutedPath[]>();
    for (const each of all.sort((left, right) => left.leftOut - right.leftOut))
      remember(routes, this.keyOf(methodOf(each.route), each.path), () => []).push(each);
    return routes;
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

  private addRoute(route: RoutePlan, path: string, shared: Fields, given: Fields): string {
    const method = methodOf(route);
    const named =
      this.scope.team.isWhole && Object.keys(given).length > 0
        ? given
        : { ...this.namesFor(method, path), ...given };
    const published =
      route.options.neutral && !this.scope.versioning.isInPath(path) ? path : this.versioned(path);
    return this.add(published, method, shared, describeRoute(this.scope, route, method, named));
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
    const operationId = freeName(wanted, (id) => this.ids.has(id) || this.scope.team.hasOperationId(id));
    this.ids.add(operationId);
    const tag = segments.find((segment) => !segment.includes('{'));
    return { operationId, tags: tag === undefined ? undefined : [tag] };
  }

  /** Gives the path under which the operation is published. */
  private add(given: string, method: string, shared: Fields, operation: Fields): string {
    // OpenAPI forbids two paths that differ only in their parameters' names.
    const { path, item } = remember(this.items, patternOf(given), (): PathItem => ({
      path: given,
      item: {},
    }));
    const [names, published] = [parametersIn(given), parametersIn(path)];
    const fit = (parameters: unknown): Fields[] =>
      recordsIn(parameters).flatMap((each): Fields[] => {
        const parameter = this.scope.team.resolve(each);
        if (parameter.in !== 'path') return [each];
        const name = published[names.indexOf(parameter.name as string)];
        return name === undefined ? [] : [name === parameter.name ? each : { ...parameter, name }];
      });
    const [common, own] = [fit(shared.parameters), fit(operation.parameters)];
    const declared = [...common, ...own].map((each) => this.scope.team.resolve(each));
    const missing = published
      .filter((name) => !declared.some((parameter) => parameter.in === 'path' && parameter.name === name))
      .map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
    const parameters = [...missing, ...own];
    Object.assign(item, shared, shared.parameters && { parameters: common });
    item[method] = { ...operation, parameters: parameters.length > 0 ? parameters : undefined };
    return path;
  }
}

function splitUrl(url: unknown): { origin: string; path: string } {
  const [, origin = '', path = ''] =
    /^((?:[^/]*\/\/)?[^/]*)(.*)$/.exec(typeof url === 'string' ? url : '') ?? [];
  return { origin, path };
}
