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
  lazy,
  pointerOf,
  setField,
  valueAt,
  type Fields,
  type Path,
} from '../values.js';
import { mapChildren, restore, storedAt } from './edited.js';
import { shapeFor } from './keys.js';
import { editedIn, knownFaults } from './known-faults.js';
import { prepare, startsWith, type Input } from './library-input.js';
import { ReadBudget } from './read-budget.js';
import { stateOf } from './state.js';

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
    const rules = (object: unknown, how: Edited): ReturnType<typeof runWholeRules> =>
      runWholeRules(library, object, { isUnknown, isEdited: editedIn(how) });
    const { value: output, issues } = blame('InvalidSchema', name, () => rules(parsed, edited));
    this.report(issues, path);
    const unedited = lazy(() => attempt(() => rules(stateOf(stored, object), undefined).value));
    return restore({ value: parsed, edited, input: parsed, output, unedited });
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
        budget: new ReadBudget(),
      };
      const input = prepare(shape, given, how, [], state);
      const result = blame(
        'InvalidSchema',
        name,
        () => (!trusted && firstIssuesOfLarge(library, input)) || runStandard(trusted ?? library, input),
      );
      state.budget.close();
      const issues = outside(state.standIns, result.issues);
      return { value: result.value, issues, all: result.issues.length, input, standIns: state.standIns };
    };
    let result = run(value, edited, []);
    const ofStored = lazy(() => attempt(() => run(stored, undefined, [])));
    const isKnown = knownFaults(library, result.input, edited, () => ofStored()?.issues ?? []);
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

    if (result.all > result.issues.length && !trusted && shape.keywords[WHOLE_RULES])
      throw new BackcastError(
        'InvalidSchema',
        `${name}: its schema library refuses the value that Backcast made up for ${result.standIns.map(pointerOf).join(', ')}, and so skips the checks and transforms of the whole object. Give that field an example that it accepts.`,
      );
    const { input } = result;
    const parts = new Libraries(this.compiler);
    const output =
      result.all > 0
        ? blame('InvalidSchema', name, () => parts.byParts(library, shape, input, edited, []))
        : result.value;
    this.report(outside(result.standIns, parts.issues), path);
    for (const at of result.standIns) {
      const holder = valueAt(output, at.slice(0, -1));
      if (isRecord(holder)) Reflect.deleteProperty(holder, at.at(-1)!);
    }
    const unedited = lazy(() => {
      const before = ofStored();
      if (!before?.all) return before?.value;
      return attempt(() =>
        new Libraries(this.compiler).byParts(library, shape, before.input, undefined, path),
      );
    });
    return restore({ value, edited, input, output, unedited });
  }

  /** A library that found any fault returns no value, even if no fault was the client's. So each part is asked alone. */
  private byParts(
    library: StandardSchema | undefined,
    shape: Shape,
    value: unknown,
    edited: Edited,
    path: Path,
  ): unknown {
    const parse = (inner: Shape, child: unknown, key: string | number): unknown => {
      const own = inside(edited, key);
      if (!own && child !== undefined) return child;
      const part = library && partOf(library, key);
      const result = part && attempt(() => runStandard(part, child));
      if (result?.issues.length === 0) return result.value;
      // The library may have stopped before it came to this fault.
      if (result && child !== undefined && typeof child !== 'object')
        this.report(result.issues, [...path, key]);
      return child === undefined
        ? structuredClone(inner.keywords.default)
        : this.byParts(part, inner, child, own, [...path, key]);
    };
    const found = shapeFor(shape, value, this.compiler.newestPicker);
    const copy = found ? mapChildren(found, value, parse) : value;
    for (const [name, field] of found && isPlainObject(copy) ? fieldsOf(found) : []) {
      if (getField(copy, name) === undefined) setField(copy as Fields, name, parse(field, undefined, name));
    }
    if (!library || !isPlainObject(copy)) return copy;
    const whole = runWholeRules(library, copy, { isEdited: editedIn(edited) });
    this.report(whole.issues, path);
    return whole.value;
  }
}

function outside(standIns: readonly Path[], issues: readonly Issue[]): Issue[] {
  return issues.filter((issue) => !standIns.some((standIn) => startsWith(issue.path, standIn)));
}
