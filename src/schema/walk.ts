// The walks over shapes that every layer needs.
import { sameValue } from '../values.js';
import {
  annotate,
  fieldOf,
  fieldsOf,
  itemOf,
  allows,
  type Definition,
  type Shape,
  type UnionShape,
  type ValueShape,
} from './shape.js';

/** A definition's shape in some version. */
export type ShapeOf = (definition: Definition) => Shape;

export const NEWEST: ShapeOf = (definition) => definition.shape;

/** The shapes of the values directly inside a shape, or of its branches. References are not followed. */
export function childrenOf(shape: Shape): Shape[] {
  if (shape.kind !== 'value') return shape.kind === 'union' ? [...shape.branches] : [];
  const children = [
    ...(shape.fields?.values() ?? []),
    ...(shape.patterns?.values() ?? []),
    ...(shape.tuple ?? []),
  ];
  if (shape.rest) children.push(shape.rest);
  if (shape.items) children.push(shape.items);
  return children;
}

/** Whether two shapes have one structure, whatever their annotations and bounds. */
export function isAlike(left: Shape | undefined, right: Shape | undefined): boolean {
  if (!left || !right || left === right) return left === right;
  const outline = (shape: Shape): unknown =>
    shape.kind === 'value' ? [shape.types, shape.values, [...(shape.fields?.keys() ?? [])]] : shape.kind;
  if (left.kind === 'ref') return right.kind === 'ref' && left.target === right.target;
  const [lefts, rights] = [childrenOf(left), childrenOf(right)];
  return (
    sameValue(outline(left), outline(right)) &&
    lefts.length === rights.length &&
    lefts.every((child, index) => isAlike(child, rights[index]))
  );
}

/** Whether `test` holds for a shape or for any below it, through references too. */
export function reaches(start: Shape, shapeOf: ShapeOf, test: (shape: Shape) => boolean): boolean {
  const found = new Set([start]);
  for (const shape of found) {
    if (test(shape)) return true;
    for (const child of shape.kind === 'ref' ? [shapeOf(shape.target)] : childrenOf(shape)) found.add(child);
  }
  return false;
}

/** Follows references to the shape behind them. */
export function resolve(shape: Shape, shapeOf: ShapeOf = NEWEST): ValueShape | UnionShape {
  return shape.kind === 'ref' ? resolve(shapeOf(shape.target), shapeOf) : shape;
}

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
