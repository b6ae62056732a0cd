import { Mistake } from '../errors.js';
import { isList, remember } from '../values.js';

export type JsonType = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';
export const JSON_TYPES: readonly JsonType[] = [
  'null',
  'boolean',
  'integer',
  'number',
  'string',
  'array',
  'object',
];

/** Schema libraries describe a model twice: what they take in, and what they give out. */
export type Side = 'request' | 'response';

/** Annotations, and constraints that hold no schema: carried from the source to the published schema. */
export type Keywords = Readonly<Record<string, unknown>>;

/** Keywords that only a validator reads, such as `not`, or `if` with its `then`. */
export type Check = Readonly<Record<string, Shape>>;

/** A schema with `allOf` merged and every dialect's spelling reduced to one. */
export type Shape = ValueShape | UnionShape | RefShape;

export interface ValueShape {
  readonly kind: 'value';
  readonly keywords: Keywords;
  /** Absent: any type. Empty: no value at all. */
  readonly types?: readonly JsonType[];
  readonly values?: readonly unknown[];
  readonly checks?: readonly Check[];
  /** Absent: the object is kept whole. */
  readonly fields?: ReadonlyMap<string, Shape>;
  readonly required?: ReadonlySet<string>;
  readonly patterns?: ReadonlyMap<string, Shape>;
  readonly rest?: Shape;
  readonly tuple?: readonly Shape[];
  /** The elements after the tuple's. */
  readonly items?: Shape;
  /** Where the field that identifies this object stands. Absent: `id`, else `_id`. Null: it has none. */
  readonly key?: readonly string[] | null;
  /** Names that steps took away, which therefore never pass as extra fields. */
  readonly reserved?: ReadonlySet<string>;
}

export interface UnionShape {
  readonly kind: 'union';
  readonly keywords: Keywords;
  readonly branches: readonly Shape[];
  readonly exclusive: boolean;
  /** As OpenAPI writes it, for the union as first declared. */
  readonly discriminator?: {
    readonly propertyName: string;
    readonly mapping?: Readonly<Record<string, string>>;
  };
  /** The union as first declared, if steps have changed its branches since. */
  readonly original?: UnionShape;
}

export interface RefShape {
  readonly kind: 'ref';
  readonly keywords: Keywords;
  readonly target: Definition;
}

/** What a `$ref` leads to: a model, a local definition, or one of these with a refinement merged in. */
export class Definition {
  private made?: Shape;
  private making = false;
  /** One object, so that what is worked out for it can be remembered. */
  readonly reference: RefShape = { kind: 'ref', target: this, keywords: {} };

  constructor(
    readonly name: string,
    readonly kind: 'model' | 'local' | 'refinement',
    private readonly make: () => Shape,
    /** The shapes that a refinement merges. */
    readonly parts: readonly Shape[] = [],
  ) {}

  /** The newest shape. Made on demand, because definitions refer to each other in cycles. */
  get shape(): Shape {
    if (this.made) return this.made;
    if (this.making)
      throw new Mistake(
        `${this.name} is defined as itself through $ref or allOf. Nest it in a field or a list.`,
      );
    this.making = true;
    try {
      const shape = this.make();
      for (const alias of aliasesOf(shape)) void alias.shape;
      return (this.made = shape);
    } finally {
      this.making = false;
    }
  }

  get isModel(): boolean {
    return this.kind === 'model' || this.parts.some((part) => part.kind === 'ref' && part.target.isModel);
  }
}

function aliasesOf(shape: Shape): Definition[] {
  if (shape.kind === 'union') return shape.branches.flatMap(aliasesOf);
  return shape.kind === 'ref' ? [shape.target] : [];
}

/** Keywords under this prefix are Backcast's own notes, and are never published. */
export const PRIVATE_PREFIX = 'x-backcast-';
/** Marks a field that `had` computes: sent, but ignored when it comes back. */
export const COMPUTED = `${PRIVATE_PREFIX}computed`;
/** Marks a field of `had` with `up`: a client may write it, or the newer fields that it stands for. */
export const ALIAS = `${PRIVATE_PREFIX}alias`;
/** Marks a field that a request may leave out, whatever a response needs. */
export const DEFAULTED = `${PRIVATE_PREFIX}defaulted`;
/** Marks an object that `rename` made only to hold fields. */
export const GROUP = `${PRIVATE_PREFIX}group`;
/** Marks a field that a model's `omit` or `pick` leaves out, while the steps still run on it. */
export const OMITTED = `${PRIVATE_PREFIX}omitted`;
/** Marks a field that is optional only because its model is a `partial`. */
export const WAS_REQUIRED = `${PRIVATE_PREFIX}was-required`;
/** Holds what steps have lost of a value: an array of `Loss`. */
export const LOST = `${PRIVATE_PREFIX}lost`;
export type Encode = (stored: unknown) => unknown;
/** Holds the function that turns a stored value into what its schema describes, as a Zod codec's `encode`. */
export const ENCODE = `${PRIVATE_PREFIX}encode`;
/** Marks a value that its library cannot describe, such as a transform's result. It may be anything but an object. */
export const UNDESCRIBED = `${PRIVATE_PREFIX}undescribed`;
/** Marks an object that its library checks or transforms as a whole. */
export const WHOLE_RULES = `${PRIVATE_PREFIX}whole-rules`;
/** Marks a value that its schema library wants as a `date`, a `bigint` or `bytes`. */
export const NATIVE = `${PRIVATE_PREFIX}native`;
/** Holds the library's schema that a part of a JSON Schema, or a verb's schema, was written in. */
export const LIBRARY = `${PRIVATE_PREFIX}library`;
/** Marks a `format` that its schema library checks itself, and less strictly than Ajv. */
export const OWN_FORMAT = `${PRIVATE_PREFIX}own-format`;
/** Marks a string that its library trims or lowercases before it tests the `pattern`. */
export const TIDIED = `${PRIVATE_PREFIX}tidied`;
/** Lists the rules that only a schema library checks, such as `/^a/i` or `refine`, so that `check` sees a new one. */
export const OWN_RULES = `${PRIVATE_PREFIX}own-rules`;
/** Marks an object whose model has `key: null`. */
export const KEYLESS = `${PRIVATE_PREFIX}keyless`;
/** Marks an object that `unevaluatedProperties` closes, so that no other schema may add fields to it. */
export const SEALED = `${PRIVATE_PREFIX}sealed`;

