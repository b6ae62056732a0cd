import type { Flagged, Simplify } from './infer.js';

// Between steps, an object's type is a flat union of its fields. Rebuilding an object type at each
// step would reach the compiler's instantiation limit before fifty steps.

/**
 * One field of a model, as the types track it from step to step.
 *
 * @example
 * type Email = Field<'email', string, true>; // inferred from { email?: string }
 */
export interface Field<Name, Type, Optional> {
  readonly name: Name;
  readonly type: Type;
  readonly optional: Optional;
}

/**
 * The state of a model that is not one plain object.
 *
 * @example
 * type Tags = Whole<string[]>; // inferred from a model that is a list of strings
 */
export interface Whole<Type> {
  readonly whole: Type;
}

/** Stands in a state for a field that `without` has hidden, so that `restore` knows its type. */
// No interface, since users' declaration files could not name one that is not exported.
export type Hidden<Path, Type, Optional> = { hidden: Path; type: Type; optional: Optional };
export type HiddenIn<S> = Extract<S, Hidden<unknown, unknown, unknown>>;

/** The hidden field at a path, or else any of that name, since its object may have moved. */
export type HiddenAt<S, Path> = HiddenIn<
  [Extract<S, { hidden: Path }>] extends [never] ? Namesakes<S, LastOf<Path>> : Extract<S, { hidden: Path }>
>;
type Namesakes<S, Name> = S extends { hidden: infer Path } ? (Name extends LastOf<Path> ? S : never) : never;
export type LastOf<Path> = Path extends [...unknown[], infer Name extends string] ? Name : never;

type AnyField = Field<PropertyKey, unknown, boolean>;
type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;
type IsOptional<T, K extends keyof T> = Record<never, never> extends Pick<T, K> ? true : false;
type FieldsOf<T> = {
  [K in keyof T]-?: Field<K, unknown extends T[K] ? unknown : Exclude<T[K], undefined>, IsOptional<T, K>>;
}[keyof T];

export type StateOf<T> = [T] extends [readonly unknown[] | Date | { '~nested': unknown }]
  ? Whole<T>
  : [T, IsUnion<T>] extends [object, false]
    ? string extends keyof T
      ? Whole<T>
      : FieldsOf<T>
    : Whole<T>;

type IsWhole<S> = [Extract<S, Whole<unknown>>] extends [never] ? false : true;

export type TypeOf<S> =
  IsWhole<S> extends true
    ? Extract<S, Whole<unknown>>['whole']
    : Simplify<
        { [F in Extract<S, AnyField> as F['optional'] extends true ? never : F['name']]: F['type'] } & {
          [F in Extract<S, AnyField> as F['optional'] extends true ? F['name'] : never]?: F['type'];
        }
      >;

/** As much of the state as the fields `Names` take up, as an object. */
export type Focus<S, Names> = TypeOf<IsWhole<S> extends true ? S : Extract<S, { name: Names }>>;

/** The state once the focus on `Names` has become `Result`. */
export type Refocus<S, Names, Result> =
  IsWhole<S> extends true ? Whole<Result> | HiddenIn<S> : Exclude<S, { name: Names }> | FieldsOf<Result>;

export type Keys<Path> = Path extends readonly string[]
  ? [...Path]
  : Path extends `${infer Head}.${infer Tail}`
    ? [...Keys<Head>, ...Keys<Tail>]
    : Path extends `${infer Name}[]`
      ? [...(Name extends '' ? [] : Keys<Name>), '[]']
      : [Path];

export type Head<Path> = Keys<Path> extends [infer First, ...unknown[]] ? First : string;

/** The type at a path, boxed so that `never` can mean that there is none. */
export type At<T, Path> = unknown extends T
  ? [unknown]
  : T extends Flagged<unknown, infer Inner>
    ? At<Inner, Path>
    : Path extends [infer Key, ...infer Rest]
      ? string extends Key
        ? [unknown]
        : T extends readonly (infer Item)[]
          ? Key extends '[]'
            ? Next<Item, Rest>
            : never
          : T extends object
            ? Key extends keyof T
              ? Next<unknown extends T[Key] ? unknown : Exclude<T[Key], undefined>, Rest>
              : never
            : never
      : [T];

