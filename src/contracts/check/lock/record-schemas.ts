import type { Settings } from '../../../http/settings.js';
import type { Catalog } from '../../../model/catalog.js';
import { CONSTRAINTS } from '../../../schema/keywords.js';
import {
  COMPUTED,
  DEFAULTED,
  fieldsOf,
  isNothing,
  NATIVE,
  OWN_RULES,
  restOf,
  type Definition,
  type Shape,
  type Side,
  type ValueShape,
} from '../../../schema/shape.js';
import { flagged, isRequired, isTaken } from '../../../schema/marks.js';
import { embeddedIn, type StandardSchema } from '../../../schema/standard.js';
import { toJsonSchema } from '../../../schema/libraries/index.js';
import { canonical, getField, remember, type Fields } from '../../../values.js';
import type { ListedVersion } from '../../../versions/version-list.js';
import { Opener } from '../../opener.js';
import { withFixedClock } from '../fixed-clock.js';
import {
  LAYOUT_KEYWORDS,
  NATIVE_TYPE,
  sortedBy,
  sortedByName,
  type Locked,
  type LockedNode,
  type Schemas,
  type ByName,
} from './lock.js';

/** The models whose steps a definition runs beside its own. */
function basesOf(definition: Definition): Definition[] {
  const { shape, parts } = definition;
  const merged = shape.kind === 'ref' && shape.target.kind === 'refinement' ? shape.target.parts : parts;
  return merged.flatMap((part) => (part.kind === 'ref' && part.target.kind === 'model' ? part.target : []));
}

const layoutKeywordsOf = ({ formats }: Settings): string[] =>
  Object.entries(LAYOUT_KEYWORDS).flatMap(([format, keyword]) =>
    formats.some(({ name }) => name === format) ? keyword : [],
  );

interface RecorderOptions {
  /** Some route fills in the defaults of plain JSON Schema. */
  readonly usesDefaults?: boolean;
  /** The schemas are not for the lock but for making up values, so they keep `examples`. */
  readonly forSamples?: boolean;
}

/** A library's defaults, read again under the fixed clock. A default of now or a random id is not among them, and stays out of the lock. */
function steadyDefaults(library: StandardSchema): Set<string> {
  const parts = new Set<unknown>([withFixedClock(() => toJsonSchema(library, 'request', () => undefined))]);
  for (const part of parts)
    for (const inner of Object.values(Object(part) as Fields))
      if (typeof inner === 'object') parts.add(inner);
  return new Set([...parts].map((part) => canonical(getField(part, 'default'))));
}

/** Writes the shapes of one side in the lock's notation, in an order that does not depend on the source's. */
export class SchemaRecorder {
  readonly catalog: Catalog;
  /** The schemas of the models before any step. */
  readonly domain: Schemas = {
    isModel: (name) => !!this.catalog.named(name),
    schema: (name) => {
      const definition = this.catalog.named(name) ?? this.locals.get(name);
      return definition && this.definition(definition, name.split('/')[0]!, undefined, new Set());
    },
  };
  private readonly names = new Map<Definition, string>();
  private readonly locals = new Map<string, Definition>();
  private readonly written = new WeakMap<Shape, { schema: Locked; targets: Set<Definition> }>();
  private readonly libraries = new Map<Definition, StandardSchema | undefined>();
  private readonly defaults = new Map<StandardSchema, Set<string>>();
  private readonly openers = new Map<ListedVersion, Opener>();
  private readonly keywords: readonly (readonly [inShape: string, inLock: string | symbol])[];
  private owner = '';
  private targets = new Set<Definition>();
  /** The schema library that describes the shape being written. */
  private library?: StandardSchema;

  constructor(
    private readonly settings: Settings,
    side: Side,
    private readonly options: RecorderOptions,
  ) {
    const { forSamples } = options;
    this.catalog = settings.codecs.catalog(side);
    const kept = [
      ...CONSTRAINTS,
      'dependencies',
      ...(forSamples ? ['examples', 'example'] : layoutKeywordsOf(settings)),
    ];
    this.keywords = [
      ...kept.map((name) => [name, name] as const),
      ...(side === 'request' ? [[OWN_RULES, 'rules'] as const] : []),
      [NATIVE, NATIVE_TYPE],
    ];
  }

  /** A shape that a model has on its way to some version. */
  shape(shape: Shape, model: string): Locked {
    return this.root(shape, model, this.catalog.named(model)!).schema;
  }

  /** What a route's `returns` or `accepts` is. Adds the definitions that it refers to to `reached`. */
  subject(schema: unknown, route: string, version: ListedVersion, reached: Set<Definition>): Locked {
    const definition = this.catalog.subject(schema);
    this.opener(version)?.noteSubject(definition, schema);
    if (definition.kind !== 'model') return this.definition(definition, route, version, reached);
    reached.add(definition);
    return { $ref: definition.name };
  }

  /** Some definitions and all that they lead to, by name. */
  closure(start: Iterable<Definition>, version: ListedVersion): Map<string, Locked> {
    const reached = new Set(start);
    const schemas = new Map<string, Locked>();
    for (const definition of reached) {
      const name = this.nameOf(definition);
      schemas.set(name, this.definition(definition, name.split('/')[0]!, version, reached));
    }
    return schemas;
  }

