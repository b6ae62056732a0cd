import type { Shape, UnionShape, ValueShape } from '../schema/shape.js';
import type { Path } from '../values.js';

export type Converter = (value: unknown, context: unknown) => unknown;

/**
 * What one verb does to one shape. Every verb comes down to these few kinds, which the compiler
 * and the updater read: three lead to a place, and the others change what is there.
 */
export type Edit =
  FieldEdit | ItemsEdit | BranchesEdit | DropEdit | AddEdit | MoveEdit | ReplaceEdit | MapEdit;

interface Between<S extends Shape> {
  readonly newer: S;
  readonly older: S;
  /** A value that is valid in the older shape might come up invalid in the newer. */
  readonly loosens?: boolean;
  /** Why this edit cannot be made going up, and the remedy. */
  readonly gap?: string;
}

export interface FieldEdit extends Between<ValueShape> {
  readonly kind: 'field';
  readonly name: string;
  readonly inner: Edit;
}

export interface ItemsEdit extends Between<ValueShape> {
  readonly kind: 'items';
  readonly inner: Edit;
}

export interface BranchesEdit extends Between<UnionShape> {
  readonly kind: 'branches';
  readonly inners: readonly (Edit | undefined)[];
}

export interface DropEdit extends Between<ValueShape> {
  readonly kind: 'drop';
  readonly name: string;
  /** Makes the field's value when nothing is stored. */
  readonly fallback?: () => unknown;
}

interface Converting {
  /** The model, version and verb, for errors. */
  readonly where: string;
  readonly down: Converter;
}

export interface AddEdit extends Between<ValueShape>, Converting {
  readonly kind: 'add';
  readonly name: string;
}

export interface MoveEdit extends Between<ValueShape> {
  readonly kind: 'move';
  readonly from: readonly string[];
  readonly to: readonly string[];
  /** How many of the objects on the way to `to` were there before. */
  readonly existing: number;
}

export interface ReplaceEdit extends Between<ValueShape>, Converting {
  readonly kind: 'replace';
  readonly newerNames: readonly string[];
  readonly olderNames: readonly string[];
  readonly up?: Converter;
}

export interface MapEdit extends Between<Shape>, Converting {
  readonly kind: 'map';
  readonly up?: Converter;
}

/** An edit and all those inside it. */
export function flatten(edit: Edit): Edit[] {
  if (edit.kind === 'branches')
    return [edit, ...edit.inners.flatMap((inner) => (inner ? flatten(inner) : []))];
  return 'inner' in edit ? [edit, ...flatten(edit.inner)] : [edit];
}

/** Where a place in the newer value stands in the older one; the nearest place, if it has none. */
export function olderPath(edit: Edit, path: Path): Path {
  const [head, ...tail] = path;
  if (head === undefined) return path;
  switch (edit.kind) {
    case 'field':
      return head === edit.name ? [head, ...olderPath(edit.inner, tail)] : path;
    case 'items':
      return [head, ...olderPath(edit.inner, tail)];
    case 'branches':
      return (
        edit.inners
          .map((inner) => inner && olderPath(inner, path))
          .find((moved) => moved && moved.join() !== path.join()) ?? path
      );
    case 'move':
      return edit.from.every((name, depth) => name === path[depth])
        ? [...edit.to, ...path.slice(edit.from.length)]
        : path;
    case 'replace':
      return edit.newerNames.includes(String(head)) ? edit.olderNames.slice(0, 1) : path;
    case 'drop':
      return head === edit.name ? [] : path;
    case 'add':
      return path;
    case 'map':
      return [];
  }
}
