import type { RoutePlan } from '../../http/route-plan.js';
import { refTo, type Shape } from '../../schema/shape.js';
import { reaches } from '../../schema/walk.js';
import { isRecord, valueAt, type Fields } from '../../values.js';
import { freeName, SCHEMAS } from './components.js';
import { isSuccess } from './responses.js';
import { deeply, asRecord, isExtension, mapDocument, mapFields, type SchemaRewrite } from './schemas.js';
import type { Scope } from './scope.js';
import { pointerIn } from './team-document.js';

/** Whether one of the routes has a model for a status, or for `requestBody`. With no routes, we assume so. */
export function converts(routes: readonly RoutePlan[], part: string): boolean {
  return (
    routes.length === 0 ||
    routes.some(({ options: { accepts, returns, errors = {} } }) => {
      const schema = part === 'requestBody' ? accepts : isSuccess(part) ? returns : errors[Number(part)];
      return schema !== undefined;
    })
  );
}

/**
 * A team's 409 may hold a Person although its route has no `errors: { 409: Person }`. Nothing converts that body,
 * so every version gets the newest shape, and its document must say so.
 */
export class Unconverted {
  /** Copies of the team's schemas that such bodies refer to, under names such as `PersonNewest`. */
  readonly schemas: Fields = {};
  private readonly names = new Map<unknown, string>();

  constructor(private readonly scope: Scope) {}

  /** The operation, with the team's own schemas back in each body that none of the routes converts. */
  restore(path: string, method: string, operation: Fields, routes: readonly RoutePlan[]): Fields {
    const { team } = this.scope;
    const item = team.resolve(valueAt(team.source, ['paths', path]), team.source);
    const own = team.operation(item[method], team.source);
    const restored = (holder: unknown, original: unknown, part: string): unknown => {
      const { content } = asRecord(holder);
      if (isExtension(part) || converts(routes, part) || !this.differsFromNewest(content)) return holder;
      return { ...asRecord(holder), ...mapDocument({ content: asRecord(original).content }, this.detach) };
    };
    return mapFields(operation, (part, key) => {
      if (key === 'requestBody') return restored(part, own.requestBody, key);
      if (key !== 'responses') return part;
      return mapFields(asRecord(part), (response, status) =>
        restored(response, asRecord(own.responses)[status], status),
      );
    });
  }

  private differsFromNewest(part: unknown): boolean {
    const { settings, team, version } = this.scope;
    const catalog = settings.codecs.catalog('response');
    const differs = (shape: Shape): boolean =>
      shape.kind === 'ref' &&
      catalog.stage(shape.target, version) !== catalog.stage(shape.target, settings.versions.newest);
    const { shapeOf } = catalog.publishing(version);
    return [...new Set(team.modelsIn(part))].some((name) =>
      reaches(refTo(catalog.named(name)!), shapeOf, differs),
    );
  }

  /** Points each reference that leads to a model at a copy. A discriminator would still name the originals. */
  private readonly detach: SchemaRewrite = deeply(({ discriminator, ...schema }) => {
    const { team } = this.scope;
    const pointer = pointerIn(schema.$ref);
    const target = pointer && valueAt(team.source, pointer);
    if (!pointer || !isRecord(target)) return schema;
    // In `team.document` a model is only a mark, so a pointer to one of its fields finds nothing there.
    const marked = valueAt(team.document, pointer);
    const isShared = marked !== undefined && team.modelsIn(marked).length === 0;
    return isShared ? schema : { ...schema, $ref: SCHEMAS + this.copy(target, pointer) };
  });

  private copy(schema: Fields, pointer: readonly string[]): string {
    const known = this.names.get(schema);
    if (known !== undefined) return known;
    const name = freeName(
      `${pointer[0] === 'components' ? pointer[2]! : 'Schema'}Newest`,
      (each) => this.scope.team.hasSchemaName(each) || [...this.names.values()].includes(each),
    );
    this.names.set(schema, name);
    // An `$id` must be unique in a document.
    this.schemas[name] = { ...this.detach(schema), $id: undefined };
    return name;
  }
}
