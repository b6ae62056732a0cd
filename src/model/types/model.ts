import type { FieldPath } from '../path.js';
import type { Scalar } from '../verbs/map-values.js';
import type { Infer, InferField, OriginalsIn, Simplify } from './infer.js';
import type {
  At,
  Changed,
  Focus,
  Head,
  Hidden,
  HiddenAt,
  HiddenIn,
  LastOf,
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

/**
 * What converters get as their second argument: `unknown`, unless {@link Register} says.
 *
 * @example
 * const toDollars = (euros: number, { rate }: Context) => euros * rate;
 */
export type Context = Register extends { context: infer Type } ? Type : unknown;

/**
 * JSON Schema, a schema of a library with Standard JSON Schema, or a model.
 *
 * @example
 * const page = <const Item extends Schema>(items: Item) => ({ type: 'array', items, maxItems: 100 }) as const;
 */
export type Schema = object | boolean;

/**
 * A model, whatever its schema and steps.
 *
 * @example
 * const models: AnyModel[] = [Person, Order];
 */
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

/**
 * A model's newest schema and its steps. Immutable: `version` returns a new value.
 *
 * @example
 * const Person = model('Person', schema).version('1', (v) => v.without('email'));
 */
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

  /**
   * Says how the public model differs from the stored one, in every version, future ones too. It comes before any `version`.
   *
   * @example
   * model('Repo', schema).always((v) => v.without('riskScore'));
   */
  always<Public>(
    step: (v: Verbs<State>) => { readonly '~state': Public },
  ): Model<Name, Newest, Public, Extract<History, { key: '~derived' }> | { key: '~always'; state: Public }>;

  /**
   * A model without some fields, which follows this one's steps.
   *
   * @example
   * const NewUser = User.omit('NewUser', ['id']);
   */
  omit<const Own extends string, const Names extends NamesIn<Newest, State>>(
    name: Own,
    names: readonly Names[],
  ): Derived<
    Own,
    OmitEach<Newest, Names>,
    OmitEach<TypeOf<State>, Names>,
    Name | OriginalsIn<History>,
    State
  >;

  /**
   * A model with only some fields, which follows this one's steps.
   *
   * @example
   * const UserSummary = User.pick('UserSummary', ['id', 'name']);
   */
  pick<const Own extends string, const Names extends NamesIn<Newest, State>>(
    name: Own,
    names: readonly Names[],
  ): Derived<
    Own,
    OmitEach<Newest, Exclude<KeyOfEach<Newest>, Names>>,
    TypeOf<State>,
    Name | OriginalsIn<History>,
    State
  >;

  /**
   * A model whose fields are all optional, which follows this one's steps.
   *
   * @example
   * const UserChanges = User.partial('UserChanges');
   */
  partial<const Own extends string>(
    name: Own,
  ): Derived<Own, Partial<Newest>, Partial<TypeOf<State>>, Name | OriginalsIn<History>, State>;
}

type KeyOfEach<T> = T extends unknown ? keyof T : never;
type OmitEach<T, Names> = T extends unknown ? { [K in keyof T as Exclude<K, Names>]: T[K] } : never;
type NamesIn<Newest, State> = unknown extends Newest
  ? string
  : (KeyOfEach<Newest> | KeyOfEach<TypeOf<State>>) & string;
/** A step of its own may come at any version, so it sees the fields by their newest and their oldest names. */
type Derived<Name extends string, Newest, Oldest, Originals, State> = Model<
  Name,
  Newest,
  | StateOf<unknown extends Newest ? unknown : Simplify<Newest & OmitEach<Oldest, KeyOfEach<Newest>>>>
  | HiddenIn<State>,
  { key: '~derived'; originals: Originals }
>;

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
type ParentOf<Path> = Path extends [...infer Parent, unknown] ? Parent : [];
/** The keys of a new or replaced field. A name may have dots, if no object begins so. */
type Place<State, Path> = Path extends `${string}.${string}`
  ? [Found<State, [Head<Path>]>] extends [[Scalar]]
    ? [Path]
    : Keys<Path>
  : Path extends string
    ? [Path]
    : Keys<Path>;
type HolderOf<T, Path> = NonNullable<ValueAt<T, ParentOf<Path>>>;
type Holder<State, Path> =
  Place<State, Path> extends [unknown]
    ? TypeOf<State>
    : HolderOf<Focus<State, Head<Path>>, Place<State, Path>>;
