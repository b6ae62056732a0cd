import type { Compiler } from '../compile/compiler.js';
import { inside, type Edited } from '../edits/change.js';
import { blame, MAX_ISSUES } from '../errors.js';
import { partOf } from '../schema/libraries/index.js';
import { needsSplitting } from '../schema/libraries/split.js';
import { runWholeRules } from '../schema/libraries/whole-rules.js';
import { flagged, isTaken } from '../schema/marks.js';
import { fieldOf, fieldsOf, OMITTED, type Definition, type Shape } from '../schema/shape.js';
import {
  defaultOf,
  embeddedIn,
  issuesAt,
  nativeOf,
  type Embedded,
  type Issue,
  type StandardSchema,
} from '../schema/standard.js';
import {
  attempt,
  getField,
  isList,
  isRecord,
  lazy,
  setField,
  valueAt,
  type Fields,
  type Path,
} from '../values.js';
import { mapChildren, withStoredParts, storedAt } from './edited.js';
import { shapeFor } from './keys.js';
import { editedIn } from './known-faults.js';
import { runLibrary } from './library-run.js';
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
        return this.byFields(
          name,
          { library, shape: newest },
          value,
          edited,
          stored,
          path,
          this.compiler.catalog.isPartial(shape.target),
        );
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
    this.issues.push(...issuesAt(path, issues.slice(0, MAX_ISSUES)));
  }

  private libraryOf(definition: Definition): StandardSchema | undefined {
    const { catalog } = this.compiler;
    const original = catalog.originalOf(definition);
    return original ? this.libraryOf(original) : catalog.libraryOf(definition);
  }

  private validate(
    name: string,
    schema: Embedded,
    value: unknown,
    edited: Edited,
    stored: unknown,
    path: Path,
  ): unknown {
    if (typeof value === 'object' && value !== null && needsSplitting(schema.library, schema.shape)) {
      const faults = this.issues.length;
      const split = attempt(() => ({ value: this.byFields(name, schema, value, edited, stored, path) }));
      const isAbsent = (issue: Issue): boolean => valueAt(value, issue.path.slice(path.length)) === undefined;
      if (split && !this.issues.slice(faults).some(isAbsent)) return split.value;
      // A transform or a later schema of the pipe cannot do without a read-only field, so it gets a made-up one.
      this.issues.length = faults;
    }
    const result = blame('InvalidSchema', name, () =>
      runLibrary(schema, value, edited, stored, this.compiler.newestPicker),
    );
    this.report(result.issues, path);
    return result.value;
  }

  /** Parses each field alone, and then runs the object's own checks and transforms. */
  private byFields(
    name: string,
    { library, shape }: Embedded,
    value: unknown,
    edited: Edited,
    stored: unknown,
    path: Path,
    isPartial = false,
  ): unknown {
    const object = shapeFor(shape, value, this.compiler.newestPicker);
    if (!object) return value;
    const faults = this.issues.length;
    const fields = fieldsOf(object);
    const parsed = mapChildren(object, value, (field, child, key) => {
      const own = inside(edited, key);
      const isExtra = object.fields && !fields.has(String(key));
      if (!own || isExtra || !isTaken(field) || this.issues.length >= MAX_ISSUES) return child;
      const part = partOf(library, key);
      if (!part)
        throw new Error(
          `${name}: the schema of '${key}' cannot be told from its original's. Declare the model with a schema of its own.`,
        );
      return this.validate(name, { library: part, shape: field }, child, own, storedAt(edited, stored, key), [
        ...path,
        key,
      ]);
    });
    if (this.issues.length > faults) return parsed;

    for (const [key, field] of isPartial || !isRecord(parsed) ? [] : fields) {
      if (getField(parsed, key) !== undefined || flagged(field, OMITTED)) continue;
      const fallback = defaultOf(partOf(library, key), field);
      if (fallback !== undefined) setField(parsed as Fields, key, fallback);
    }
    const isUnknown = (key: string): boolean => fields.has(key) && (isPartial || !isTaken(fields.get(key)!));
    // The library knows nothing of a stored column that its schema does not declare.
    const declared = (given: unknown): unknown =>
      isRecord(given)
        ? Object.fromEntries(Object.entries(given).filter(([key]) => fieldOf(object, key)))
        : given;
    const rules = (given: unknown, how: Edited): ReturnType<typeof runWholeRules> =>
      runWholeRules(library, given, { isUnknown, isEdited: editedIn(how) });
    const input = declared(parsed);
    const { value: output, issues } = blame('InvalidSchema', name, () => rules(input, edited));
    this.report(issues, path);
    const unedited = lazy(() =>
      attempt(() => rules(declared(isList(stored) ? stored : stateOf(stored, object)), undefined).value),
    );
    return withStoredParts({ value: parsed, edited, input, output, unedited });
  }
}
