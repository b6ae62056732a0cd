import type { Catalog } from '../../../model/catalog.js';
import { CONSTRAINTS } from '../../../schema/keywords.js';
import {
  COMPUTED,
  fieldsOf,
  flagged,
  isNothing,
  restOf,
  type Definition,
  type Shape,
  type ValueShape,
} from '../../../schema/shape.js';
import { canonical, remember, type Fields } from '../../../values.js';
import type { ListedVersion } from '../../../versions/version-list.js';
import { sortedBy, tableOf, type Locked, type LockedNode, type Table } from './lock.js';

/** The models whose steps a definition runs beside its own. */
function basesOf(definition: Definition): Definition[] {
  const { shape, parts } = definition;
  const merged = shape.kind === 'ref' && shape.target.kind === 'refinement' ? shape.target.parts : parts;
  return merged.flatMap((part) => (part.kind === 'ref' && part.target.kind === 'model' ? part.target : []));
}

/** Writes the shapes of one side in the lock's notation, in an order that does not depend on the source's. */
export class SchemaRecorder {
  private readonly names = new Map<Definition, string>();
  private readonly taken: Set<string>;
  private readonly written = new WeakMap<Shape, { schema: Locked; targets: Set<Definition> }>();
  private readonly keywords: readonly string[];
  private owner = '';
  private targets = new Set<Definition>();

  /** @param hasXml Whether the `xml` keyword reaches the wire. */
  constructor(
    readonly catalog: Catalog,
    hasXml: boolean,
  ) {
    this.taken = new Set(catalog.definitions.map(({ name }) => name));
    this.keywords = [...CONSTRAINTS, 'dependencies', ...(hasXml ? ['xml'] : [])];
  }

  /** What a route's `returns` or `accepts` is. Adds the definitions that it refers to to `reached`. */
  subject(schema: unknown, route: string, version: ListedVersion, reached: Set<Definition>): Locked {
    const definition = this.catalog.subject(schema);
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
    version: ListedVersion,
    reached: Set<Definition>,
  ): Locked {
    const { shape } = this.catalog.stage(definition, version);
    const { schema, targets } = remember(this.written, shape, () => {
      this.owner = owner;
      this.targets = new Set();
      return { schema: this.write(shape), targets: this.targets };
    });
    const bases = basesOf(definition);
    for (const target of [...targets, ...bases]) reached.add(target);
    return schema && bases.length > 0 ? { refines: bases.map(({ name }) => name).sort(), ...schema } : schema;
  }

  private nameOf(definition: Definition): string {
    if (definition.kind === 'model') return definition.name;
    return remember(this.names, definition, () => {
      const wanted = `${this.owner}/${definition.name}`;
      let name = wanted;
      for (let count = 2; this.taken.has(name); count++) name = `${wanted} #${count}`;
      this.taken.add(name);
      return name;
    });
  }

  private readonly write = (shape: Shape): Locked => {
    if (isNothing(shape)) return false;
    const keywords = this.keywords.flatMap((name) =>
      name in shape.keywords ? [[name, shape.keywords[name]] as const] : [],
    );
    return { ...this.structure(shape), ...Object.fromEntries(keywords) };
  };

  private structure(shape: Shape): LockedNode {
    if (shape.kind === 'value') return { ...this.value(shape), ...this.object(shape) };
    if (shape.kind === 'union') return { anyOf: sortedBy(shape.branches.map(this.write), canonical) };
    this.targets.add(shape.target);
    return { $ref: this.nameOf(shape.target) };
  }

  private value({ types, values, tuple, items, checks = [] }: ValueShape): Fields {
    const rules = checks
      // Libraries say of every record that its keys are strings.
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
    return {
      ...(declares && { properties: this.table(fields, (field) => this.field(field)) }),
      ...(shape.required?.size && { required: [...shape.required].sort() }),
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

  private table(members: Iterable<readonly [string, Shape]>, write: (shape: Shape) => Locked): Table<Locked> {
    return tableOf(sortedBy(members, ([name]) => name).map(([name, shape]) => [name, write(shape)]));
  }
}
