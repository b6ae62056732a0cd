/**
 * Stands for a nested model, until a version or the newest shape is asked of it. A derived one is named `[Own | Originals]`.
 *
 * @example
 * type Customer = Nested<'Person', { name: string }>; // inferred from { customer: Person }
 */
export interface Nested<Name, Newest> {
  readonly '~nested': { name: Name; newest: Newest };
}

/**
 * Wraps the type of a `readOnly` or `writeOnly` field.
 *
 * @example
 * type Id = Flagged<'readOnly', number>; // inferred from { type: 'integer', readOnly: true }
 */
export interface Flagged<Flag, Type> {
  readonly '~flag': Flag;
  readonly '~type': Type;
}

/** Stands beside `string` in a field for which a handler may give bytes. */
export type Base64 = string & { readonly '~base64': true };

export type Simplify<T> = { [K in keyof T]: T[K] } & {};

/** The type that a schema describes, with nested models and flags still marked. */
export type Infer<S> = S extends { readonly nullable: true } ? Described<S> | null : Described<S>;

/** The names of the models that an `omit`, `pick` or `partial` was made of. */
export type OriginalsIn<History> = History extends { originals: infer Names } ? Names : never;

type Described<S> = S extends {
  readonly '~model': { readonly types?: { name: infer Name; newest: infer Newest; history: infer History } };
}
  ? Nested<[OriginalsIn<History>] extends [never] ? Name : [Name | OriginalsIn<History>], Newest>
  : S extends { readonly '~standard': { readonly types?: { readonly output: infer Output } | undefined } }
    ? Output
    : S extends { readonly static: infer Static }
      ? Static
      : S extends false
        ? never
        : Own<S> & AllOf<S> & AnyOf<S>;

type Own<S> = S extends { readonly const: infer Value }
  ? Value
  : S extends { readonly enum: readonly (infer Value)[] }
    ? Value
    : S extends { readonly type: infer Type }
      ? OfType<Type extends readonly (infer Each)[] ? Each : Type, S>
      : S extends { readonly properties: object }
        ? ObjectOf<S>
        : unknown;

type AllOf<S> = S extends { readonly allOf: infer Members } ? Intersect<Members> : unknown;
type Intersect<Members> = Members extends readonly [infer First, ...infer Rest]
  ? Infer<First> & Intersect<Rest>
  : unknown;
type AnyOf<S> = S extends
  { readonly anyOf: readonly (infer Member)[] } | { readonly oneOf: readonly (infer Member)[] }
  ? Infer<Member>
  : unknown;

interface Scalars {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  null: null;
}

type OfType<Type, S> = Type extends 'object'
  ? ObjectOf<S>
  : Type extends 'array'
    ? ArrayOf<S>
    : Type extends keyof Scalars
      ? Scalars[Type] | Native<Type, S>
      : unknown;

type Native<Type, S> = [Type, S] extends ['string', { readonly format: 'date' | 'date-time' | 'time' }]
  ? Date
  : [Type, S] extends ['integer' | 'number', { readonly format: 'int64' }]
    ? bigint
    : [Type, S] extends ['string', { readonly format: 'byte' } | { readonly contentEncoding: 'base64' }]
      ? Base64
      : never;

type ArrayOf<S> = S extends
  | { readonly prefixItems: infer Tuple extends readonly unknown[] }
  | { readonly items: infer Tuple extends readonly unknown[] }
  ? { -readonly [K in keyof Tuple]: Infer<Tuple[K]> }
  : S extends { readonly items: infer Item }
    ? Infer<Item>[]
    : unknown[];

/** A `required` that is only known to be strings says nothing of any one field. */
type RequiredIn<S> = S extends { readonly required: readonly (infer Name)[] }
  ? string extends Name
    ? never
    : Name
  : never;

type ObjectOf<S> = S extends { readonly properties: infer Properties }
  ? Simplify<
      {
        -readonly [K in keyof Properties as K extends RequiredIn<S> ? K : never]: InferField<Properties[K]>;
      } & {
        -readonly [K in keyof Properties as K extends RequiredIn<S> ? never : K]?: InferField<Properties[K]>;
      }
    >
  : {
      [key: string]: S extends { readonly additionalProperties: infer Rest extends object }
        ? Infer<Rest>
        : unknown;
    };

export type InferField<S> = S extends { readonly readOnly: true }
  ? Flagged<'readOnly', Infer<S>>
  : S extends { readonly writeOnly: true }
    ? Flagged<'writeOnly', Infer<S>>
    : Infer<S>;
