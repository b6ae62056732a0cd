import type { Compiler } from '../compile/compiler.js';
import { inside, type Edited } from '../edits/change.js';
import { BackcastError, blame, MAX_ISSUES } from '../errors.js';
import { partOf, trusting } from '../schema/libraries/index.js';
import { firstIssuesOfLarge } from '../schema/libraries/large.js';
import { runWholeRules } from '../schema/libraries/whole-rules.js';
import { flagged, isTaken } from '../schema/marks.js';
import { fieldsOf, OMITTED, WHOLE_RULES, type Definition, type Shape } from '../schema/shape.js';
import {
  defaultOf,
  embeddedIn,
  nativeOf,
  runStandard,
  type Embedded,
  type Issue,
  type StandardSchema,
} from '../schema/standard.js';
import {
  attempt,
  getField,
  isPlainObject,
  isRecord,
  pointerOf,
  setField,
  valueAt,
  type Fields,
  type Path,
} from '../values.js';
import { mapChildren, restore, storedAt } from './edited.js';
import { shapeFor } from './keys.js';
import { prepare, startsWith, type Input } from './library-input.js';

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
        return this.byFields(shape.target, { library, shape: newest }, value, edited, stored, path);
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

  private report(issues: readonly Issue[], path: Path): void {
    for (const issue of issues.slice(0, MAX_ISSUES))
      this.issues.push({ ...issue, path: [...path, ...issue.path] });
  }

  private libraryOf(definition: Definition): StandardSchema | undefined {
    const { catalog } = this.compiler;
    const original = catalog.originalOf(definition);
    return original ? this.libraryOf(original) : catalog.libraryOf(definition);
  }

  private byFields(
    definition: Definition,
    { library, shape }: Embedded,
    value: unknown,
    edited: Edited,
    stored: unknown,
    path: Path,
  ): unknown {
    const object = shapeFor(shape, value, this.compiler.newestPicker);
    if (!object) return value;
    const { name } = definition;
    const faults = this.issues.length;
    const parsed = mapChildren(object, value, (field, child, key) => {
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
    if (!isRecord(parsed) || this.issues.length > faults) return parsed;

    const fields = fieldsOf(object);
    const isPartial = this.compiler.catalog.isPartial(definition);
    for (const [key, field] of isPartial ? [] : fields) {
      if (getField(parsed, key) !== undefined || flagged(field, OMITTED)) continue;
      const fallback = defaultOf(partOf(library, key), field);
      if (fallback !== undefined) setField(parsed, key, fallback);
    }
    const isUnknown = (key: string): boolean => fields.has(key) && (isPartial || !isTaken(fields.get(key)!));
    const whole = blame('InvalidSchema', name, () => runWholeRules(library, parsed, isUnknown));
    const isKnown = knownFaults(whole.issues, edited, () =>
      isRecord(stored) ? runWholeRules(library, stored, isUnknown).issues : [],
    );
    this.report(
      whole.issues.filter((issue) => !isKnown(issue)),
      path,
    );
    return restore(whole.value, parsed, edited);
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
      const state: Input = {
        picker: this.compiler.newestPicker,
        standIns: [],
        isTrusted: !!trusted,
        refused,
      };
      const input = prepare(shape, given, how, [], state);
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
    let result = run(value, edited, []);
    const isKnown = knownFaults(result.issues, edited, () => run(stored, undefined, []).issues);
    if (result.issues.length > 0 && result.issues.every(isKnown))
      result = run(
        value,
        edited,
        result.issues.map((issue) => issue.path),
      );
    const issues = result.issues.filter((issue) => !isKnown(issue));
    if (issues.length > 0) {
      this.report(issues, path);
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

/** What was wrong with a stored field already is not the client's doing. A rule across fields that breaks now is. */
function knownFaults(
  issues: readonly Issue[],
  edited: Edited,
  ofStored: () => Issue[],
): (issue: Issue) => boolean {
  const isAsStored = (issue: Issue): boolean => !issue.path.reduce(inside, edited);
  const signature = (issue: Issue): string =>
    `${issue.path.filter((key) => !/^\d+$/.test(String(key))).join('/')} ${issue.detail}`;
  const known = new Set(issues.some(isAsStored) ? ofStored().map(signature) : []);
  return (issue) => isAsStored(issue) && known.has(signature(issue));
}
