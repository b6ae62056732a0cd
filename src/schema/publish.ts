import { isRecord, remember, type Fields } from '../values.js';
import { dispatch } from './dispatch.js';
import {
  ANYTHING,
  isNothing,
  OWN_FORMAT,
  PRIVATE_PREFIX,
  TIDIED,
  type Definition,
  type Keywords,
  type Shape,
  type Side,
  type UnionShape,
  type ValueShape,
} from './shape.js';
import { reaches } from './walk.js';
import { flagged, isTaken, isRequired } from './marks.js';

/**
 * A JSON Schema object.
 *
 * @example
 * const schema: JsonSchema = api.schema(Person, '1');
 */
export type JsonSchema = { [keyword: string]: unknown };

export interface PublishOptions {
  readonly side: Side;
  /** A definition's shape in the version being published. */
  readonly shapeOf: (definition: Definition) => Shape;
  /** Whether steps change the definition in that version. */
  readonly isStepped: (definition: Definition) => boolean;
  /** For a PUT, which may leave out a required `writeOnly` field, such as a password: the stored one stays. */
  readonly writeOnlyOptional?: boolean;
  /** For the result of an update, which keeps stored fields that the schema does not declare. */
  readonly allowsUndeclared?: boolean;
  /** For Ajv, and not for people: a request's `readOnly` field, which is ignored, may hold anything. */
  readonly forAjv?: boolean;
  /** For validating: Ajv changes the value as Fastify has it do. */
  readonly coerceTypes?: boolean;
  readonly useDefaults?: boolean;
  /** What to write for a union that no type or tag decides, in place of `anyOf`. */
  readonly judge?: (union: UnionShape, isExclusive: boolean) => JsonSchema | undefined;
  /** What to write for a reference, in place of a `$ref` and its definition. */
  readonly refer?: (target: Definition) => JsonSchema;
}

export const FORMAT_NAME = `${PRIVATE_PREFIX}format`;

/** Writes shapes as draft-07 JSON Schema, collecting the definitions that they refer to. */
export class Publisher {
  private readonly names = new Map<Definition, string>();
  private readonly taken = new Set<string>();
  private readonly inlining = new Set<Definition>();

  constructor(
    private readonly options: PublishOptions,
    private readonly prefix: string,
    /** The definition that is the document itself. */
    private readonly root?: Definition,
  ) {}

  write(shape: Shape): JsonSchema {
    if (isNothing(shape)) return { not: {} };
    const keywords = this.keywordsOf(shape);
    if (shape.kind === 'value') return { ...this.writeValue(shape), ...keywords };
    if (shape.kind === 'union') {
      const cases =
        this.options.forAjv && dispatch(shape, this.options.shapeOf, (branch) => this.write(branch));
      if (
        cases &&
        !(this.options.coerceTypes && String(cases.type) !== 'object') &&
        !(shape.original ?? shape).discriminator
      )
        return { ...cases, ...keywords };
      // `oneOf` fails a value that fits two branches, as one may if the field that differs is hidden or `writeOnly`.
      const erased = (inner: Shape): boolean =>
        this.isStepped(inner) || flagged(inner, 'readOnly') || flagged(inner, 'writeOnly');
      const exclusive =
        shape.exclusive && !this.options.allowsUndeclared && !reaches(shape, this.options.shapeOf, erased);
      const judged = this.options.judge?.(shape, exclusive);
      if (judged) return { ...judged, ...keywords };
      return {
        [exclusive ? 'oneOf' : 'anyOf']: shape.branches.map((branch) => this.write(branch)),
        ...keywords,
      };
    }
    const target = this.writeReference(shape.target);
    // Draft-07 ignores whatever stands beside a $ref.
    return '$ref' in target && Object.keys(keywords).length > 0
      ? { allOf: [target], ...keywords }
      : { ...target, ...keywords };
  }

  /** Every definition that the shapes written so far reach, by its published name. */
  definitions(): Record<string, JsonSchema> {
    const written: [string, JsonSchema][] = [];
    // Writing one definition may add more, which the iterator then visits.
    for (const [definition, name] of this.names)
      written.push([name, this.write(this.options.shapeOf(definition))]);
    return Object.fromEntries(written);
  }

  private writeReference(target: Definition): JsonSchema {
    if (target === this.root) return { $ref: '#' };
    if (this.options.refer) return this.options.refer(target);
    if (target.kind === 'refinement' && !this.inlining.has(target) && !this.names.has(target)) {
      this.inlining.add(target);
      const inlined = this.write(this.options.shapeOf(target));
      this.inlining.delete(target);
      return inlined;
    }
    const name = remember(this.names, target, () => {
      let free = target.name;
      for (let count = 2; this.taken.has(free); count++) free = `${target.name}_${count}`;
      this.taken.add(free);
      return free;
    });
    return {
      $ref:
        this.prefix +
        encodeURIComponent(name.replaceAll('~', '~0').replaceAll('/', '~1')).replaceAll('%24', '$'),
    };
  }

