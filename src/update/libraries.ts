import { blame } from '../errors.js';
import {
  fieldOf,
  fieldsOf,
  flagged,
  itemOf,
  NATIVE,
  resolve,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import {
  embeddedIn,
  runStandard,
  type Embedded,
  type Issue,
  type StandardSchema,
} from '../schema/standard.js';
import { partOf } from '../schema/vendors.js';
import { getField, isList, isRecord, setField, valueAt, type Fields, type Path } from '../values.js';
import { toWire } from '../compile/runtime.js';
import { attempt } from './identities.js';
import type { Stored } from './stored.js';

type Visit = (shape: Shape, value: unknown, stored: unknown, key: string | number) => unknown;

/** Runs each schema library's own `validate` on the parts of a newest value that it describes. */
export class Libraries {
  readonly issues: Issue[] = [];

  constructor(private readonly stored: Stored) {}

  apply(shape: Shape, value: unknown, stored: unknown, path: Path): unknown {
    if (value === stored || value === undefined) return value;
    // The null may be allowed by the JSON Schema around the library's.
    const embedded = value === null ? undefined : embeddedIn(shape);
    const parts = shape.kind === 'ref' ? shape.target.parts : [];
    const isWhole = embedded?.shape.kind === 'ref' && embedded.shape.target.parts === parts;
    // Each part of an `allOf` has a library of its own, unless one library wrote them all.
    if (!isWhole && parts.some((part) => embeddedIn(part) ?? this.libraryOf(part)))
      return parts.reduce<unknown>((result, part) => this.apply(part, result, stored, path), value);
    if (embedded) return this.validate('A nested schema', embedded, value, stored, path);
    if (shape.kind === 'ref') {
      const { name, shape: newest } = shape.target;
      const library = this.libraryOf(shape);
      return library
        ? this.validate(name, { library, shape: newest }, value, stored, path)
        : this.apply(newest, value, stored, path);
    }
    if (shape.kind === 'union')
      return this.apply(this.branch(shape, value) ?? shape.branches[0]!, value, stored, path);
    return this.mapChildren(shape, value, stored, (inner, child, before, key) =>
      this.apply(inner, child, before, [...path, key]),
    );
  }

  private libraryOf(shape: Shape): StandardSchema | undefined {
    return shape.kind === 'ref' ? this.stored.compiler.catalog.libraryOf(shape.target) : undefined;
  }

  private branch(shape: Shape, value: unknown): ValueShape | undefined {
    const found = resolve(shape);
    if (found.kind === 'value') return found;
    const branch = found.branches[this.stored.compiler.newestPicker.pick(found, value)];
    return branch && this.branch(branch, value);
  }

  private counterpart(value: unknown, stored: unknown, key: string | number): unknown {
    if (value === stored) return valueAt(this.stored.contents(stored), [key]);
    return isList(value)
      ? this.stored.list(stored)[this.stored.trail(value).matches?.[Number(key)] ?? -1]
      : this.stored.field(stored, String(key));
  }

  private mapChildren(shape: ValueShape, value: unknown, stored: unknown, visit: Visit): unknown {
    if (isList(value))
      return value.map((item, index) =>
        visit(itemOf(shape, index), item, this.counterpart(value, stored, index), index),
      );
    if (!this.stored.record(value)) return value;
    const copy = this.stored.copy(value, shape);
    for (const name of Object.keys(copy)) {
      const field = fieldOf(shape, name);
      if (field) setField(copy, name, visit(field, copy[name], this.counterpart(value, stored, name), name));
    }
    return copy;
  }

  private validate(
    name: string,
    { library, shape }: Embedded,
    value: unknown,
    stored: unknown,
    path: Path,
  ): unknown {
    const standIns: Path[] = [];
    const input = this.prepare(shape, value, [], standIns);
    const result = blame('InvalidSchema', name, () => runStandard(library, input));
    const isStandIn = (at: Path): boolean =>
      standIns.some((standIn) => standIn.every((key, depth) => String(key) === at[depth]));
    const issues = result.issues.filter(
      (issue) => !isStandIn(issue.path) && !this.isAsStored(value, stored, issue.path),
    );
    this.issues.push(...issues.map((issue) => ({ ...issue, path: [...path, ...issue.path] })));

    if (issues.length > 0) return value;

    const output = result.issues.length > 0 ? this.byParts(library, shape, input) : result.value;
    for (const at of standIns) {
      const holder = valueAt(output, at.slice(0, -1));
      if (isRecord(holder)) Reflect.deleteProperty(holder, at.at(-1)!);
    }
    return this.restore(output, value, stored);
  }

  /** What the library expects: dates and bigints as such, no undeclared field, and something for each read-only one. */
  private prepare(shape: Shape, value: unknown, path: Path, standIns: Path[]): unknown {
    const found = this.branch(shape, value);
    if (!found) return value;
    if (found.keywords[NATIVE] === 'date' && typeof value === 'string') return new Date(value);
    if (found.keywords[NATIVE] === 'bigint' && Number.isInteger(value)) return BigInt(value as number);
    // A stored Date or ObjectId where the library takes text, as it does for a codec.
    if (
      !found.keywords[NATIVE] &&
      found.types?.includes('string') &&
      isRecord(value) &&
      !this.stored.record(value)
    )
      return toWire(this.stored.contents(value), found.keywords.format);
    const copy = this.mapChildren(found, value, undefined, (inner, child, _, key) =>
      this.prepare(inner, child, [...path, key], standIns),
    );
    if (!this.stored.record(value)) return copy;

    const object = copy as Fields;
    for (const name of Object.keys(object)) if (!fieldOf(found, name)) delete object[name];
    for (const [name, field] of fieldsOf(found)) {
      if (!found.required?.has(name) || !flagged(field, 'readOnly') || getField(object, name) !== undefined)
        continue;
      // A field of the wrong type would make the library skip the object's refinements.
      setField(object, name, standInFor(field));
      standIns.push([...path, name]);
    }
    return object;
  }

  /** A library that found any fault returns no value, even if no fault was the client's. So each part is asked alone. */
  private byParts(library: StandardSchema | undefined, shape: Shape, value: unknown): unknown {
    const parse = (inner: Shape, child: unknown, key: string | number): unknown => {
      const part = library && partOf(library, key);
      const result = part && attempt(() => runStandard(part, child));
      if (result?.issues.length === 0) return result.value;
      return child === undefined ? structuredClone(inner.keywords.default) : this.byParts(part, inner, child);
    };
    const found = this.branch(shape, value);
    const copy = found
      ? this.mapChildren(found, value, undefined, (inner, child, _, key) => parse(inner, child, key))
      : value;
    for (const [name, field] of found && this.stored.record(value) ? fieldsOf(found) : []) {
      if (getField(copy, name) === undefined) setField(copy as Fields, name, parse(field, undefined, name));
    }
    return copy;
  }

  private isAsStored(value: unknown, stored: unknown, [key, ...rest]: Path): boolean {
    if (stored === undefined) return false;
    if (value === stored || key === undefined) return value === stored;
    return this.isAsStored(valueAt(value, [key]), this.counterpart(value, stored, key), rest);
  }

  /** Puts back what the library stripped, and the stored parts, which it must not transform twice. */
  private restore(output: unknown, value: unknown, stored: unknown): unknown {
    if (value === stored && stored !== undefined) return stored;
    const child = (inner: unknown, key: string | number): unknown =>
      this.restore(inner, valueAt(value, [key]), this.counterpart(value, stored, key));
    if (isList(output) && isList(value) && output.length === value.length) return output.map(child);
    if (!isRecord(output) || Object.getPrototypeOf(output) !== Object.prototype || !this.stored.record(value))
      return output;
    const restored = { ...output };
    for (const [name, inner] of Object.entries(value as Fields))
      setField(restored, name, Object.hasOwn(output, name) ? child(output[name], name) : inner);
    return restored;
  }
}

function standInFor(field: Shape): unknown {
  const shape = resolve(field);
  if (shape.kind === 'union') return standInFor(shape.branches[0]!);
  const natives: Fields = { date: new Date(0), bigint: 1n };
  const byType: Fields = { string: '', integer: 1, number: 1, boolean: false, array: [] };
  if (shape.types?.[0] !== 'object')
    return (
      shape.values?.[0] ?? natives[String(shape.keywords[NATIVE])] ?? byType[shape.types?.[0] ?? ''] ?? null
    );
  // One level is enough for most, and cannot loop.
  return Object.fromEntries(
    [...fieldsOf(shape)].map(([name, inner]) => [name, inner.kind === 'value' ? standInFor(inner) : null]),
  );
}
