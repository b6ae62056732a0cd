import type { OlderAnswer } from '../../../http/response/older.js';
import type { FieldPath } from '../../../model/path.js';
import type { JsonType, Side } from '../../../schema/shape.js';
import { sameValue } from '../../../values.js';

export const LOCK_FORMAT = 2;
export const SIDES = ['response', 'request'] as const;

/** By format, the keyword that changes how it lays a value out. A lock holds it only if the API has the format. */
export const LAYOUT_KEYWORDS = { xml: 'xml', csv: 'x-csv-rows' };

/** On today's schemas, says that a schema library wants a Date or a bigint. As a symbol, it stays out of the file. */
export const NATIVE_TYPE = Symbol('native');

/** JSON Schema, less its annotations. `$ref` holds the name of a model or a definition. */
export interface LockedNode {
  readonly $ref?: string;
  readonly anyOf?: readonly Locked[];
  readonly type?: JsonType | readonly JsonType[];
  readonly enum?: readonly unknown[];
  readonly properties?: ByName<Locked>;
  readonly required?: readonly string[];
  readonly patternProperties?: ByName<Locked>;
  readonly additionalProperties?: Locked;
  readonly prefixItems?: readonly Locked[];
  readonly items?: Locked;
  /** Rules that only a validator reads, such as `not`. */
  readonly allOf?: readonly Locked[];
  readonly readOnly?: true;
  readonly writeOnly?: true;
  /** A `had` with no `up`, or a `lookUp`, made the field: it is sent, and ignored when it comes back. */
  readonly computed?: true;
  /** The models that were merged into this schema, and whose steps it runs. */
  readonly refines?: readonly string[];
  /** What a request that leaves the field out is given. Only where Backcast or a schema library fills it in. */
  readonly default?: unknown;
  /** The rules that only a schema library checks: `/^a/i`, or `refine`. */
  readonly rules?: readonly string[];
  readonly [NATIVE_TYPE]?: unknown;
  readonly [constraint: string]: unknown;
}

export type Locked = LockedNode | false;
export type ByName<T> = Readonly<Record<string, T>>;

/** Oldest first. An entry holds from its version until the next entry. One with only `since` means "absent". */
export type History<T> = readonly (Partial<T> & { readonly since: string })[];

export interface LockedSchema {
  readonly schema: Locked;
  /** Only if requests have another schema than responses. */
  readonly request?: Locked;
}

export interface LockedRoute {
  readonly returns?: Locked;
  readonly accepts?: Locked;
  readonly query?: Locked;
  readonly status?: number;
  readonly errors?: ByName<Locked>;
  readonly formats: readonly string[];
  readonly bodyFormats?: readonly string[];
  /** Only where media types name the model. */
  readonly mediaTypes?: readonly string[];
  /** The entries of `older` that are data. */
  readonly older?: readonly OlderAnswer[];
  /** What `older` gives, if it has functions: under `success`, and under the status of each error. */
  readonly answers?: ByName<LockedAnswer>;
  /** Which of `coerceTypes`, `useDefaults` and `omitNulls` are on. */
  readonly lenient?: readonly string[];
}

export interface LockedAnswer {
  readonly status: number;
  readonly headers?: readonly string[];
}

/** What `formatProblem` makes of a 404. */
export interface LockedProblem {
  readonly status: number;
  readonly fields: readonly string[];
}

export interface LockedOutput {
  readonly sent: unknown;
  /** What the newest version shows after a client posts `sent`. Only if that differs from the example. */
  readonly readBack?: unknown;
  /** It could not be posted, as when a converter has no `up`. */
  readonly oneWay?: true;
}

export interface LockedExample {
  readonly value: unknown;
  readonly versions: History<LockedOutput>;
}

/** A verb of a step, with all its arguments but its schemas and functions. */
export interface LockedVerb {
  readonly verb: string;
  readonly path?: FieldPath;
  /** The older path of `rename`. */
  readonly to?: FieldPath;
  readonly default?: unknown;
  /** The table of `mapValues`, and the table by which its older values are read. */
  readonly values?: ByName<unknown>;
  readonly back?: ByName<unknown>;
  /** The fields on each side of `replace`. */
  readonly newer?: readonly FieldPath[];
  readonly older?: readonly string[];
}

/** What the converters of a step made of one made-up value. It holds only the fields that they read and write. */
export interface LockedSample {
  readonly given: unknown;
  readonly gives: unknown;
  /** The fields that a converter left out. */
  readonly lacks?: readonly string[];
}

export interface LockedStep {
  readonly verbs: readonly LockedVerb[];
  readonly down?: readonly LockedSample[];
  readonly up?: readonly LockedSample[];
}

export interface LockedVersion {
  readonly label: string;
  readonly sunset?: string;
  readonly problem?: LockedProblem;
}

/** backcast.lock.json. Every later release must read both of its formats. */
export interface Lock {
  readonly lockFormat: number;
  readonly versions: readonly LockedVersion[];
  /** Null if a function gives it. */
  readonly defaultVersion: string | null;
  readonly versionNamedBy: readonly string[];
  readonly versionHeader: string;
  /** The default first. */
  readonly formats: readonly { readonly name: string; readonly mediaTypes: readonly string[] }[];
  readonly limits: ByName<number>;
  readonly routes: ByName<History<LockedRoute>>;
  readonly models: ByName<History<LockedSchema>>;
  readonly definitions: ByName<History<LockedSchema>>;
  /** By model and version. Format 1 lacks them. */
  readonly steps?: ByName<ByName<LockedStep>>;
  readonly examples: ByName<readonly LockedExample[]>;
}