  private definition(
    definition: Definition,
    owner: string,
    version: ListedVersion | undefined,
    reached: Set<Definition>,
  ): Locked {
    const shape = this.catalog.publishing(version).shapeOf(definition);
    const published = (version && this.opener(version))?.open(definition, shape);
    const { schema, targets } = this.root(shape, owner, definition, published);
    const bases = basesOf(definition);
    for (const target of [...targets, ...bases]) reached.add(target);
    return schema && bases.length > 0 ? { refines: bases.map(({ name }) => name).sort(), ...schema } : schema;
  }

  /** The lock holds a response as OpenAPI publishes it: closed only where its author closed it. */
  private opener(version: ListedVersion): Opener | undefined {
    if (this.catalog.side === 'request') return undefined;
    return remember(this.openers, version, () => new Opener(this.settings, version));
  }

  private root(
    shape: Shape,
    owner: string,
    definition: Definition,
    published = shape,
  ): { schema: Locked; targets: Set<Definition> } {
    return remember(this.written, shape, () => {
      this.owner = owner;
      this.targets = new Set();
      this.library = this.catalog.libraryOf(definition) ?? this.libraries.get(definition);
      return { schema: this.write(published), targets: this.targets };
    });
  }

  private nameOf(definition: Definition): string {
    if (definition.kind === 'model') return definition.name;
    return remember(this.names, definition, () => {
      const wanted = `${this.owner}/${definition.name}`;
      let name = wanted;
      for (let count = 2; this.locals.has(name) || this.catalog.named(name); count++)
        name = `${wanted} #${count}`;
      this.locals.set(name, definition);
      this.libraries.set(definition, this.library);
      return name;
    });
  }

  private readonly write = (shape: Shape): Locked => {
    if (isNothing(shape)) return false;
    const keywords = this.keywords.flatMap(([inShape, inLock]) =>
      inShape in shape.keywords ? [[inLock, shape.keywords[inShape]] as const] : [],
    );
    const outer = this.library;
    this.library = embeddedIn(shape)?.library ?? outer;
    const node = { ...this.structure(shape), ...Object.fromEntries(keywords), ...this.appliedDefault(shape) };
    this.library = outer;
    return node;
  };

  /** A schema library fills in its defaults. In plain JSON Schema, `default` is only an annotation, but for `useDefaults`. */
  private appliedDefault({ keywords }: Shape): Fields {
    const { library } = this;
    const value = keywords.default;
    if (value === undefined || this.catalog.side !== 'request') return {};
    if (keywords[DEFAULTED]) return { default: value };
    if (!library) return this.options.usesDefaults ? { default: value } : {};
    const isSteady = remember(this.defaults, library, () => steadyDefaults(library)).has(canonical(value));
    return isSteady ? { default: value } : {};
  }

  private structure(shape: Shape): LockedNode {
    if (shape.kind === 'value') return { ...this.value(shape), ...this.object(shape) };
    if (shape.kind === 'union') return { anyOf: sortedBy(shape.branches.map(this.write), canonical) };
    this.targets.add(shape.target);
    return { $ref: this.nameOf(shape.target) };
  }

  private value({ types, values, tuple, items, checks = [] }: ValueShape): Fields {
    const rules = checks
      // Schema libraries add this rule to every record, and it refuses nothing.
      .map((check) => (check.allOf ? this.write(check.allOf) : this.table(Object.entries(check), this.write)))
      .filter((rule) => canonical(rule) !== '{"propertyNames":{"type":"string"}}');
    return {
      ...(types && { type: types.length === 1 ? types[0] : types.toSorted() }),
      ...(values && { enum: sortedBy(values, canonical) }),
      ...(tuple && { prefixItems: tuple.map(this.write) }),
      ...(items && { items: this.write(items) }),
      ...(rules.length > 0 && { allOf: sortedBy(rules, canonical) }),
    };
  }

  private object(shape: ValueShape): Fields {
    const fields = fieldsOf(shape);
    const declares = !!shape.fields || fields.size > 0;
    const rest = shape.rest ?? (declares ? restOf(shape) : undefined);
    // A readOnly field stays listed, as format 1 has it. A request may leave out one that has a default or an `up`.
    const required = [...(shape.required ?? [])].filter(
      (name) =>
        this.catalog.side === 'response' || isRequired(shape, name, 'request') || !isTaken(fields.get(name)!),
    );
    return {
      ...(declares && { properties: this.table(fields, (field) => this.field(field)) }),
      ...(required.length > 0 && { required: required.sort() }),
      ...(shape.patterns && { patternProperties: this.table(shape.patterns, this.write) }),
      ...(rest && { additionalProperties: this.write(rest) }),
    };
  }

  private field(shape: Shape): Locked {
    const node = this.write(shape);
    return (
      node && {
        ...node,
        ...(flagged(shape, 'readOnly') && { readOnly: true }),
        ...(flagged(shape, 'writeOnly') && { writeOnly: true }),
        ...(flagged(shape, COMPUTED) && { computed: true }),
      }
    );
  }

  private table(
    members: Iterable<readonly [string, Shape]>,
    write: (shape: Shape) => Locked,
  ): ByName<Locked> {
    return sortedByName(sortedBy(members, ([name]) => name).map(([name, shape]) => [name, write(shape)]));
  }
}
