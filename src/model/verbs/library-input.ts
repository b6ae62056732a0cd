import { inside, type Edited } from '../../edits/change.js';
import type { Conversion } from '../../edits/conversion.js';
import { InvalidValueError } from '../../errors.js';
import { partOf } from '../../schema/libraries/index.js';
import { runWholeRules } from '../../schema/libraries/whole-rules.js';
import { flagged } from '../../schema/marks.js';
import { fieldOf, fieldsOf, itemOf, LIBRARY, NATIVE, type Shape } from '../../schema/shape.js';
import {
  defaultOf,
  embeddedIn,
  runStandard,
  type Issue,
  type StandardSchema,
} from '../../schema/standard.js';
import { open, reachesShortOfModels } from '../../schema/walk.js';
import {
  getField,
  isList,
  isPlainObject,
  pointerOf,
  remember,
  setField,
  valueAt,
  type Fields,
  type Path,
} from '../../values.js';

type Visit = (shape: Shape, value: unknown, key: string | number) => unknown;

/** An `up` whose older schema is a library's gets what that library makes of the value, as its types say. */
export function libraryParser(older: Shape): Conversion['parse'] {
  if (!reachesShortOfModels(older, (shape) => LIBRARY in shape.keywords)) return undefined;
  return (value, edited) => validated(older, withNatives(older, value), edited);
}

function mapChildren(shape: Shape, value: unknown, visit: Visit): unknown {
  if (shape.kind !== 'value') return value;
  if (isList(value)) return value.map((item, index) => visit(itemOf(shape, index), item, index));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => {
      const field = fieldOf(shape, name);
      return [name, field ? visit(field, inner, name) : inner];
    }),
  );
}

function withNatives(given: Shape, value: unknown): unknown {
  const shape = open(given);
  if (shape.kind === 'union')
    return shape.branches.reduce((result, branch) => withNatives(branch, result), value);
  const native = shape.keywords[NATIVE];
  if (native === 'date' && typeof value === 'string' && /^\d{4}-\d\d-\d\dT/i.test(value))
    return new Date(value);
  if (native === 'bigint' && Number.isInteger(value)) return BigInt(value as number);
  return mapChildren(shape, value, withNatives);
}

function validated(shape: Shape, value: unknown, edited: Edited): unknown {
  if (isStored(shape, edited)) return value;
  const embedded = value === null || value === undefined ? undefined : embeddedIn(shape);
  return embedded
    ? parsed(embedded.library, embedded.shape, value, edited, [])
    : mapChildren(shape, value, (inner, child, key) => validated(inner, child, inside(edited, key)));
}

const isModel = (shape: Shape): boolean => shape.kind === 'ref' && shape.target.isModel;
const isMarked = (shape: Shape): boolean => flagged(shape, 'readOnly') || flagged(shape, 'writeOnly');
/** The client sent no such value: `down` made it of a stored one, which has been parsed already. */
const isStored = (shape: Shape, edited: Edited): boolean => !edited && isMarked(shape);
const partial = new WeakMap<Shape, boolean>();

/** A library would miss the fields that a client does not send, so a value that may lack some is parsed part by part. */
function parsed(library: StandardSchema, given: Shape, value: unknown, edited: Edited, path: Path): unknown {
  const shape = open(given);
  // A model is validated later.
  if (isModel(shape) || isStored(given, edited)) return value;
  const isPartial = remember(partial, given, () =>
    reachesShortOfModels(given, (inner) => isModel(inner) || isMarked(inner)),
  );
  if (!isPartial || !(isList(value) || isPlainObject(value)))
    return accepted(runStandard(library, value), path);

  let isTold = shape.kind === 'value';
  const parts = mapChildren(shape, value, (inner, child, key) => {
    const part = partOf(library, key);
    isTold &&= !!part;
    return part && child !== undefined
      ? parsed(part, inner, child, inside(edited, key), [...path, key])
      : child;
  });
  if (shape.kind !== 'value' || !isTold) {
    // As in a union, where only the library knows the branch. What is absent is for the JSON Schema to miss.
    const result = runStandard(library, value);
    const issues = result.issues.filter(
      (issue) => issue.path.length > 0 && valueAt(value, issue.path) !== undefined,
    );
    return accepted({ value: reachesShortOfModels(given, isModel) ? value : result.value, issues }, path);
  }
  const fields = fieldsOf(shape);
  for (const [name, field] of isPlainObject(parts) ? fields : []) {
    const fallback =
      getField(parts, name) === undefined && !isMarked(field)
        ? defaultOf(partOf(library, name), field)
        : undefined;
    if (fallback !== undefined) setField(parts as Fields, name, fallback);
  }
  const isUnknown = (name: string): boolean => fields.has(name) && isMarked(fields.get(name)!);
  return accepted(runWholeRules(library, parts, { isUnknown }), path);
}

function accepted({ value, issues: [issue] }: { value: unknown; issues: Issue[] }, path: Path): unknown {
  if (!issue) return value;
  const place = pointerOf([...path, ...issue.path]);
  throw new InvalidValueError(place ? `holds ${place}, which ${issue.detail}` : issue.detail);
}
