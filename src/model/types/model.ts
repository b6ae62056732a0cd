import type { FieldPath } from '../path.js';
import type { Scalar } from '../verbs/map-values.js';
import type { Infer, InferField, Simplify } from './infer.js';
import type {
  At,
  Changed,
  Focus,
  Head,
  Keys,
  MayLack,
  Refocus,
  Removed,
  Renamed,
  StateOf,
  TypeOf,
  ValueAt,
} from './state.js';
import type { View } from './views.js';

/**
 * Augment this to type what converters get as `context`, and the `request` that `createApi`'s
 * callbacks get.
 *
 * @example
 * declare module 'backcast' {
 *   interface Register { context: { currency: string }; request: IncomingMessage }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Register {}

export type Context = Register extends { context: infer Type } ? Type : unknown;

/** JSON Schema, a schema of a library with Standard JSON Schema, or a model. */
export type Schema = object | boolean;

export interface AnyModel {
  readonly name: string;
  readonly '~model': { readonly types?: { name: string; newest: unknown; history: unknown } };
}

export interface ModelOptions {
  /** The field that identifies the model in a list; `id` by default. Null: it has none, and an edited element may lose hidden fields. */
  readonly key?: string | null;
  /** By path, the model that an inline object is, or null if it is none. For schema libraries that hide this. */
  readonly nested?: Readonly<Record<string, AnyModel | null>>;
}

/** A model's newest schema and its steps. Immutable: `version` returns a new value. */
export interface Model<Name extends string, Newest, State, History> {
  readonly name: Name;
  readonly '~model': { readonly types?: { name: Name; newest: Newest; history: History } };

  /**
   * Says how the model looks in a version, and in every older one. Write steps newest first.
   *
   * @param key A version's label, or the vendor media type that names it.
   */
  version<const Key extends string, Older>(
    key: Key,
    step: (v: Verbs<State>) => { readonly '~state': Older },
  ): Model<Name, Newest, Older, History | { key: Key; state: Older }>;
}

type Shown<Path> = Path extends string ? Path : 'that path';
type Found<State, Path> = At<Focus<State, Head<Path>>, Keys<Path>>;
type Existing<State, Path> = [Found<State, Path>] extends [never]
  ? `The newer version has no field ${Shown<Path>}`
  : Path;
type Free<State, Path> = [Found<State, Path>] extends [never]
  ? Path
  : [unknown] extends Found<State, Path>
    ? Path
    : `The newer version already has a field ${Shown<Path>}`;
type FreeName<State, Name extends string> =
  Free<State, [Name]> extends string ? `The newer version already has a field ${Name}` : Name;
type ExistingName<State, Name> = Name extends unknown
  ? [Found<State, [Name]>] extends [never]
    ? `The newer version has no field ${Shown<Name>}`
    : Name
  : never;
type TypeAt<State, Path> = ValueAt<Focus<State, Head<Path>>, Keys<Path>>;
type SetAt<State, Path, Type> = Refocus<
  State,
  Head<Path>,
  Changed<Focus<State, Head<Path>>, Keys<Path>, { set: Type }>
>;
type Picked<T, Names extends string> = unknown extends T
  ? Record<Names, unknown>
  : T extends unknown
    ? [Names] extends [keyof T]
      ? Pick<T, Names>
      : never
    : never;
type Inputs<State, Names extends string> = Picked<Focus<State, Names>, Names>;
type SaysOptional<S> = S extends { readonly '~standard': unknown }
  ? undefined extends Infer<S>
    ? true
    : false
  : false;
type Outputs<Schemas> = Simplify<
  {
    -readonly [K in keyof Schemas as SaysOptional<Schemas[K]> extends true ? never : K]: InferField<
      Schemas[K]
    >;
  } & {
    -readonly [K in keyof Schemas as SaysOptional<Schemas[K]> extends true ? K : never]?: InferField<
      Schemas[K]
    >;
  }
>;
type AllOptional<T, Names> = false extends (Names extends unknown ? MayLack<T, [Names]> : never)
  ? false
  : true;
type OlderFields<State, Names extends string, Schemas> =
  AllOptional<Inputs<State, Names>, Names> extends true ? Partial<Outputs<Schemas>> : Outputs<Schemas>;
