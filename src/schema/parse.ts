import { Mistake } from '../errors.js';
import { isList, isRecord, pathOf, pointerOf, remember, type Fields } from '../values.js';
import { decode, SchemaDocument } from './document.js';
import { COMBINATORS, CONSTRAINTS, REFUSED, STRUCTURE } from './keywords.js';
import { merge } from './merge.js';
import { parseValue } from './parse-value.js';
import {
  annotate,
  ANYTHING,
  Definition,
  ENCODE,
  isBare,
  isNothing,
  LIBRARY,
  NOTHING,
  NULL,
  refTo,
  type Shape,
  type Side,
  type UnionShape,
} from './shape.js';
import { isStandard, type Embedded } from './standard.js';
import { toJsonSchema } from './libraries/index.js';
import { MODEL_MARK } from './libraries/library.js';
import { fromTypeBox } from './libraries/typebox.js';

/** How the parser recognises models. */
export interface Models {
  named(name: string): Definition | undefined;
  /** The model whose schema has this `$id`. */
  identified(id: string): Definition | undefined;
  /** The parser of a model's own schema, for a reference into it. */
  parserOf(model: Definition): SchemaParser | undefined;
  warn(this: void, message: string): void;
  /** The model that this object is. Throws if it is a model that the API does not list. */
  embedded(value: object): Definition | undefined;
  /** The name of the model that has this very object for its schema. */
  nameOfSchema(this: void, schema: unknown): string | undefined;
}

export interface ParseScope {
  readonly models: Models;
  readonly side: Side;
  /** The model whose own schema this is. */
  readonly self?: Definition;
  /** The document to look in for a `$ref` that the schema itself cannot answer. */
  readonly outer?: SchemaParser;
}

