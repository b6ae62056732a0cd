import { inspect } from 'node:util';

/** A key, or an index. In a verb's path, `[]` stands for every index. */
export type Path = readonly (string | number)[];
export const EACH = '[]';

export const isPlain = (value: any): boolean =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** Reads getters too, but not what every object inherits, such as `constructor`. */
export const get = (object: any, name: string | number): any =>
  name in Object.prototype && !Object.hasOwn(object, name) ? undefined : object[name];

export const getAt = (value: any, path: Path): any =>
  path.reduce((inner, name) => (inner == null ? undefined : get(inner, name)), value);

export const objectOf = (entries: (readonly [string, unknown])[]): any =>
  Object.fromEntries(entries.filter(([, value]) => value !== undefined));

export const omit = (object: any, ...names: string[]): any =>
  objectOf(Object.entries(object).filter(([name]) => !names.includes(name)));

/** A copy with `part` at `path`, making objects on the way. Undefined removes the field. */
export function setAt(value: any, [name, ...rest]: Path, part: unknown): any {
  if (name === undefined) return part;
  if (typeof name === 'number') return value.with(name, setAt(value[name], rest, part));
  return objectOf(Object.entries({ ...value, [name]: setAt(getAt(value, [name]), rest, part) }));
}

/** Rebuilds arrays and plain objects around whatever `change` makes of the rest. */
export function mapLeaves(value: any, change: (leaf: any) => unknown): any {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  if (!isPlain(value)) return change(value);
  return objectOf(Object.entries(value).map(([name, field]) => [name, mapLeaves(field, change)]));
}

export const startsWith = (path: Path, start: Path): boolean =>
  start.every((name, depth) => name === path[depth] || (name === EACH && typeof path[depth] === 'number'));

/** The deepest places where two values differ. */
export function differences(left: any, right: any, path: Path = []): Path[] {
  if (Array.isArray(left) && Array.isArray(right) && left.length === right.length)
    return left.flatMap((item, index) => differences(item, right[index], [...path, index]));
  if (isPlain(left) && isPlain(right))
    return Object.keys({ ...left, ...right }).flatMap((name) =>
      differences(get(left, name), get(right, name), [...path, name]),
    );
  const isSame = left instanceof Date && right instanceof Date ? +left === +right : left === right;
  return isSame ? [] : [path];
}

export function deepFreeze<T>(value: T): T {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

export const show = (value: unknown) =>
  inspect(value, { depth: null, breakLength: Infinity, compact: true, maxStringLength: 24 });

/** Names the first difference. Chai's diff takes minutes on strings as long as these. */
export function expectSame(actual: unknown, expected: unknown): void {
  const [path] = differences(actual, expected);
  if (path)
    throw new Error(`At ${show(path)}: ${show(getAt(actual, path))}, not ${show(getAt(expected, path))}`);
}
