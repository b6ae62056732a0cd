import type { Base64, Flagged, Infer, Nested, Simplify } from './infer.js';
import type { TypeOf } from './state.js';

type Leaf = string | number | boolean | bigint | null | undefined | Date;
/** What else is written as a string: a Decimal, an ObjectId or a bigint. */
type Textual = { toJSON(): string } | bigint;
type Giving = 'given' | 'row';
/** With `omitNulls`, an optional field may be null, as an empty column is. */
type NullOf<Field, As> = As extends 'row' ? (undefined extends Field ? null : never) : never;
type LeafView<T, As> = T extends Base64
  ? As extends Giving
    ? Uint8Array
    : never
  : [As, string] extends [Giving, T]
    ? T | Textual
    : T;
/** Not a tuple. Mapping over a list is eager, and never ends for a type such as any JSON value. */
type IsList<T extends readonly unknown[]> = T[number][] extends T ? true : false;
type KeysFlagged<T, Flag> = {
  [K in keyof T]-?: unknown extends T[K]
    ? never
    : NonNullable<T[K]> extends Flagged<Flag, unknown>
      ? K
      : never;
}[keyof T];

/**
 * A marked type as code meets it. `seen`: given to a converter. `given`: returned by a handler or a
 * converter, which may leave out what is never sent. `row`: the same with `omitNulls`. `body`: a request,
 * without `readOnly` fields.
 */
export type View<T, As extends 'seen' | Giving | 'body'> = unknown extends T
  ? unknown
  : T extends Leaf
    ? LeafView<T, As>
    : T extends Flagged<unknown, infer Inner>
      ? View<Inner, As>
      : T extends Nested<unknown, infer Newest>
        ? View<Newest, As> & ([keyof T] extends ['~nested'] ? unknown : View<Omit<T, '~nested'>, As>)
        : T extends readonly unknown[]
          ? IsList<T> extends true
            ? As extends Giving
              ? readonly View<T[number], As>[]
              : T extends unknown[]
                ? View<T[number], As>[]
                : readonly View<T[number], As>[]
            : As extends Giving
              ? { readonly [K in keyof T]: View<T[K], As> }
              : { [K in keyof T]: View<T[K], As> }
          : As extends Giving
            ? Simplify<
                {
                  [K in keyof T as Exclude<K, KeysFlagged<T, 'writeOnly'>>]:
                    View<T[K], As> | NullOf<T[K], As>;
                } & {
                  [K in KeysFlagged<T, 'writeOnly'>]?: View<T[K], As> | NullOf<undefined, As>;
                }
              >
            : {
                [K in keyof T as As extends 'body' ? Exclude<K, KeysFlagged<T, 'readOnly'>> : K]: View<
                  T[K],
                  As
                >;
              };

/**
 * The newest type of a model, or of a schema that refers to models.
 *
 * @example
 * const people = new Map<number, Newest<typeof Person>>();
 */
export type Newest<S> = View<Infer<S>, 'seen'>;

/** What a handler may return for a model. */
export type Given<S, OmitsNulls = false> = View<Infer<S>, [OmitsNulls] extends [true] ? 'row' : 'given'>;

/**
 * A request's body in the newest shape: enough to create the model.
 *
 * @example
 * const insert = (person: BodyOf<typeof Person>) => db.insert(people).values(person);
 */
export type BodyOf<S> = View<Infer<S>, 'body'>;

export type LabelOf<Version> = Version extends { readonly label: infer Label } ? Label : Version;
type Bare<Label> = Label extends `v${infer Rest}`
  ? Bare<Rest>
  : Label extends `${infer Major}.0`
    ? Major
    : Label;
type Spellings<Label> = Bare<Label> extends infer Short extends string ? Short | `${Short}.0` : never;

/** The step keys that name a version: its label, or a vendor media type with it. */
type KeysFor<Label, Text extends string = Spellings<Label>> =
  | Text
  | `v${Text}`
  | `${string}=${Text}`
  | `${string}${'.v' | '-v' | '_v'}${Text}${'' | `+${string}`}`
  | (Text extends `${number}`
      ? Text extends `${number}.${number}`
        ? `${string}.${Text}+${string}`
        : never
      : `${string}.${Text}+${string}`);

/** The labels from `Label` to the newest. */
type From<Versions, Label> = Versions extends readonly [infer First, ...infer Rest]
  ? Bare<LabelOf<First>> extends Bare<Label>
    ? Versions
    : From<Rest, Label>
  : [];

/** The oldest step at or above the version decides its type. */
type TypeIn<History, Versions, Newest> = Versions extends readonly [infer First, ...infer Rest]
  ? Extract<History, { key: KeysFor<LabelOf<First>> }> extends infer Step extends { state: unknown }
    ? [Step] extends [never]
      ? TypeIn<History, Rest, Newest>
      : TypeOf<Step['state']>
    : never
  : [Extract<History, { key: '~always' }>] extends [infer Always extends { state: unknown }]
    ? [Always] extends [never]
      ? Newest
      : TypeOf<Always['state']>
    : never;

type HistoryOf<Models, Name> = Models extends {
  readonly '~model': { readonly types?: { name: Name; history: infer History } };
}
  ? History
  : never;

/** Types do not follow an `omit`, `pick` or `partial` through steps: it is `unknown` in a version that has any. */
type ModelIn<Name, Newest, Models, Versions> = [Name] extends [[infer Names]]
  ? [TypeIn<HistoryOf<Models, Names>, Versions, never>] extends [never]
    ? Newest
    : unknown
  : TypeIn<HistoryOf<Models, Name>, Versions, Newest>;

type Sent<T, Models, Versions> = unknown extends T
  ? unknown
  : T extends Leaf
    ? T extends Date
      ? string
      : T extends bigint
        ? number | bigint
        : Exclude<T, Base64>
    : T extends Flagged<unknown, infer Inner>
      ? Sent<Inner, Models, Versions>
      : T extends Nested<infer Name, infer Newest>
        ? Sent<ModelIn<Name, Newest, Models, Versions>, Models, Versions> &
            ([keyof T] extends ['~nested'] ? unknown : Sent<Omit<T, '~nested'>, Models, Versions>)
        : T extends readonly unknown[]
          ? IsList<T> extends true
            ? Sent<T[number], Models, Versions>[]
            : { [K in keyof T]: Sent<T[K], Models, Versions> }
          : { [K in keyof T as Exclude<K, KeysFlagged<T, 'writeOnly'>>]: Sent<T[K], Models, Versions> };

/** What `S` is sent as in a version; `unknown` if the label is not known when compiling. */
export type InVersion<Versions, Models, S, Label> = string extends Label
  ? unknown
  : From<Versions, Label> extends []
    ? unknown
    : Sent<Infer<S>, Models, From<Versions, Label>>;
