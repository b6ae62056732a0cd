import type { JsonType, Side } from '../../../schema/shape.js';
import { sameValue } from '../../../values.js';

export const LOCK_FORMAT = 1;

/** JSON Schema, less its annotations. `$ref` holds the name of a model or a definition. */
export interface LockedNode {
  readonly $ref?: string;
  readonly anyOf?: readonly Locked[];
  readonly type?: JsonType | readonly JsonType[];
  readonly enum?: readonly unknown[];
  readonly properties?: Table<Locked>;
  readonly required?: readonly string[];
  readonly patternProperties?: Table<Locked>;
  readonly additionalProperties?: Locked;
  readonly prefixItems?: readonly Locked[];
  readonly items?: Locked;
  /** Rules that only a validator reads, such as `not`. */
  readonly allOf?: readonly Locked[];
  readonly readOnly?: true;
  readonly writeOnly?: true;
  /** `had` made the field: it is sent, and ignored when it comes back. */
  readonly computed?: true;
  /** The models that were merged into this schema, and whose steps it runs. */
  readonly refines?: readonly string[];
  readonly [constraint: string]: unknown;
}

export type Locked = LockedNode | false;
export type Table<T> = Readonly<Record<string, T>>;

/** Oldest first. An entry holds from its version until the next entry; one with nothing but `since` ends the run. */
export type History<T> = readonly (Partial<T> & { readonly since: string })[];

export interface LockedSchema {
  readonly schema: Locked;
  /** Only where a body is read by another schema than a response is written by. */
  readonly request?: Locked;
}

export interface LockedRoute {
  readonly returns?: Locked;
  readonly accepts?: Locked;
  readonly errors?: Table<Locked>;
  readonly formats: readonly string[];
  readonly bodyFormats?: readonly string[];
  /** Only where media types name the model. */
  readonly mediaTypes?: readonly string[];
  readonly older?: readonly unknown[];
}

export interface LockedOutput {
  readonly sent: unknown;
  /** What `sent` comes to if a client posts it, as the newest version shows it. Only where that loses something. */
  readonly readBack?: unknown;
  /** It could not be posted, as when a converter has no `up`. */
  readonly oneWay?: true;
}

export interface LockedExample {
  readonly value: unknown;
  readonly versions: History<LockedOutput>;
}

export interface LockedVersion {
  readonly label: string;
  readonly sunset?: string;
}

/** Format 1 of backcast.lock.json. Every later release must read it. */
export interface Lock {
  readonly lockFormat: number;
  readonly versions: readonly LockedVersion[];
  /** Null if a function gives it. */
  readonly defaultVersion: string | null;
  readonly versionNamedBy: readonly string[];
  readonly versionHeader: string;
  /** The default first. */
  readonly formats: readonly { readonly name: string; readonly mediaTypes: readonly string[] }[];
  readonly limits: Table<number>;
  readonly routes: Table<History<LockedRoute>>;
  readonly models: Table<History<LockedSchema>>;
  readonly definitions: Table<History<LockedSchema>>;
  readonly examples: Table<readonly LockedExample[]>;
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

/** What a lock says of one version. */
export class Contract {
  readonly routes: ReadonlyMap<string, LockedRoute>;
  readonly models: ReadonlyMap<string, LockedSchema>;
  private readonly definitions: ReadonlyMap<string, LockedSchema>;

  constructor(
    readonly lock: Lock,
    readonly label: string,
  ) {
    const current = <T>(table: Table<History<T>>): Map<string, T> =>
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

  /** The names that some schemas lead to, at any depth. */
  reachedFrom(roots: readonly (Locked | undefined)[], side: Side): Set<string> {
    const names = new Set<string>();
    const nodes = new Set(roots);
    for (const node of nodes) {
      if (!node) continue;
      for (const name of [node.$ref ?? [], node.refines ?? []].flat()) {
        names.add(name);
        nodes.add(this.schema(name, side));
      }
      for (const child of nodesIn(node)) nodes.add(child);
    }
    return names;
  }

  /** The names that the routes lead to on one side. */
  onRoutes(side: Side): Set<string> {
    const roots = [...this.routes.values()].flatMap(({ returns, accepts, errors = {} }) =>
      side === 'request' ? [accepts] : [returns, ...Object.values(errors)],
    );
    return this.reachedFrom(roots, side);
  }
}

function nodesIn(node: LockedNode): (Locked | undefined)[] {
  return [
    ...(node.anyOf ?? []),
    ...Object.values(node.properties ?? {}),
    ...Object.values(node.patternProperties ?? {}),
    ...(node.prefixItems ?? []),
    node.additionalProperties,
    node.items,
  ];
}

/** By code unit, which no locale changes. */
export function sortedBy<T>(items: Iterable<T>, keyOf: (item: T) => string): T[] {
  return [...items]
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((left, right) => Number(left.key > right.key) - Number(left.key < right.key))
    .map(({ item }) => item);
}

export function tableOf<T>(entries: Iterable<readonly [string, T]>): Table<T> {
  return Object.fromEntries(sortedBy(entries, ([name]) => name));
}
