// One run of a schema library on a value that is partly stored, and may lack its read-only fields.
import type { Picker } from '../compile/picker.js';
import { inside, type Edited } from '../edits/change.js';
import { Mistake } from '../errors.js';
import { partOf, trusting } from '../schema/libraries/index.js';
import { firstIssuesOfLarge } from '../schema/libraries/large.js';
import { runWholeRules } from '../schema/libraries/whole-rules.js';
import { fieldsOf, WHOLE_RULES, type Shape } from '../schema/shape.js';
import { issuesAt, runStandard, type Embedded, type Issue, type StandardSchema } from '../schema/standard.js';
import { attempt, getField, isPlainObject, lazy, pointerOf, setField, type Path } from '../values.js';
import { mapChildren, withStoredParts } from './edited.js';
import { shapeFor } from './keys.js';
import { editedIn, knownFaults } from './known-faults.js';
import { isMadeUp, prepare, type Input } from './library-input.js';
import { ReadBudget } from './read-budget.js';

interface Outcome {
  readonly input: unknown;
  readonly state: Input;
  /** Meaningless unless the library found no fault at all. */
  readonly output: unknown;
  readonly issues: Issue[];
  /** The issues of made-up values, which are no client's. */
  readonly strays: Issue[];
}

export function runLibrary(
  { library, shape }: Embedded,
  value: unknown,
  edited: Edited,
  stored: unknown,
  picker: Picker,
): { value: unknown; issues: Issue[] } {
  const trusted = trusting(library);
  const run = (given: unknown, how: Edited, refused: readonly Path[] = []): Outcome => {
    const state: Input = {
      picker,
      standIns: new Map(),
      isTrusted: !!trusted,
      refused,
      budget: new ReadBudget(),
    };
    const input = prepare(shape, given, how, [], state);
    const result = (!trusted && firstIssuesOfLarge(library, input)) || runStandard(trusted ?? library, input);
    state.budget.close();
    const [issues, strays]: [Issue[], Issue[]] = [[], []];
    for (const issue of result.issues) (isMadeUp(issue.path, input, state) ? strays : issues).push(issue);
    return { input, state, output: result.value, issues, strays };
  };
  const outputOf = (outcome: Outcome, how: Edited, found: Issue[]): unknown =>
    outcome.issues.length + outcome.strays.length === 0
      ? outcome.output
      : new Parts(picker, found).parse(library, shape, outcome.input, how, []);

  let outcome = run(value, edited);
  const ofStored = lazy(() => attempt(() => run(stored, undefined)));
  const isKnown = knownFaults(library, outcome.input, edited, () => ofStored()?.issues ?? []);
  if (outcome.issues.length > 0 && outcome.issues.every(isKnown))
    outcome = run(
      value,
      edited,
      outcome.issues.map(({ path }) => path).filter((path) => !path.reduce(inside, edited)),
    );
  const issues = outcome.issues.filter((issue) => !isKnown(issue));
  if (issues.length > 0) return { value, issues };

  const { input, state, strays } = outcome;
  if (strays.length > 0 && !trusted && shape.keywords[WHOLE_RULES])
    throw new Mistake(
      `its schema library refuses the value that Backcast made up for ${pointerOf(strays[0]!.path)}, and so skips the checks and transforms of the whole object. Give that field an example that it accepts.`,
    );
  const output = outputOf(outcome, edited, issues);
  const unedited = lazy(() => attempt(() => outputOf(ofStored()!, undefined, [])));
  return {
    value: withStoredParts({ value, edited, input, output, unedited, standIns: state.standIns }),
    issues: issues.filter(({ path }) => !isMadeUp(path, input, state)),
  };
}

/** A library that found any fault returns no value, even if no fault was the client's. So each part is asked alone. */
class Parts {
  constructor(
    private readonly picker: Picker,
    private readonly issues: Issue[],
  ) {}

  parse(
    library: StandardSchema | undefined,
    shape: Shape,
    value: unknown,
    edited: Edited,
    path: Path,
  ): unknown {
    const member = (inner: Shape, child: unknown, key: string | number): unknown => {
      const own = inside(edited, key);
      if (!own && child !== undefined) return child;
      const part = library && partOf(library, key);
      const result = part && attempt(() => runStandard(part, child));
      if (result?.issues.length === 0) return result.value;
      if (child === undefined) return structuredClone(inner.keywords.default);
      // The library may have stopped before it came to this fault.
      if (result && typeof child !== 'object') this.issues.push(...issuesAt([...path, key], result.issues));
      return this.parse(part, inner, child, own, [...path, key]);
    };
    const found = shapeFor(shape, value, this.picker);
    const copy = found ? mapChildren(found, value, member) : value;
    if (!found || !isPlainObject(copy)) return copy;
    for (const [name, field] of fieldsOf(found))
      if (getField(copy, name) === undefined) setField(copy, name, member(field, undefined, name));
    if (!library) return copy;
    const whole = runWholeRules(library, copy, { isEdited: editedIn(edited) });
    this.issues.push(...issuesAt(path, whole.issues));
    return whole.value;
  }
}