const MODEL_REF = /^(?:#\/(?:definitions|\$defs|components\/schemas)\/)?([^#/]+)$/;
const DIALECT = /json-schema\.org\/(draft-0[467]|draft\/20(19-09|20-12))\/schema|spec\.openapis\.org/;

/** Reads one schema document, in any supported dialect or library, as a shape. */
export class SchemaParser {
  private readonly document: SchemaDocument;
  private readonly definitions = new Map<unknown, Definition>();
  private readonly open = new Set<object>();
  private readonly ignoresRefSiblings: boolean;
  private readonly top: unknown;

  constructor(
    private readonly source: unknown,
    private readonly scope: ParseScope,
  ) {
    const root = isStandard(source)
      ? toJsonSchema(source, scope.side, scope.models.nameOfSchema, scope.models.warn)
      : source;
    const dialect = isRecord(root) && typeof root.$schema === 'string' ? root.$schema : undefined;
    if (dialect !== undefined && !DIALECT.test(dialect))
      throw new Mistake(`$schema names an unknown dialect. Use draft-07 or 2020-12.`);
    this.ignoresRefSiblings = !isStandard(source) && !!dialect?.includes('draft-0');
    this.document = new SchemaDocument(
      root,
      (schema) => isStandard(schema) || !!scope.models.embedded(schema),
      this.ignoresRefSiblings,
    );
    this.top = this.unalias(root);
    if (scope.self) this.definitions.set(root, scope.self).set(this.top, scope.self);
  }

  parseRoot(): Shape {
    if (this.scope.self) return this.parseSchema(this.top, '');
    const { source: library } = this;
    const shape = this.parse(this.top, '');
    // Behind a function, so that nothing that copies or compares keywords looks inside.
    return isStandard(library) && this.scope.side === 'request'
      ? annotate(shape, { [LIBRARY]: (): Embedded => ({ library, shape }) })
      : shape;
  }

  /** Generators write a root that only points to its own definition; that definition is the model. */
  private unalias(root: unknown): unknown {
    if (!this.scope.self || !isRecord(root)) return root;
    const alias = isList(root.allOf) && root.allOf.length === 1 && !root.$ref ? root.allOf[0] : root;
    const says = Object.keys(root).filter(
      (keyword) => STRUCTURE.has(keyword) || COMBINATORS.has(keyword) || CONSTRAINTS.has(keyword),
    );
    if (says.length !== 1 || root.nullable || !isRecord(alias) || typeof alias.$ref !== 'string') return root;
    const named = this.modelNamedBy(alias.$ref);
    return (named && named !== this.scope.self ? undefined : this.document.find(alias.$ref, alias)) ?? root;
  }

  private readonly parse = (schema: unknown, at: string): Shape => {
    if (isStandard(schema)) {
      const name = this.scope.models.nameOfSchema(schema);
      return name === undefined
        ? new SchemaParser(schema, { ...this.scope, self: undefined }).parseRoot()
        : refTo(this.scope.models.named(name)!);
    }
    if (!isRecord(schema)) return this.parseSchema(schema, at);
    if (this.open.has(schema)) return refTo(this.define(schema, 'Node'));
    const name = (schema[MODEL_MARK] as string | undefined) ?? this.scope.models.nameOfSchema(schema);
    if (name === undefined) return this.parseSchema(schema, at);
    const { description, readOnly, writeOnly, deprecated, [ENCODE]: encode } = schema;
    const keywords = Object.entries({
      description,
      readOnly,
      writeOnly,
      deprecated,
      [ENCODE]: encode,
    }).filter(([, value]) => value !== undefined);
    return refTo(this.scope.models.named(name)!, Object.fromEntries(keywords));
  };

  private parseSchema(schema: unknown, at: string): Shape {
    if (typeof schema === 'boolean') return schema ? ANYTHING : NOTHING;
    if (!isRecord(schema))
      throw new Mistake(
        `${at || 'the schema'} is ${schema === null ? 'null' : typeof schema}, not a schema. Write { type: … }, or give a model.`,
      );
    const embedded = this.scope.models.embedded(schema);
    if (!embedded) refuseUnsupported(schema, at, this.scope.models);

    this.open.add(schema);
    const parts: Shape[] = embedded ? [refTo(embedded)] : [];
    if (typeof schema.$ref === 'string') parts.push(refTo(this.follow(schema.$ref, schema, at)));
    const own = parseValue(fromTypeBox(schema), at, this.parse);
    parts.push(
      ...this.members(schema, 'allOf', at),
      schema.$ref && this.ignoresRefSiblings ? annotationsOnly(own) : own,
    );
    for (const keyword of ['anyOf', 'oneOf']) {
      if (!(keyword in schema)) continue;
      const union = unionOf(this.members(schema, keyword, at), keyword === 'oneOf');
      const discriminator = schema.discriminator as UnionShape['discriminator'];
      parts.push(union.kind === 'union' && discriminator?.propertyName ? { ...union, discriminator } : union);
    }
    this.open.delete(schema);

    const shape = parts.reduce(merge);
    return schema.nullable === true
      ? annotate(unionOf([shape, NULL], false), annotationsOnly(own).keywords)
      : shape;
  }

  private members(schema: Fields, keyword: string, at: string): Shape[] {
    const members = schema[keyword] ?? [];
    if (!isList(members)) throw new Mistake(`${at}/${keyword} must be an array of schemas.`);
    return members.map((member, index) => this.parse(member, at + pointerOf([keyword, index])));
  }

  private modelNamedBy(ref: string): Definition | undefined {
    const name = MODEL_REF.exec(ref)?.[1];
    if (name === undefined) return this.scope.models.named(ref);
    return this.scope.models.named(name) ?? this.scope.models.named(pathOf(`/${decode(name)}`)[0]!);
  }

  private follow(ref: string, holder: Fields, at: string): Definition {
    const model = this.modelNamedBy(ref);
    if (model) return model;
    const found = this.document.find(ref, holder);
    if (found !== undefined) return this.define(found, /[\w.$-]+$/.exec(ref)?.[0] ?? 'Node');
    // Fastify and TypeBox refer to a schema by its `$id`, as in 'Person#' or 'Person#/properties/name'.
    const [id = '', pointer] = ref.split('#');
    const owner = id === '' ? undefined : (this.scope.models.named(id) ?? this.scope.models.identified(id));
    const parser = owner && pointer ? this.scope.models.parserOf(owner) : undefined;
    if (parser) return parser.follow(`#${pointer}`, parser.top as Fields, at);
    if (owner && !pointer) return owner;
    if (this.scope.outer) return this.scope.outer.follow(ref, holder, at);
    throw new Mistake(
      `$ref '${ref}' at ${at || 'the root'} names no model and nothing in this schema. List that model in createApi's models, or correct the name.`,
    );
  }

  private define(schema: unknown, name: string): Definition {
    return remember(
      this.definitions,
      schema,
      () => new Definition(name, 'local', () => this.parse(schema, `/definitions/${name}`)),
    );
  }
}

function annotationsOnly(shape: Shape): Shape {
  const kept = Object.entries(shape.keywords).filter(
    ([keyword]) => !CONSTRAINTS.has(keyword) && keyword !== 'dependencies',
  );
  return annotate(ANYTHING, Object.fromEntries(kept));
}

/** A plain shape that may be null stays one shape, so that paths and moves pass through it. */
function unionOf(members: readonly Shape[], exclusive: boolean): Shape {
  const branches = members.filter((branch) => !isNothing(branch));
  if (branches.length <= 1) return branches[0] ?? NOTHING;
  const [other, ...more] = branches.filter(
    (branch) => branch.kind !== 'value' || branch.types?.join() !== 'null' || branch.checks,
  );
  if (
    branches.length === 2 &&
    more.length === 0 &&
    other?.kind === 'value' &&
    !other.checks &&
    !other.keywords[ENCODE]
  ) {
    if (isBare(other) && !exclusive) return other;
    if (other.types && !other.types.includes('null')) {
      return { ...other, types: [...other.types, 'null'], values: other.values && [...other.values, null] };
    }
  }
  return { kind: 'union', keywords: {}, branches, exclusive };
}

function refuseUnsupported(schema: Fields, at: string, models: Models): void {
  const keywords = Object.keys(schema);
  const where = at || 'the root';
  const refused = keywords.find((keyword) => REFUSED.has(keyword));
  if (refused)
    throw new Mistake(`the keyword ${refused} at ${where} is not supported. ${REFUSED.get(refused)}`);
  if (
    'unevaluatedProperties' in schema &&
    keywords.some((keyword) => COMBINATORS.has(keyword) || keyword === 'if' || keyword === 'dependentSchemas')
  ) {
    throw new Mistake(
      `the keyword unevaluatedProperties at ${where} is not supported beside other schemas. Use additionalProperties, which Backcast applies across allOf.`,
    );
  }

  if (
    typeof schema.type === 'string' ||
    keywords.some((keyword) => keyword === 'properties' || COMBINATORS.has(keyword))
  )
    return;
  const looksLikeSchema = (value: unknown): boolean =>
    isStandard(value) ||
    (isRecord(value) &&
      (!!models.embedded(value) ||
        ['type', '$ref', 'enum', 'properties', 'anyOf', 'oneOf'].some((keyword) => keyword in value)));
  const holdsSchemas = /^(x-.*|\$defs|definitions|components|default|example|const|then|else|contentSchema)$/;
  const stray = keywords.find(
    (name) =>
      (name === 'type' || !STRUCTURE.has(name)) && !holdsSchemas.test(name) && looksLikeSchema(schema[name]),
  );
  if (stray !== undefined) {
    throw new Mistake(
      `${where} is a bare map of properties such as '${stray}', which would filter nothing. Wrap it: { type: 'object', properties: { … } }.`,
    );
  }
}
