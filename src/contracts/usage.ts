import type { ApiInternals } from '../api.js';
import type { RoutePlan } from '../http/route-plan.js';
import type { Catalog } from '../model/catalog.js';
import { childrenOf, refTo, type Definition, type Shape, type Side } from '../schema/shape.js';
import { lazy } from '../values.js';
import type { ListedVersion } from '../versions/version-list.js';

/** As in `GET /people/:id`. */
export function routeName({ options: { method, path } }: RoutePlan): string {
  return [method?.toUpperCase(), path].filter(Boolean).join(' ');
}

/** The models and schemas that a route names, on one side or on both. */
export function schemasOf({ options: { returns, accepts, errors = {} } }: RoutePlan, side?: Side): unknown[] {
  return [
    ...(side === 'request' ? [] : [returns, ...Object.values(errors)]),
    ...(side === 'response' ? [] : [accepts]),
  ].filter((schema) => schema !== undefined);
}

/** Which models a version's clients can meet. */
export class Usage {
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

  /** What the schemas refer to in a version, or in the domain model if none is given. */
  reached(schemas: readonly unknown[], version: ListedVersion | undefined): Set<Definition> {
    const { shapeOf } = this.catalog.publishing(version);
    const found = new Set<Definition>();
    const shapes = new Set<Shape>(schemas.map((schema) => refTo(this.catalog.subject(schema))));
    for (const shape of shapes) {
      if (shape.kind === 'ref') found.add(shape.target);
      const inner = shape.kind === 'ref' ? [shapeOf(shape.target), ...shape.target.parts] : childrenOf(shape);
      for (const child of inner) shapes.add(child);
    }
    return found;
  }
}