type FreeName<State, Path> =
  Free<State, Place<State, Path>> extends string
    ? `The newer version already has a field ${Shown<Path>}`
    : Path;
type ExistingName<State, Path> = Path extends unknown
  ? [Found<State, Place<State, Path>>] extends [never]
    ? `The newer version has no field ${Shown<Path>}`
    : Path
  : never;
type TypeAt<State, Path> = ValueAt<Focus<State, Head<Path>>, Keys<Path>>;
type Hiding<State, Path> = Hidden<
  Keys<Path>,
  TypeAt<State, Path>,
  MayLack<HolderOf<Focus<State, Head<Path>>, Keys<Path>>, [LastOf<Keys<Path>>]>
>;
type Restorable<State, Path> = string extends Path
  ? Path
  : [HiddenAt<State, Keys<Path>>] extends [never]
    ? `No newer step hides a field ${Shown<Path>}`
    : Path;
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
type Inputs<State, Path> = [Place<State, Path>] extends [[infer Names extends string]]
  ? Picked<Focus<State, Names>, Names>
  : Picked<Holder<State, Path>, LastOf<Place<State, Path>>>;
type SaysOptional<S> = S extends { readonly '~standard': unknown }
  ? undefined extends Infer<S>
    ? true
    : false
  : false;
type NameIn<Path, Parent> = Parent extends [] ? Path : LastOf<Keys<Path>>;
type IsOptional<Schemas, K extends keyof Schemas, Optional> = true extends Optional | SaysOptional<Schemas[K]>
  ? true
  : Optional extends readonly (infer Name)[]
    ? K extends Name
      ? true
      : false
    : false;
type Outputs<Schemas, Parent, Optional> = Simplify<
  {
    -readonly [
      K in keyof Schemas as IsOptional<Schemas, K, Optional> extends true ? never : NameIn<K, Parent>
    ]: InferField<Schemas[K]>;
  } & {
    -readonly [
      K in keyof Schemas as IsOptional<Schemas, K, Optional> extends true ? NameIn<K, Parent> : never
    ]?: InferField<Schemas[K]>;
  }
>;
type AllOptional<T, Names> = false extends (Names extends unknown ? MayLack<T, [Names]> : never)
  ? false
  : true;
type OlderFields<State, Path, Schemas, Optional> = Outputs<
  Schemas,
  ParentOf<Place<State, Path>>,
  AllOptional<Inputs<State, Path>, LastOf<Place<State, Path>>> extends true ? true : Optional
>;
type Added<
  State,
  Parent,
  Names,
  Fields,
  Top = Parent extends [infer First, ...unknown[]] ? First : Names,
> = Refocus<State, Top, Changed<Focus<State, Top>, Parent, { add: Fields; replacing: Names }>>;
type AddedAt<State, Path, Type, Optional> = Added<
  State,
  ParentOf<Path>,
  never,
  true extends Optional ? { [K in LastOf<Path>]?: Type } : { [K in LastOf<Path>]: Type }
>;
/** Some of an object's fields, at any depth. A list is given whole. */
type Some<T> = T extends readonly unknown[] | Date ? T : { [K in keyof T]?: Some<T[K]> };
type Awaitable<T> = T | PromiseLike<T>;
type Loaded<Value> = ReadonlyMap<unknown, Value | null | undefined> | readonly (Value | null | undefined)[];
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

/** `down` is needed once the model is sent, and `up` once a route accepts it. */
interface Both<Newer, Older> {
  readonly down?: (newer: View<Newer, 'seen'>, context: Context) => View<Older, 'given'>;
  readonly up?: (older: View<Older, 'seen'>, context: Context) => View<Newer, 'body'>;
}

/** Evaluates the state now, so that the work does not pile up along the chain. */
type Then<State> = [State] extends [infer Evaluated] ? Verbs<Evaluated> : never;

/**
 * The verbs of a step. Each says how this version differs from the next newer one.
 *
 * @example
 * Person.version('1', (v) => v.without('email').rename('name', 'fullName'));
 */
export interface Verbs<State> {
  readonly '~state': State;

  /** The field did not exist. A body gets `default` for it when nothing is stored. */
  without<const Path extends FieldPath>(
    path: Existing<State, Path>,
    options?: { readonly default?: View<TypeAt<State, NoInfer<Path>>, 'given'> },
  ): Then<Refocus<State, Head<Path>, Removed<Focus<State, Head<Path>>, Keys<Path>>> | Hiding<State, Path>>;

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

