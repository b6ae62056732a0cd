import { InvalidValueError } from '../../errors.js';
import { fieldOf, itemOf, LIBRARY, NATIVE, type Shape } from '../../schema/shape.js';
import { flagged } from '../../schema/marks.js';
import { embeddedIn, runStandard } from '../../schema/standard.js';
import { isList, isPlainObject, pointerOf } from '../../values.js';
import { open, reachesShortOfModels } from '../../schema/walk.js';

type Visit = (shape: Shape, value: unknown) => unknown;

/** An `up` whose older schema is a library's gets what that library makes of the value, as its types say. */
export function libraryParser(older: Shape): ((value: unknown) => unknown) | undefined {
  if (!reachesShortOfModels(older, (shape) => LIBRARY in shape.keywords)) return undefined;
  // A library would miss the fields that a client does not send. Models are validated later, in any case.
  const isPartial = reachesShortOfModels(
    older,
    (shape) =>
      (shape.kind === 'ref' && shape.target.isModel) ||
      flagged(shape, 'readOnly') ||
      flagged(shape, 'writeOnly'),
  );
  return (value) => {
    const native = withNatives(older, value);
    return isPartial ? native : validated(older, native);
  };
}

function mapChildren(shape: Shape, value: unknown, visit: Visit): unknown {
  if (shape.kind !== 'value') return value;
  if (isList(value)) return value.map((item, index) => visit(itemOf(shape, index), item));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => {
      const field = fieldOf(shape, name);
      return [name, field ? visit(field, inner) : inner];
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

function validated(shape: Shape, value: unknown): unknown {
  const embedded = value === null || value === undefined ? undefined : embeddedIn(shape);
  if (!embedded) return mapChildren(shape, value, validated);
  const result = runStandard(embedded.library, value);
  const [issue] = result.issues;
  if (issue)
    throw new InvalidValueError(
      issue.path.length > 0 ? `holds ${pointerOf(issue.path)}, which ${issue.detail}` : issue.detail,
    );
  return result.value;
}