type Next<T, Rest> = Rest extends [] ? [T] : At<T, Rest>;

/** Whether the value at a path may be missing, for want of it or of an object above it. */
export type MayLack<T, Path> = Path extends [infer Key, ...infer Rest]
  ? T extends Flagged<unknown, infer Inner>
    ? MayLack<Inner, Path>
    : Key extends keyof T
      ? IsOptional<T, Key> extends true
        ? true
        : MayLack<T[Key], Rest>
      : true
  : false;

/** `T` with the change `C` made at the end of a path: `set`, `remove`, `add` or a move `from` and `to`. */
export type Changed<T, Path, C> = Path extends [infer Key, ...infer Rest]
  ? T extends Flagged<infer Flag, infer Inner>
    ? Flagged<Flag, Changed<Inner, Path, C>>
    : T extends readonly (infer Item)[]
      ? Changed<Item, Rest, C>[]
      : T extends object
        ? Key extends keyof T
          ? { [K in keyof T]: K extends Key ? Changed<Exclude<T[K], undefined>, Rest, C> : T[K] }
          : T
        : T
  : C extends { set: infer Value }
    ? [T] extends [Flagged<infer Flag, unknown>]
      ? Flagged<Flag, Value>
      : Value
    : InObject<T, C>;

type Without<T, Names> = { [K in keyof T as K extends Names ? never : K]: T[K] };

type InObject<T, C> =
  T extends Flagged<infer Flag, infer Inner>
    ? Flagged<Flag, InObject<Inner, C>>
    : T extends readonly unknown[] | Date
      ? T
      : T extends object
        ? C extends { remove: infer Name }
          ? Without<T, Name>
          : C extends { add: infer Added; replacing: infer Names }
            ? [Names] extends [keyof T]
              ? Simplify<Without<T, Names> & Added>
              : T
            : C extends { from: infer From; to: infer To }
              ? Moved<T, From, To>
              : T
        : T;

type Moved<T, From, To> = [At<T, From>] extends [never]
  ? T
  : Placed<
      Taken<T, From>,
      To,
      From extends [infer Key extends keyof T] ? Exclude<T[Key], undefined> : ValueAt<T, From>,
      true extends MayLack<T, From> ? true : false
    >;

export type ValueAt<T, Path> = At<T, Path> extends infer Boxed extends [unknown] ? Boxed[0] : never;

/** An object that loses its last field to a move goes too. */
type Taken<T, Path> = T extends object
  ? Path extends [infer Key extends keyof T, ...infer Rest]
    ? Rest extends []
      ? Without<T, Key>
      : [keyof Taken<NonNullable<T[Key]>, Rest>] extends [never]
        ? Without<T, Key>
        : { [K in keyof T]: K extends Key ? Taken<T[K], Rest> : T[K] }
    : T
  : T;

type Placed<T, Path, Value, Optional> = Path extends [infer Key extends string, ...infer Rest]
  ? Key extends keyof T
    ? {
        [K in keyof T]: K extends Key
          ? Placed<NonNullable<T[K]>, Rest, Value, Optional> | Extract<T[K], null>
          : T[K];
      }
    : Simplify<
        T &
          (Optional extends true
            ? { [K in Key]?: Placed<unknown, Rest, Value, true> }
            : { [K in Key]: Placed<unknown, Rest, Value, false> })
      >
  : Value;

/** A rename, made in the innermost object that holds both places. */
export type Renamed<T, From, To, Shared extends unknown[] = []> = [From, To] extends [
  [infer Key, ...infer FromRest extends [unknown, ...unknown[]]],
  [infer Other, ...infer ToRest extends [unknown, ...unknown[]]],
]
  ? Key extends Other
    ? Renamed<T, FromRest, ToRest, [...Shared, Key]>
    : Changed<T, Shared, { from: From; to: To }>
  : Changed<T, Shared, { from: From; to: To }>;

export type Removed<T, Path> = Path extends [...infer Parent, infer Name]
  ? Changed<T, Parent, { remove: Name }>
  : T;