export const ANYTHING: ValueShape = { kind: 'value', keywords: {} };
export const NOTHING: ValueShape = { kind: 'value', keywords: {}, types: [] };
export const NULL: ValueShape = { kind: 'value', keywords: {}, types: ['null'] };

export function refTo(target: Definition, keywords: Keywords = {}): RefShape {
  return { kind: 'ref', target, keywords };
}

export function annotate<S extends Shape>(shape: S, keywords: Keywords): S {
  return Object.keys(keywords).length === 0
    ? shape
    : { ...shape, keywords: { ...shape.keywords, ...keywords } };
}

export function isNothing(shape: Shape): boolean {
  return shape.kind === 'value' && shape.types?.length === 0;
}

/** Whether a shape says nothing beyond its keywords. */
export function isBare(shape: Shape): boolean {
  if (shape.kind !== 'value') return false;
  const { kind, keywords, ...structure } = shape;
  return Object.values(structure).every((part) => part === undefined);
}

export function allows(shape: ValueShape, type: JsonType): boolean {
  return !shape.types || shape.types.includes(type) || (type === 'integer' && shape.types.includes('number'));
}

/** The narrowest JSON type that a value is written as. */
export function typeOf(value: unknown): JsonType | undefined {
  switch (typeof value) {
    case 'string':
      return 'string';
    case 'boolean':
      return 'boolean';
    case 'bigint':
      return 'integer';
    case 'number':
      return Number.isInteger(value) ? 'integer' : Number.isFinite(value) ? 'number' : undefined;
    case 'object':
      return value === null ? 'null' : isList(value) ? 'array' : value instanceof Date ? 'string' : 'object';
    default:
      return undefined;
  }
}

const regExps = new Map<string, RegExp>();

/** JSON Schema patterns are Unicode-aware, but real ones also use escapes that the `u` flag forbids. */
export function regExpOf(pattern: string): RegExp {
  return remember(regExps, pattern, () => {
    try {
      return new RegExp(pattern, 'u');
    } catch {
      return new RegExp(pattern);
    }
  });
}

/** The shape of the fields that neither `properties` nor a pattern names, if they are kept. */
export function restOf(shape: ValueShape): Shape | undefined {
  const rest = shape.rest ?? ((shape.fields ?? shape.patterns) ? NOTHING : ANYTHING);
  return isNothing(rest) ? undefined : rest;
}

/** The shape of a field that `properties` does not name, if it is kept. */
export function extraOf(shape: ValueShape, name: string): Shape | undefined {
  if (shape.reserved?.has(name)) return undefined;
  for (const [pattern, extra] of shape.patterns ?? []) {
    if (regExpOf(pattern).test(name)) return isNothing(extra) ? undefined : extra;
  }
  return restOf(shape);
}

const declared = new WeakMap<ValueShape, ReadonlyMap<string, Shape>>();

/** `properties`, and the names that the schema requires without describing them. */
export function fieldsOf(shape: ValueShape): ReadonlyMap<string, Shape> {
  return (
    declared.get(shape) ??
    remember(declared, shape, () => {
      const dependents = Object.values(
        (shape.keywords.dependencies ?? {}) as Record<string, string[]>,
      ).flat();
      const undescribed = [...(shape.required ?? []), ...dependents].filter(
        (name) => !shape.fields?.has(name),
      );
      if (shape.fields && undescribed.length === 0) return shape.fields;
      return new Map([
        ...(shape.fields ?? []),
        ...undescribed.map(
          (name) => [name, extraOf(shape, name) ?? (shape.reserved?.has(name) ? NOTHING : ANYTHING)] as const,
        ),
      ]);
    })
  );
}

export function fieldOf(shape: ValueShape, name: string): Shape | undefined {
  return fieldsOf(shape).get(name) ?? extraOf(shape, name);
}

export function itemOf(shape: ValueShape, index: number): Shape {
  return shape.tuple?.[index] ?? shape.items ?? ANYTHING;
}

const [ID, MONGO_ID] = [['id'], ['_id']];

export function keyOf(shape: ValueShape): readonly string[] | undefined {
  if (shape.key !== undefined) return shape.key ?? undefined;
  return shape.fields?.has('id') ? ID : shape.fields?.has('_id') ? MONGO_ID : undefined;
}

/** Whether a string stands for bytes. */
export function isBase64({ keywords }: Shape): boolean {
  return keywords.format === 'byte' || keywords.contentEncoding === 'base64';
}
