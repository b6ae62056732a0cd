// Who may see and write a field. Everything that filters, validates or publishes asks here.
import { remember } from '../values.js';
import {
  ALIAS,
  allows,
  restOf,
  type UnionShape,
  COMPUTED,
  DEFAULTED,
  fieldsOf,
  GROUP,
  isNothing,
  OMITTED,
  type Shape,
  type Side,
  type ValueShape,
} from './shape.js';
import { alternativesOf, type ShapeOf } from './walk.js';

const known = new WeakMap<Shape, Map<string, boolean>>();

/** Whether a mark such as `readOnly` is on a shape, on what it refers to, on one of its branches, or on its elements. */
export function flagged(shape: Shape, mark: string): boolean {
  const marks = remember(known, shape, () => new Map<string, boolean>());
  return remember(marks, mark, () => {
    const found = new Set([shape]);
    for (const each of found) {
      if (each.keywords[mark] === true) return true;
      for (const inner of wrappedBy(each)) found.add(inner);
    }
    return false;
  });
}

function wrappedBy(shape: Shape): readonly Shape[] {
  if (shape.kind === 'ref') return [shape.target.shape];
  if (shape.kind === 'union') return shape.branches;
  return shape.items ? [shape.items, ...(shape.tuple ?? [])] : (shape.tuple ?? []);
}

/** Whether a client's value for a field counts. */
export function isTaken(field: Shape): boolean {
  return !flagged(field, 'readOnly') && !flagged(field, COMPUTED) && !flagged(field, OMITTED);
}

/** Whether a field may be in a response. */
export function isSent(field: Shape): boolean {
  return !isNothing(field) && !flagged(field, 'writeOnly');
}

/** Whether a client both reads and writes a field, so that leaving it out of a PUT removes it. */
export function isExchanged(field: Shape): boolean {
  return isTaken(field) && isSent(field) && !flagged(field, ALIAS);
}

/** Whether a message must hold the field. In an `update`, a stored value stands in for a `writeOnly` one. */
export function isRequired(shape: ValueShape, name: string, side: Side | 'update'): boolean {
  if (!shape.required?.has(name)) return false;
  const field = fieldsOf(shape).get(name)!;
  const isSecret = flagged(field, 'writeOnly');
  if (side === 'response') return !isSecret;
  if (
    !isTaken(field) ||
    field.keywords[ALIAS] ||
    field.keywords[DEFAULTED] ||
    (isSecret && side === 'update')
  )
    return false;
  return (
    field.kind !== 'value' ||
    !field.keywords[GROUP] ||
    [...fieldsOf(field).keys()].some((inner) => isRequired(field, inner, side))
  );
}

/** A catch-all branch gets the values that fit no other. One that is only a little wrong must still keep its secrets. */
export function withoutSecretsOf({ branches }: UnionShape, index: number, shapeOf: ShapeOf): Shape {
  const branch = branches[index]!;
  if (branch.kind !== 'value' || !allows(branch, 'object') || !restOf(branch)) return branch;
  const objects = branches.flatMap((each) => alternativesOf(each, shapeOf));
  const secrets = objects.flatMap((object) =>
    [...fieldsOf(object)].filter(([, field]) => flagged(field, 'writeOnly')).map(([name]) => name),
  );
  return secrets.length === 0
    ? branch
    : { ...branch, rest: restOf(branch), reserved: new Set([...(branch.reserved ?? []), ...secrets]) };
}