  private writeValue(shape: ValueShape): JsonSchema {
    const child = (inner: Shape): JsonSchema | boolean => (isNothing(inner) ? false : this.write(inner));
    const named = (members: Iterable<readonly [string, Shape]>): Fields =>
      Object.fromEntries([...members].map(([name, inner]) => [name, child(inner)]));
    const { side, writeOnlyOptional, allowsUndeclared, forAjv } = this.options;
    const required = [...(shape.required ?? [])].filter((name) =>
      isRequired(shape, name, writeOnlyOptional ? 'update' : side),
    );

    const schema: JsonSchema = {};
    if (shape.types) schema.type = shape.types.length === 1 ? shape.types[0] : [...shape.types];
    if (shape.values) schema.enum = structuredClone(shape.values);
    const isIgnored = (field: Shape): boolean => !!forAjv && side === 'request' && !isTaken(field);
    if (shape.fields)
      schema.properties = named(
        [...shape.fields].map(([name, field]) => [name, isIgnored(field) ? ANYTHING : field]),
      );
    if (required.length > 0) schema.required = required;
    if (shape.patterns) schema.patternProperties = named(shape.patterns);
    // Ajv skips a property named `__proto__`, though not a pattern that matches it.
    const proto = forAjv ? shape.fields?.get('__proto__') : undefined;
    if (proto) schema.patternProperties = named([...(shape.patterns ?? []), ['^__proto__$', proto]]);
    if (shape.rest && !(allowsUndeclared && isNothing(shape.rest)))
      schema.additionalProperties = openOr(child(shape.rest));
    if (shape.tuple?.length) schema.items = shape.tuple.map(child);
    if (shape.items) schema[shape.tuple?.length ? 'additionalItems' : 'items'] = child(shape.items);

    const checks = (shape.checks ?? []).map((check) =>
      check.allOf ? this.write(check.allOf) : named(Object.entries(check)),
    );
    // When it stops at the first fault, Ajv takes a missing field named "" for no missing field.
    if (forAjv && required.includes(''))
      return { ...schema, allOf: [...checks, { not: { type: 'object', properties: { '': false } } }] };
    if (checks.length === 1 && !shape.checks![0]!.allOf) return { ...schema, ...checks[0] };
    return checks.length > 0 ? { ...schema, allOf: checks } : schema;
  }

  private keywordsOf(shape: Shape): Keywords {
    const kept = Object.entries(shape.keywords).filter(([keyword, value]) => {
      if (keyword === 'format' && this.options.forAjv) return !shape.keywords[OWN_FORMAT];
      if (keyword === 'pattern' && this.options.forAjv && this.options.side === 'request')
        return !shape.keywords[TIDIED];
      // Leaves out an extension with a `$ref`, whose target is not published, and an example that steps have outdated.
      if (keyword.startsWith('x-'))
        return (
          !keyword.startsWith(PRIVATE_PREFIX) &&
          !(typeof value === 'object' && JSON.stringify(value).includes('"$ref"'))
        );
      return (
        !SAMPLES.includes(keyword) || !reaches(shape, this.options.shapeOf, (inner) => this.isStepped(inner))
      );
    });
    // So that a fault of the pattern can be told as one of the format.
    if (this.options.forAjv && shape.keywords.format) kept.push([FORMAT_NAME, shape.keywords.format]);
    return Object.fromEntries(
      kept.map(([keyword, value]) => [keyword, typeof value === 'object' ? structuredClone(value) : value]),
    );
  }

  private isStepped(shape: Shape): boolean {
    return shape.kind === 'ref' && this.options.isStepped(shape.target);
  }
}

/** Keywords that hold a whole value, which no longer fits once a step changes the shape. */
export const SAMPLES: readonly string[] = ['default', 'examples', 'example'];

function openOr(schema: JsonSchema | boolean): JsonSchema | boolean {
  return isRecord(schema) && Object.keys(schema).length === 0 ? true : schema;
}

/** A self-contained draft-07 document. A model is written at the root, and not behind a `$ref`. */
export function publish(shape: Shape, options: PublishOptions): JsonSchema {
  let root: Definition | undefined;
  let top = shape;
  while (top.kind === 'ref') top = options.shapeOf((root = top.target));
  const publisher = new Publisher(options, '#/definitions/', root);
  const schema = publisher.write(top);
  const definitions = publisher.definitions();
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...schema,
    ...(Object.keys(definitions).length > 0 && { definitions }),
  };
}
