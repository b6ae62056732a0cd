import type { ApiInternals } from '../api.js';
import type { RoutePlan } from '../http/route-plan.js';
import type { Catalog } from '../model/catalog.js';
import { refTo, type Definition, type Shape, type Side } from '../schema/shape.js';
import { childrenOf, resolve } from '../schema/walk.js';
import { lazy } from '../values.js';
import type { ListedVersion } from '../versions/version-list.js';

/** As in `GET /people/:id`. */
export function routeName({ options: { method, path } }: RoutePlan): string {
  return [method?.toUpperCase(), path].filter(Boolean).join(' ');
}

/** The models and schemas that a route names, on one side or on both. */
export function schemasOf({ options }: RoutePlan, side?: Side): unknown[] {
  const { returns, accepts, query, errors = {} } = options;
  return [
    ...(side === 'request' ? [] : [returns, ...Object.values(errors)]),
    ...(side === 'response' ? [] : [accepts, query]),
  ].filter((schema) => schema !== undefined);
}

/** Which models a version's clients can meet. */
export class RoutedModels {
  private readonly catalog: Catalog;
  private readonly routed: () => ReadonlySet<Definition>;

  constructor(private readonly api: ApiInternals) {
    this.catalog = api.settings.codecs.catalog('response');
    this.routed = lazy(() => {
      const schemas = api.routes.flatMap((route) => schemasOf(route));
      const versions = [undefined, ...api.settings.versions.all];
      return new Set(versions.flatMap((version) => [...this.reached(schemas, version)]));
    });
  }

  /** The models of a version's routes, and those on no route at all, such as a webhook's. */
  modelsIn(version: ListedVersion): Definition[] {
    const routes = this.api.routes.filter((route) => route.versions.includes(version));
    const reached = this.reached(
      routes.flatMap((route) => schemasOf(route)),
      version,
    );
    return this.catalog.definitions.filter((model) => reached.has(model) || !this.routed().has(model));
  }

  /** The definitions that stand inside a body that the version accepts: in a field, a list or a map. */
  nestedInBodies(version: ListedVersion): Set<Definition> {
    const bodies = this.api.routes.flatMap(({ versions, options: { accepts } }): unknown[] =>
      accepts !== undefined && versions.includes(version) ? [accepts] : [],
    );
    if (bodies.length === 0) return new Set();
    const catalog = this.api.settings.codecs.catalog('request');
    const { shapeOf } = catalog.publishing(version);
    const partsOf = (shape: Shape): Shape[] => {
      const found = resolve(shape, shapeOf);
      return found.kind === 'union' ? found.branches.flatMap(partsOf) : childrenOf(found);
    };
    const parts = bodies.flatMap((body) => partsOf(refTo(catalog.subject(body))));
    return definitionsIn(parts, shapeOf);
  }

  /** What the schemas refer to in a version, or in the domain model if none is given. */
  reached(schemas: readonly unknown[], version: ListedVersion | undefined): Set<Definition> {
    const roots = schemas.map((schema) => refTo(this.catalog.subject(schema)));
    return definitionsIn(roots, this.catalog.publishing(version).shapeOf);
  }
}

function definitionsIn(roots: readonly Shape[], shapeOf: (definition: Definition) => Shape): Set<Definition> {
  const found = new Set<Definition>();
  const shapes = new Set(roots);
  for (const shape of shapes) {
    if (shape.kind === 'ref') found.add(shape.target);
    const inner = shape.kind === 'ref' ? [shapeOf(shape.target), ...shape.target.parts] : childrenOf(shape);
    for (const child of inner) shapes.add(child);
  }
  return found;
}
