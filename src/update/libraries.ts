import type { Compiler } from '../compile/compiler.js';
import { wireIfAble } from '../compile/runtime.js';
import type { Change } from '../edits/change.js';
import { fieldIn } from '../edits/stored.js';
import { BackcastError, blame, MAX_ISSUES } from '../errors.js';
import { flagged } from '../schema/marks.js';
import {
  ENCODE,
  fieldOf,
  fieldsOf,
  itemOf,
  NATIVE,
  OMITTED,
  WHOLE_RULES,
  type Definition,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import { standInFor } from '../schema/stand-in.js';
import {
  embeddedIn,
  nativeOf,
  runStandard,
  SETTLED,
  type Embedded,
  type Issue,
  type StandardSchema,
} from '../schema/standard.js';
import { firstIssuesOfLarge } from '../schema/libraries/large.js';
import { partOf, trusting } from '../schema/libraries/index.js';
import {
  attempt,
  elementsOf,
  getField,
  isList,
  isPlainObject,
  isRecord,
  pointerOf,
  recordOf,
  setField,
  valueAt,
  type Fields,
  type Path,
} from '../values.js';
import { shapeFor } from './keys.js';
import { stateOf } from './state.js';

/** How a part of the newest value came about: it is new, it was edited so, or, if undefined, it is as stored. */
export type Edited = Change | 'new' | undefined;

function inside(edited: Edited, key: string | number): Edited {
  if (typeof edited !== 'object') return edited;
  if (edited.kind === 'list') return edited.items[Number(key)]?.change;
  if (edited.kind !== 'object' || edited.isNew) return 'new';
  const inner = edited.fields.get(String(key));
  return inner?.kind === 'hidden' ? undefined : inner;
}

const startsWith = (path: Path, start: Path): boolean =>
  start.every((key, depth) => String(key) === String(path[depth]));

/** What a library is given for a value, and where that is made up. */
interface Input {
  readonly standIns: Path[];
  /** The library lets stored fields pass as they are. */
  readonly isTrusted: boolean;
  /** Stored parts that it refuses, which would make it skip the checks and transforms around them. */
  readonly refused: readonly Path[];
}

/** Runs each schema library's own `validate` on the parts of a newest value that it describes. */
export class Libraries {
  readonly issues: Issue[] = [];

  constructor(private readonly compiler: Compiler) {}

  apply(shape: Shape, value: unknown, edited: Edited, stored: unknown, path: Path): unknown {
    if (!edited || value === undefined || this.issues.length >= MAX_ISSUES) return value;
    // The null may be allowed by the JSON Schema around the library's.
    const embedded = value === null ? undefined : embeddedIn(shape);
    const parts = shape.kind === 'ref' ? shape.target.parts : [];
    const isWhole = embedded?.shape.kind === 'ref' && embedded.shape.target.parts === parts;
    // Each part of an `allOf` has a library of its own, unless one library wrote them all.
    if (
      !isWhole &&
      parts.some((part) => embeddedIn(part) ?? (part.kind === 'ref' && this.libraryOf(part.target)))
    )
      return parts.reduce<unknown>((result, part) => this.apply(part, result, edited, stored, path), value);
    if (embedded) return this.validate('A nested schema', embedded, value, edited, stored, path);
    if (shape.kind === 'ref') {
      const { name, shape: newest } = shape.target;
      const library = this.libraryOf(shape.target);
      if (!library) return this.apply(newest, value, edited, stored, path);
      // An `omit`, `pick` or `partial` lacks fields that the original's checks across fields may need.
      if (this.compiler.catalog.originalOf(shape.target))
        return this.byFields(name, { library, shape: newest }, value, edited, stored, path);
      return this.validate(name, { library, shape: newest }, value, edited, stored, path);
    }
    if (shape.kind === 'union') {
      const branch = shape.branches[this.compiler.newestPicker.pick(shape, value)] ?? shape.branches[0]!;
      return this.apply(branch, value, edited, stored, path);
    }
    if (typeof value !== 'object') return nativeOf(shape, value);
    return mapChildren(shape, value, (inner, child, key) =>
      this.apply(inner, child, inside(edited, key), storedAt(edited, stored, key), [...path, key]),
    );
  }

  private libraryOf(definition: Definition): StandardSchema | undefined {
    const { catalog } = this.compiler;
    const original = catalog.originalOf(definition);
    return original ? this.libraryOf(original) : catalog.libraryOf(definition);
  }

  private byFields(
    name: string,
    { library, shape }: Embedded,
    value: unknown,
    edited: Edited,
    stored: unknown,
    path: Path,
  ): unknown {
    const object = shapeFor(shape, value, this.compiler.newestPicker);
    if (!object) return value;
    return mapChildren(object, value, (field, child, key) => {
      const [part, own] = [partOf(library, key), inside(edited, key)];
      if (!own || flagged(field, OMITTED)) return child;
      if (!part)
        throw new Error(
          `${name}: the schema of '${key}' cannot be told from its original's. Declare the model with a schema of its own.`,
        );
      return this.validate(name, { library: part, shape: field }, child, own, storedAt(edited, stored, key), [
        ...path,
        key,
      ]);
    });
  }

  private validate(
    name: string,
    { library, shape }: Embedded,
    value: unknown,
    edited: Edited,
    stored: unknown,
    path: Path,
  ): unknown {
    const trusted = trusting(library);
    const run = (
      given: unknown,
      how: Edited,
      refused: readonly Path[],
    ): { value: unknown; issues: Issue[]; all: number; input: unknown; standIns: Path[] } => {
      const state: Input = { standIns: [], isTrusted: !!trusted, refused };
      const input = this.prepare(shape, given, how, [], state);
      const result = blame(
        'InvalidSchema',
        name,
        () => (!trusted && firstIssuesOfLarge(library, input)) || runStandard(trusted ?? library, input),
      );
      const issues = result.issues.filter(
        (issue) => !state.standIns.some((standIn) => startsWith(issue.path, standIn)),
      );
      return { value: result.value, issues, all: result.issues.length, input, standIns: state.standIns };
    };
    const isAsStored = (issue: Issue): boolean => !issue.path.reduce(inside, edited);
    const signature = (issue: Issue): string =>
      `${issue.path.filter((key) => !/^\d+$/.test(String(key))).join('/')} ${issue.detail}`;

    let result = run(value, edited, []);
    // What was wrong with a stored field already is not the client's doing. A rule across fields that breaks now is.
    const known = new Set(
      result.issues.some(isAsStored) ? run(stored, undefined, []).issues.map(signature) : [],
    );
    const isKnown = (issue: Issue): boolean => isAsStored(issue) && known.has(signature(issue));
    if (result.issues.length > 0 && result.issues.every(isKnown))
      result = run(
        value,
        edited,
        result.issues.map((issue) => issue.path),
      );
    const issues = result.issues.filter((issue) => !isKnown(issue));
    if (issues.length > 0) {
      this.issues.push(
        ...issues.slice(0, MAX_ISSUES).map((issue) => ({ ...issue, path: [...path, ...issue.path] })),
      );
      return value;
    }

    if (result.all > 0 && !trusted && shape.keywords[WHOLE_RULES])
      throw new BackcastError(
        'InvalidSchema',
        `${name}: its schema library refuses the value that Backcast made up for ${result.standIns.map(pointerOf).join(', ')}, and so skips the checks and transforms of the whole object. Give that field an example that it accepts.`,
      );
    const output = result.all > 0 ? this.byParts(library, shape, result.input) : result.value;
    for (const at of result.standIns) {
      const holder = valueAt(output, at.slice(0, -1));
      if (isRecord(holder)) Reflect.deleteProperty(holder, at.at(-1)!);
    }
    return restore(output, value, edited);
  }

  /** What the library expects: dates and bigints as such, no undeclared field, and something for each read-only one. */
  private prepare(
    shape: Shape,
    value: unknown,
    edited: Edited,
    path: (string | number)[],
    state: Input,
  ): unknown {
    if (
      !edited &&
      state.refused.some((refused) => refused.length === path.length && startsWith(path, refused))
    ) {
      state.standIns.push([...path]);
      return standInFor(shape);
    }
    const encode = shape.keywords[ENCODE] as ((stored: unknown) => unknown) | undefined;
    if (encode && !edited) return attempt(() => encode(value));
    const found = shapeFor(shape, value, this.compiler.newestPicker);
    if (!found) return value;
    const native = found.keywords[NATIVE];
    if (typeof value !== 'object' && typeof value !== 'bigint') return nativeOf(found, value);
    // A Date, an ObjectId or a bigint where the library takes text.
    if (!isList(value) && !recordOf(value))
      return !native && found.types?.includes('string') ? wireIfAble(value, found) : value;
    if (!found.types && !found.fields) return value;

    const settled = new Set<string>();
    const copy = mapChildren(found, value, (inner, child, key) => {
      const own = inside(edited, key);
      if (!own && state.isTrusted && typeof key === 'string' && found.fields?.has(key) && settled.add(key))
        return child;
      path.push(key);
      const prepared = this.prepare(inner, child, own, path, state);
      path.pop();
      return prepared;
    });
    if (isList(copy)) return copy;

    const object = copy as Fields;
    for (const name of Object.keys(object)) if (!fieldOf(found, name)) delete object[name];
    for (const [name, field] of fieldsOf(found)) {
      const isOurs = flagged(field, 'readOnly') || !inside(edited, name);
      if (!found.required?.has(name) || !isOurs || getField(object, name) !== undefined) continue;
      setField(object, name, standInFor(field));
      state.standIns.push([...path, name]);
      settled.add(name);
    }
    return state.isTrusted && settled.size > 0 ? Object.assign(object, { [SETTLED]: settled }) : object;
  }

  /** A library that found any fault returns no value, even if no fault was the client's. So each part is asked alone. */
  private byParts(library: StandardSchema | undefined, shape: Shape, value: unknown): unknown {
    const parse = (inner: Shape, child: unknown, key: string | number): unknown => {
      const part = library && partOf(library, key);
      const result = part && attempt(() => runStandard(part, child));
      if (result?.issues.length === 0) return result.value;
      return child === undefined ? structuredClone(inner.keywords.default) : this.byParts(part, inner, child);
    };
    const found = shapeFor(shape, value, this.compiler.newestPicker);
    const copy = found ? mapChildren(found, value, parse) : value;
    for (const [name, field] of found && isPlainObject(copy) ? fieldsOf(found) : []) {
      if (getField(copy, name) === undefined) setField(copy as Fields, name, parse(field, undefined, name));
    }
    return copy;
  }
}

function storedAt(edited: Edited, stored: unknown, key: string | number): unknown {
  if (typeof edited !== 'object') return undefined;
  return edited.kind === 'list'
    ? elementsOf(stored)?.[edited.items[Number(key)]?.from ?? -1]
    : fieldIn(stored, String(key));
}

function mapChildren(
  shape: ValueShape,
  value: unknown,
  visit: (shape: Shape, value: unknown, key: string | number) => unknown,
): unknown {
  if (isList(value)) return value.map((item, index) => visit(itemOf(shape, index), item, index));
  if (!recordOf(value) || (!shape.types && !shape.fields)) return value;
  const copy = stateOf(value, shape);
  for (const name of Object.keys(copy)) {
    const field = fieldOf(shape, name);
    if (field && copy[name] !== undefined) setField(copy, name, visit(field, copy[name], name));
  }
  return copy;
}

/** Puts back what the library stripped, and the stored parts, which it must not transform twice. */
function restore(output: unknown, value: unknown, edited: Edited): unknown {
  if (!edited && value !== undefined) return value;
  if (isList(output) && isList(value) && output.length === value.length)
    return typeof value[0] === 'object' || edited !== 'new'
      ? output.map((inner, index) => restore(inner, value[index], inside(edited, index)))
      : output;
  if (!isPlainObject(output) || !isPlainObject(value)) return output;
  const restored: Fields = Object.fromEntries(Object.entries(output));
  for (const [name, inner] of Object.entries(value))
    setField(
      restored,
      name,
      Object.hasOwn(output, name) ? restore(output[name], inner, inside(edited, name)) : inner,
    );
  return restored;
}