  /** This version still had a field that a newer step hides. It is read and written as stored. */
  restore<const Path extends FieldPath>(
    path: Restorable<State, Path>,
  ): Then<
    AddedAt<State, Keys<Path>, HiddenAt<State, Keys<Path>>['type'], HiddenAt<State, Keys<Path>>['optional']>
  >;

  /** A request could leave the field out, and then meant `value`. A PATCH that leaves it out changes nothing. */
  defaulted<const Path extends FieldPath>(
    path: Existing<State, Path>,
    value: View<TypeAt<State, NoInfer<Path>>, 'given'>,
  ): Verbs<State>;

  /**
   * A field existed that is now gone. It is computed from the object that holds it. A client's value for it is
   * ignored, unless `up` says which newer fields it stands for.
   */
  had<const Path extends FieldPath, const S extends Schema, const Optional extends boolean = false>(
    path: FreeName<State, Path>,
    schema: S,
    value: NoInfer<
      (
        newer: View<Holder<State, Path>, 'seen'>,
        context: Context,
      ) => View<Infer<S>, 'given'> | (true extends Optional | SaysOptional<S> ? undefined : never)
    >,
    options?: {
      readonly optional?: Optional;
      readonly up?: NoInfer<
        (
          older: Exclude<View<Infer<S>, 'seen'>, undefined>,
          context: Context,
        ) => Some<View<Holder<State, Path>, 'body'>>
      >;
    },
  ): Then<AddedAt<State, Place<State, Path>, InferField<S>, Optional | SaysOptional<S>>>;

  /** A field existed that is now gone, and its value is elsewhere. `load` gets all the keys of a response at once. */
  lookUp<const Path extends FieldPath, const S extends Schema, Key, const Optional extends boolean = false>(
    path: FreeName<State, Path>,
    schema: S,
    options: {
      readonly key: (newer: NoInfer<View<Holder<State, Path>, 'seen'>>, context: Context) => Key;
      readonly load: (
        keys: NonNullable<Key>[],
        context: Context,
      ) => Awaitable<Loaded<NoInfer<View<Infer<S>, 'given'>>>>;
      readonly optional?: Optional;
    },
  ): Then<AddedAt<State, Place<State, Path>, InferField<S>, Optional | SaysOptional<S>>>;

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

  /** The field had another type. With `optional`, it could also be absent. */
  retype<const Path extends FieldPath, const S extends Schema, const Optional extends boolean = false>(
    path: Existing<State, Path>,
    schema: S,
    converters: NoInfer<Both<TypeAt<State, Path>, Infer<S> | (Optional extends true ? undefined : never)>> & {
      readonly optional?: Optional;
    },
  ): Then<
    true extends Optional | SaysOptional<S>
      ? Refocus<
          State,
          Head<Path>,
          Changed<
            Focus<State, Head<Path>>,
            ParentOf<Keys<Path>>,
            { add: { [K in LastOf<Keys<Path>>]?: Infer<S> }; replacing: LastOf<Keys<Path>> }
          >
        >
      : SetAt<State, Path, Infer<S>>
  >;

  /**
   * The fields of `schemas` stood for those at `paths`: a split or a merge. All are in one object, and the
   * converters know them by their names in it. `optional` is true, or names the older fields that could be absent.
   */
  replace<
    const Path extends string,
    const Schemas extends Readonly<Record<string, Schema>>,
    const Optional extends boolean | readonly (keyof Schemas & string)[] = false,
  >(
    paths: readonly ExistingName<State, Path>[],
    schemas: Schemas,
    converters: NoInfer<Both<Inputs<State, Path>, OlderFields<State, Path, Schemas, Optional>>> & {
      readonly optional?: Optional;
    },
  ): Then<
    Added<
      State,
      ParentOf<Place<State, Path>>,
      LastOf<Place<State, Path>>,
      OlderFields<State, Path, Schemas, Optional>
    >
  >;

  /** The whole value was different. */
  convert<const S extends Schema>(
    schema: S,
    converters: NoInfer<Both<TypeOf<State>, Infer<S>>>,
  ): Then<StateOf<Infer<S>>>;

  /** A sentence for the changelog, about what the next version changed. */
  describe(text: string): Verbs<State>;
}
