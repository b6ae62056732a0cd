// The walks over shapes that every layer needs.
import {
  annotate,
  childrenOf,
  fieldOf,
  fieldsOf,
  itemOf,
  allows,
  resolve,
  type Definition,
  type Shape,
  type ValueShape,
} from './shape.js';

/** A definition's shape in some version. */
export type ShapeOf = (definition: Definition) => Shape;

export const NEWEST: ShapeOf = (definition) => definition.shape;

/** The shape behind local references. A reference to a model stays as it is. */
export function open(shape: Shape): Shape {
  return shape.kind === 'ref' && !shape.target.isModel
    ? open(annotate(shape.target.shape, shape.keywords))
    : shape;
}

/** The plain shapes that a value may have, through references and unions. */
export function alternativesOf(shape: Shape, shapeOf: ShapeOf = NEWEST): ValueShape[] {
  const found = resolve(shape, shapeOf);
  return found.kind === 'value'
    ? [found]
    : found.branches.flatMap((branch) => alternativesOf(branch, shapeOf));
}

function anyOf(shapes: readonly Shape[]): Shape | undefined {
  const branches = [...new Set(shapes)];
  return branches.length > 1 ? { kind: 'union', keywords: {}, branches, exclusive: false } : branches[0];
}

/** A field's shape in whichever branch has it, for a walk that need not pick one. */
export function memberOf(shape: Shape, name: string, shapeOf: ShapeOf = NEWEST): Shape | undefined {
  const found = resolve(shape, shapeOf);
  if (found.kind === 'value') return fieldOf(found, name);
  const objects = alternativesOf(found, shapeOf).filter((branch) => allows(branch, 'object'));
  return anyOf(objects.flatMap((object) => fieldOf(object, name) ?? []));
}

/** The same for an element of a list. */
export function elementOf(shape: Shape, index: number, shapeOf: ShapeOf = NEWEST): Shape | undefined {
  const found = resolve(shape, shapeOf);
  if (found.kind === 'value') return itemOf(found, index);
  const lists = alternativesOf(found, shapeOf).filter((branch) => allows(branch, 'array'));
  return anyOf(lists.map((list) => itemOf(list, index)));
}

/** The names of the fields that any branch declares. */
export function namesOf(shape: Shape, shapeOf: ShapeOf = NEWEST): string[] {
  return alternativesOf(shape, shapeOf).flatMap((branch) => [...fieldsOf(branch).keys()]);
}

/** Whether `test` holds for a shape or for any below it, short of nested models. */
export function reachesShortOfModels(start: Shape, test: (shape: Shape) => boolean): boolean {
  const found = new Set([start]);
  for (const shape of found) {
    if (test(shape)) return true;
    if (shape.kind !== 'ref') for (const child of childrenOf(shape)) found.add(child);
    else if (!shape.target.isModel) found.add(shape.target.shape);
  }
  return false;
}
