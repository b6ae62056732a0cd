export type Fields = Record<string, unknown>;
export type Path = readonly (string | number)[];

export function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

/** Reads getters too, but never `constructor` and its kin from a prototype. */
export function getField(object: unknown, name: string): unknown {
  if (!isRecord(object)) return undefined;
  return name in Object.prototype && !Object.hasOwn(object, name) ? undefined : object[name];
}

/** Sets an own field whatever its name; `undefined` removes it. */
export function setField(object: Fields, name: string, value: unknown): void {
  if (value === undefined) delete object[name];
  else if (name !== '__proto__') object[name] = value;
  else Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
}

export function valueAt(value: unknown, path: Path): unknown {
  return path.reduce(
    (parent, key) => (isList(parent) ? parent[Number(key)] : getField(parent, String(key))),
    value,
  );
}

/** What `toJSON` makes of a value. A Date stays a Date, since its schema decides how it is written. */
export function unwrap(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' ? toJSON.call(value) : value;
}

export function pointerOf(path: Path): string {
  return path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

export function pathOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** Text that is equal exactly for values that are equal as JSON, whatever their key order. */
export function canonical(wrapped: unknown): string {
  const value = unwrap(wrapped);
  if (isList(value)) return `[${value.map(canonical).join()}]`;
  if (typeof value === 'bigint') return String(value);
  if (!isRecord(value) || value instanceof Date) return JSON.stringify(value) ?? '';
  const names = Object.keys(value).filter((name) => value[name] !== undefined);
  return `{${names
    .sort()
    .map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`)
    .join()}}`;
}

export function sameValue(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (typeof left === 'string' && typeof right === 'string') return false;
  if (!isPlainObject(left) || !isPlainObject(right) || left.toJSON || right.toJSON)
    return canonical(left) === canonical(right);
  const isIn = (one: Fields, other: Fields, name: string): boolean =>
    one[name] === undefined || getField(other, name) !== undefined;
  return (
    Object.keys(left).every(
      (name) => isIn(left, right, name) && sameValue(left[name], getField(right, name)),
    ) && Object.keys(right).every((name) => isIn(right, left, name))
  );
}

/** Calls `create` at most once. */
export function lazy<T>(create: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: create() }).value;
}

interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function remember<K, V>(store: Store<K, V>, key: K, create: () => V): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

/** A cache for keys that clients choose: it skips long keys, and starts afresh when full. */
export class BoundedCache<V> implements Store<string, V> {
  private static readonly MAX_ENTRIES = 500;
  private static readonly MAX_KEY_LENGTH = 512;
  private readonly entries = new Map<string, V>();

  get(key: string): V | undefined {
    return this.entries.get(key);
  }

  set(key: string, value: V): void {
    if (key.length > BoundedCache.MAX_KEY_LENGTH) return;
    if (this.entries.size >= BoundedCache.MAX_ENTRIES) this.entries.clear();
    this.entries.set(key, value);
  }
}

/** An object made by a literal or by `JSON.parse`, in this realm or another, such as Jest's. */
export function isPlainObject(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** An object's fields as a response shows them; undefined for what is written as text, such as a Date or a Decimal. */
export function recordOf(value: unknown): Fields | undefined {
  if (!isRecord(value) || ArrayBuffer.isView(value)) return undefined;
  const shown = unwrap(value);
  return isRecord(shown) && !(shown instanceof Date) ? shown : undefined;
}

/** The same for a list. */
export function elementsOf(value: unknown): readonly unknown[] | undefined {
  const shown = unwrap(value);
  return isList(shown) ? shown : undefined;
}

/** The result, or undefined if it throws. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function base64Of({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  if (typeof Buffer === 'function') return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
  return btoa(
    Array.from(new Uint8Array(buffer, byteOffset, byteLength), (byte) => String.fromCharCode(byte)).join(''),
  );
}
