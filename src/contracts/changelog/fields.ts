import { type Keys } from '../keys.js';
import { EACH } from '../../model/path.js';
import { open } from '../../schema/walk.js';
import { ANYTHING, fieldsOf, type Shape, type ValueShape } from '../../schema/shape.js';
import { remember } from '../../values.js';

/** What a path names in one version: the whole value, a field, or the elements of a list. */
export interface FieldAtPath {
  readonly path: Keys;
  /** More than one if several branches of a union have the field. */
  readonly shapes: readonly Shape[];
  /** The objects that declare it. */
  readonly holders: readonly ValueShape[];
}

export const wholeValueOf = (shape: Shape): FieldAtPath => ({ path: [], shapes: [shape], holders: [] });

/** The branches of a shape, less the models among them, which have their own part of the changelog. */
export function ownBranchesOf(shape: Shape): ValueShape[] {
  const found = open(shape);
  if (found.kind === 'ref') return [];
  return found.kind === 'union' ? found.branches.flatMap(ownBranchesOf) : [found];
}

export function fieldsInside({ path, shapes }: FieldAtPath): FieldAtPath[] {
  const found = new Map<string, { path: Keys; shapes: Shape[]; holders: ValueShape[] }>();
  const named = (key: string) =>
    remember(found, key, () => ({ path: [...path, key], shapes: [], holders: [] }));
  for (const branch of shapes.flatMap(ownBranchesOf)) {
    if (branch.types?.includes('array') && !branch.tuple) named(EACH).shapes.push(branch.items ?? ANYTHING);
    for (const [name, shape] of fieldsOf(branch)) {
      named(name).shapes.push(shape);
      named(name).holders.push(branch);
    }
  }
  return [...found.values()];
}

export function fieldAt(shape: Shape, path: Keys): FieldAtPath | undefined {
  return path.reduce<FieldAtPath | undefined>(
    (field, key) => field && fieldsInside(field).find((inner) => inner.path.at(-1) === key),
    wholeValueOf(shape),
  );
}