type Added<State, Names, Fields> = Refocus<
  State,
  Names,
  Changed<Focus<State, Names>, [], { add: Fields; replacing: Names }>
>;
type Spelled<Value> = Value extends Scalar ? `${Value}` : never;
type Spellings<Type> = unknown extends Type ? string : Spelled<Type>;
type Mapped<Value, Table> = Value extends unknown
  ? Spelled<Value> extends keyof Table
    ? Table[Spelled<Value>]
    : Value
  : never;
type KnownValues<Unknown extends string> = [Unknown] extends [never]
  ? unknown
  : `The newer version has no value ${Unknown}`;

/** `up` is needed once a route accepts the model. */
interface Both<Newer, Older> {
  readonly down: (newer: View<Newer, 'seen'>, context: Context) => View<Older, 'given'>;
  readonly up?: (older: View<Older, 'seen'>, context: Context) => View<Newer, 'body'>;
}

/** Evaluates the state now, so that the work does not pile up along the chain. */
type Then<State> = [State] extends [infer Evaluated] ? Verbs<Evaluated> : never;

/** The verbs of a step. Each says how this version differs from the next newer one. */
export interface Verbs<State> {
  readonly '~state': State;

  /** The field did not exist. A body gets `default` for it when nothing is stored. */
  without<const Path extends FieldPath>(
    path: Existing<State, Path>,
    options?: { readonly default?: View<TypeAt<State, NoInfer<Path>>, 'given'> },
  ): Then<Refocus<State, Head<Path>, Removed<Focus<State, Head<Path>>, Keys<Path>>>>;

  /** The field had another name or place. */
  rename<const Newer extends FieldPath, const Older extends FieldPath>(
    newerPath: Existing<State, Newer>,
    olderPath: Free<State, Older>,
  ): Then<
    Refocus<
      State,
      Head<Newer> | Head<Older>,
      Renamed<Focus<State, Head<Newer> | Head<Older>>, Keys<Newer>, Keys<Older>>
    >
  >;

  /** A field existed that is now gone. It is computed going down, and ignored going up. */
  had<const Name extends string, const S extends Schema, const Optional extends boolean = false>(
    name: FreeName<State, Name>,
    schema: S,
    value: NoInfer<
      (
        newer: View<TypeOf<State>, 'seen'>,
        context: Context,
      ) => View<Infer<S>, 'given'> | (Optional extends true ? undefined : never)
    >,
    options?: { readonly optional?: Optional },
  ): Then<
    Added<
      State,
      never,
      true extends Optional | SaysOptional<S>
        ? { [K in Name]?: InferField<S> }
        : { [K in Name]: InferField<S> }
    >
  >;

  /** Some values were spelled otherwise: `{ newer: older }`. Many may map to one. */
  mapValues<const Path extends FieldPath, const Table extends Readonly<Record<string, Scalar>>>(
    path: Existing<State, Path>,
    table: Table &
      NoInfer<
        KnownValues<
          Exclude<`${keyof Table & (string | number)}`, Spellings<View<TypeAt<State, Path>, 'seen'>>>
        >
      >,
  ): Then<SetAt<State, Path, Mapped<View<TypeAt<State, Path>, 'seen'>, Table> | Table[keyof Table]>>;

  /** The field had another type. */
  retype<const Path extends FieldPath, const S extends Schema>(
    path: Existing<State, Path>,
    schema: S,
    converters: NoInfer<Both<TypeAt<State, Path>, Infer<S>>>,
  ): Then<SetAt<State, Path, Infer<S>>>;

  /** The fields of `schemas` stood for those in `names`: a split or a merge. */
  replace<const Name extends string, const Schemas extends Readonly<Record<string, Schema>>>(
    names: readonly ExistingName<State, Name>[],
    schemas: Schemas,
    converters: NoInfer<Both<Inputs<State, Name>, OlderFields<State, Name, Schemas>>>,
  ): Then<Added<State, Name, OlderFields<State, Name, Schemas>>>;

  /** The whole value was different. */
  convert<const S extends Schema>(
    schema: S,
    converters: NoInfer<Both<TypeOf<State>, Infer<S>>>,
  ): Then<StateOf<Infer<S>>>;

  /** A sentence for the changelog, about what the next version changed. */
  describe(text: string): Verbs<State>;
}