/** A path as a verb takes it: dotted, unless a name holds a dot or a bracket. */
export function plainPath(path: readonly string[]): string | readonly string[] {
  const isPlain = path.length > 0 && path.every((key) => key === '[]' || /^[^.[\]]+$/.test(key));
  return isPlain ? path.join('.').replaceAll('.[]', '[]') : path;
}

export function historyOf<T extends object>(
  labels: readonly string[],
  entryIn: (label: string) => T | undefined,
): History<T> {
  const entries = labels.map(entryIn);
  return entries.flatMap((entry, index) =>
    sameValue(entry, entries[index - 1]) ? [] : [{ since: labels[index]!, ...(entry as Partial<T>) }],
  );
}

export function entryAt<T>(lock: Lock, history: History<T>, label: string): T | undefined {
  const indexOf = (text: string): number => lock.versions.findIndex((version) => version.label === text);
  const index = indexOf(label);
  const { since, ...entry } = history.findLast((each) => indexOf(each.since) <= index) ?? { since: '' };
  return Object.keys(entry).length > 0 ? (entry as T) : undefined;
}

/** Where a `$ref` is looked up. */
export interface Schemas {
  schema(name: string, side: Side): Locked | undefined;
  isModel(name: string): boolean;
}

/** What a lock says of one version. */
export class Contract implements Schemas {
  readonly routes: ReadonlyMap<string, LockedRoute>;
  readonly models: ReadonlyMap<string, LockedSchema>;
  private readonly definitions: ReadonlyMap<string, LockedSchema>;

  constructor(
    readonly lock: Lock,
    readonly label: string,
  ) {
    const current = <T>(table: ByName<History<T>>): Map<string, T> =>
      new Map(
        Object.entries(table).flatMap(([name, history]) => {
          const entry = entryAt(lock, history, label);
          return entry ? [[name, entry]] : [];
        }),
      );
    this.routes = current(lock.routes);
    this.models = current(lock.models);
    this.definitions = current(lock.definitions);
  }

  schema(name: string, side: Side): Locked | undefined {
    const entry = this.models.get(name) ?? this.definitions.get(name);
    return (side === 'request' ? entry?.request : undefined) ?? entry?.schema;
  }

  isModel(name: string): boolean {
    return this.models.has(name);
  }

  hasFormat(name: string): boolean {
    return this.lock.formats.some((format) => format.name === name);
  }

  /** Every schema that some schemas hold or refer to, at any depth. */
  nodesFrom(roots: readonly (Locked | undefined)[], side: Side): LockedNode[] {
    const nodes = new Set(roots);
    for (const node of nodes) {
      if (!node) continue;
      for (const name of referencesIn(node)) nodes.add(this.schema(name, side));
      for (const child of nodesIn(node)) nodes.add(child);
    }
    return [...nodes].filter((node) => !!node);
  }

  /** The names that some schemas lead to, at any depth. */
  reachedFrom(roots: readonly (Locked | undefined)[], side: Side): Set<string> {
    return new Set(this.nodesFrom(roots, side).flatMap(referencesIn));
  }

  /** The schemas of the routes on one side. */
  roots(side: Side): (Locked | undefined)[] {
    return [...this.routes.values()].flatMap(({ returns, accepts, query, errors = {} }) =>
      side === 'request' ? [accepts, query] : [returns, ...Object.values(errors)],
    );
  }

  /** The names that the routes lead to on one side. */
  onRoutes(side: Side): Set<string> {
    return this.reachedFrom(this.roots(side), side);
  }
}

const referencesIn = ({ $ref, refines = [] }: LockedNode): readonly string[] =>
  $ref === undefined ? refines : [$ref, ...refines];

export function nodesIn(node: LockedNode): (Locked | undefined)[] {
  return [
    ...(node.anyOf ?? []),
    ...Object.values(node.properties ?? {}),
    ...Object.values(node.patternProperties ?? {}),
    ...(node.prefixItems ?? []),
    node.additionalProperties,
    node.items,
  ];
}

/** Sorts by code unit, so that the order is the same in every locale. */
export function sortedBy<T>(items: Iterable<T>, keyOf: (item: T) => string): T[] {
  return [...items]
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((left, right) => Number(left.key > right.key) - Number(left.key < right.key))
    .map(({ item }) => item);
}

export function sortedByName<T>(entries: Iterable<readonly [string, T]>): ByName<T> {
  return Object.fromEntries(sortedBy(entries, ([name]) => name));
}

export function mapValuesOf<T, U>(table: ByName<T>, change: (value: T) => U): ByName<U> {
  return Object.fromEntries(Object.entries(table).map(([name, value]) => [name, change(value)]));
}

/** A copy of a node in which `change` has replaced each schema directly inside it. */
export function mapNodesIn(node: LockedNode, change: (child: Locked) => Locked): LockedNode {
  const members = Object.entries(node).map(([keyword, value]): [string, unknown] => {
    if (/^(anyOf|allOf|prefixItems)$/.test(keyword)) return [keyword, (value as Locked[]).map(change)];
    if (/^(properties|patternProperties)$/.test(keyword))
      return [keyword, mapValuesOf(value as ByName<Locked>, change)];
    const isSchema = /^(additionalProperties|items|not|contains|propertyNames|if|then|else)$/.test(keyword);
    return [keyword, isSchema ? change(value as Locked) : value];
  });
  return { ...node, ...Object.fromEntries(members) };
}
