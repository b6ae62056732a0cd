import { EACH, get, getAt, isPlain, objectOf, omit, setAt, type Path } from './plain.js';
import { schemaOf, type Field, type Shape } from './shapes.js';

/** One verb, as the plain thing that it does to a value. */
export interface Verb {
  /** The call that tells the library of it. None for what the library does by itself. */
  call?: [name: string, ...parts: unknown[]];
  down(value: any): any;
  up(value: any): any;
}

export interface Converter {
  down(newer: any): any;
  up(older: any): any;
}

/** Changes whatever is at `path`, if anything is. */
function at(value: any, [name, ...rest]: Path, change: (part: any) => any): any {
  if (value === undefined) return undefined;
  if (name === undefined) return change(value);
  if (name === EACH) return Array.isArray(value) ? value.map((item) => at(item, rest, change)) : value;
  return isPlain(value) ? setAt(value, [name], at(get(value, name), rest, change)) : value;
}

const inObject = (value: any, path: Path, change: (object: any) => any) =>
  at(value, path, (part) => (isPlain(part) ? change(part) : part));
const remove = (value: any, path: Path) => at(value, path, () => undefined);

/** Dotted where the names allow it. */
const spell = (path: Path) =>
  path.every((name) => name === EACH || /^[^.[\]]+$/.test(`${name}`))
    ? path.join('.').replaceAll(`.${EACH}`, EACH)
    : path;

export const without = (path: Path, fallback?: unknown): Verb => ({
  call: fallback === undefined ? ['without', spell(path)] : ['without', spell(path), { default: fallback }],
  down: (value) => remove(value, path),
  up: (value) => inObject(value, path.slice(0, -1), (object) => setAt(object, path.slice(-1), fallback)),
});

/** @param existing How many of the objects on the way to `to` the newer version has. */
export function rename(base: Path, from: Path, to: Path, existing = 0, nullable: Path[] = []): Verb {
  const made = to.slice(0, existing + 1);
  const move =
    (source: Path, target: Path, stale: Path[], needed: Path[] = []) =>
    (value: any) =>
      inObject(value, base, (object) => {
        const moved = getAt(object, source);
        const rest = stale.reduce(remove, object);
        if (moved === undefined) return rest;
        const missing = needed.find((path) => !getAt(rest, path));
        if (!missing) return setAt(rest, target, moved);
        const outer = missing.slice(0, -1);
        return getAt(rest, outer) ? rest : setAt(rest, outer, {});
      });
  return {
    call: ['rename', spell([...base, ...from]), spell([...base, ...to])],
    down: move(from, to, [from, made], nullable),
    up: move(to, from, [from, made]),
  };
}

/** A field that repeats the field `source`. */
export function had({ name, shape, required }: Field, source: string): Verb {
  const compute = Object.assign((newer: any) => get(newer, source), {
    toJSON: () => `(newer) => newer[${JSON.stringify(source)}]`,
  });
  return {
    call: ['had', spell([name]), schemaOf(shape), compute, { optional: !required }],
    down: (value) => setAt(value, [name], compute(value)),
    up: (value) => omit(value, name),
  };
}

export function mapValues(path: Path, values: unknown[], table: Map<unknown, unknown>): Verb {
  const older = (value: unknown) => (table.has(value) ? table.get(value) : value);
  const mapping = Object.fromEntries([...table].map(([newer, older]) => [`${newer}`, older]));
  const listed = Object.keys(mapping).map((text) => values.find((value) => `${value}` === text));
  const newer = (value: unknown) =>
    (values.includes(value) && older(value) === value) || ![...table.values()].includes(value)
      ? value
      : listed.find((candidate) => older(candidate) === value);
  return {
    call: ['mapValues', spell(path), mapping],
    down: (value) => at(value, path, older),
    up: (value) => at(value, path, newer),
  };
}

/** With an empty path, `convert`. */
export function retype(path: Path, shape: Shape, { down, up }: Converter): Verb {
  const parts = [schemaOf(shape), { down, up }];
  return {
    call: path.length === 0 ? ['convert', ...parts] : ['retype', spell(path), ...parts],
    down: (value) => at(value, path, down),
    up: (value) => at(value, path, up),
  };
}

export function replace(names: string[], fields: Field[], { down, up }: Converter): Verb {
  const olderNames = fields.map(({ name }) => name);
  const swap = (inputs: string[], convert: (given: any) => any) => (value: any) => {
    const given = objectOf(inputs.map((name) => [name, get(value, name)]));
    const outputs = Object.keys(given).length > 0 ? Object.entries(convert(given)) : [];
    return objectOf([...Object.entries(omit(value, ...names, ...olderNames)), ...outputs]);
  };
  return {
    call: [
      'replace',
      names,
      objectOf(fields.map(({ name, shape }) => [name, schemaOf(shape)])),
      { down, up },
    ],
    down: swap(names, down),
    up: swap(olderNames, up),
  };
}
