import { Mistake } from '../../errors.js';
import {
  allows,
  annotate,
  ANYTHING,
  fieldsOf,
  GROUP,
  keyOf,
  OMITTED,
  type Shape,
  type ValueShape,
} from '../../schema/shape.js';
import { flagged } from '../../schema/marks.js';
import { MoveEdit, staysNull } from '../../edits/move.js';
import { EACH, intoModel, keysOf, showPath, type FieldPath, type PathFinder } from '../path.js';
import { open } from '../../schema/walk.js';
import { hasWholeValueConstraints, inheritMarks, swapFields, withField, type NewField } from '../reshape.js';
import type { Verb } from './verb.js';
import { withoutIfEmptied } from './without.js';

export function rename(newerPath: FieldPath, olderPath: FieldPath): Verb {
  return {
    call: `rename('${showPath(newerPath)}')`,
    apply(shape, { paths }) {
      const { shared, from, to } = fork(newerPath, olderPath);
      if (from.length === 0 || to.length === 0 || [...from, ...to].includes(EACH)) {
        throw new Mistake(
          `moves a field into or out of a list, to '${showPath(olderPath)}'. Give both paths in full, or use retype or replace.`,
        );
      }
      return paths.inObjectAt(shape, shared, (object) => move(object, from, to, paths)) ?? paths.notFound();
    },
    get tidying() {
      const { shared, from } = fork(newerPath, olderPath);
      return from.slice(1).map((_, index) => withoutIfEmptied([...shared, ...from.slice(0, -1 - index)]));
    },
  };
}

/** The object that holds both places, and the way from it to each. */
function fork(
  newerPath: FieldPath,
  olderPath: FieldPath,
): Record<'shared' | 'from' | 'to', readonly string[]> {
  const [from, to] = [keysOf(newerPath), keysOf(olderPath)];
  let depth = 0;
  while (depth < Math.min(from.length, to.length) - 1 && from[depth] === to[depth]) depth++;
  return { shared: from.slice(0, depth), from: from.slice(depth), to: to.slice(depth) };
}

function move(
  newer: ValueShape,
  from: readonly string[],
  to: readonly string[],
  paths: PathFinder,
): MoveEdit | undefined {
  const taken = take(newer, from, paths);
  if (!taken) return undefined;
  const inPlace = from.length === 1 && to.length === 1;
  const placed = inPlace
    ? { object: swapFields(newer, from, [{ ...taken.field, name: to[0]! }]), existing: 0 }
    : place(taken.object, to, taken.field);
  const key = keyOf(newer);
  const movesKey = key && from.every((name, depth) => name === key[depth]);
  const older = movesKey ? { ...placed.object, key: [...to, ...key.slice(from.length)] } : placed.object;
  // An object on either path may now be sent without the fields that it needs.
  const loosens = from.length > 1 || placed.existing > 0 || hasWholeValueConstraints(newer);
  return new MoveEdit({ newer, older, loosens }, from, to, placed.existing);
}

/** The shape of an object that a move passes through. */
function passThrough(field: Shape, name: string): ValueShape {
  const object = open(field);
  const model = [object, ...(object.kind === 'union' ? object.branches : [])].find(
    (part) => part.kind === 'ref' && part.target.isModel,
  );
  if (model?.kind === 'ref') throw intoModel(model.target.name);
  if (
    object.kind !== 'value' ||
    !allows(object, 'object') ||
    object.types?.some((type) => type !== 'object' && type !== 'null')
  ) {
    throw new Mistake(
      `collides with '${name}', or passes through it, and that is not always an object. Use another name, or replace.`,
    );
  }
  return object;
}

const isAlways = (object: ValueShape, name: string, inner: ValueShape): boolean =>
  !!object.required?.has(name) && !allows(inner, 'null');

function take(
  object: ValueShape,
  [name, ...rest]: readonly string[],
  paths: PathFinder,
): { object: ValueShape; field: NewField } | undefined {
  const shape = paths.field(object, name!);
  if (!shape) return undefined;
  if (rest.length === 0)
    return {
      object: swapFields(object, [name!], []),
      field: { name: name!, shape, required: !!object.required?.has(name!) },
    };
  if (shape.kind === 'value' && !allows(shape, 'object')) return undefined;
  const parent = passThrough(shape, name!);
  const taken = take(parent, rest, paths);
  if (!taken) return undefined;
  const field = {
    name: name!,
    shape: inheritMarks(taken.field.shape, [parent]),
    required: taken.field.required && isAlways(object, name!, parent),
  };
  return { object: withField(object, name!, taken.object), field };
}

/** An object that an `omit` or `pick` leaves out comes back to hold a field that is kept, and only that field. */
function shownFor(field: NewField, parent: ValueShape): ValueShape {
  if (!flagged(parent, OMITTED) || flagged(field.shape, OMITTED)) return parent;
  const fields = [...fieldsOf(parent)].map(
    ([name, inner]) => [name, annotate(inner, { [OMITTED]: true })] as const,
  );
  return { ...ANYTHING, types: ['object'], fields: new Map(fields) };
}

function place(
  object: ValueShape,
  [name, ...rest]: readonly string[],
  field: NewField,
): { object: ValueShape; existing: number } {
  if (rest.length === 0) return { object: swapFields(object, [], [{ ...field, name: name! }]), existing: 0 };
  const there = fieldsOf(object).get(name!);
  if (!there) {
    const group = place(
      { ...ANYTHING, types: ['object'], fields: new Map(), keywords: { [GROUP]: true } },
      rest,
      field,
    ).object;
    return {
      object: swapFields(object, [], [{ name: name!, shape: group, required: field.required }]),
      existing: 0,
    };
  }
  const parent = shownFor(field, passThrough(there, name!));
  const access = ['readOnly', 'writeOnly'].find(
    (flag) => flagged(parent, flag) && !flagged(field.shape, flag),
  );
  if (access)
    throw new Mistake(
      `moves a field into '${name}', which is ${access}. Mark its fields ${access} instead of the whole object.`,
    );
  if (staysNull(parent)) {
    const placed = place(parent, rest, field);
    return { object: withField(object, name!, placed.object), existing: placed.existing + 1 };
  }
  // Any other object that may be missing will at times be made just to hold this field.
  const placed = place(
    isAlways(object, name!, parent) ? parent : { ...parent, fields: fieldsOf(parent), required: undefined },
    rest,
    field,
  );
  return {
    object: withField(object, name!, placed.object, field.required || !!object.required?.has(name!)),
    existing: placed.existing + 1,
  };
}
