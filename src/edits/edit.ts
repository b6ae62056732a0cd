import type { AddEdit } from './add.js';
import type { BranchesEdit } from './branches.js';
import type { DefaultEdit } from './default.js';
import type { DropEdit } from './drop.js';
import type { FieldEdit } from './field.js';
import type { ItemsEdit } from './items.js';
import type { MapEdit } from './map.js';
import type { MoveEdit } from './move.js';
import type { ReplaceEdit } from './replace.js';

export type { Converter } from './conversion.js';

/** What one verb does to one shape. The first three kinds lead to a place, and the others change what is there. */
export type Edit =
  FieldEdit | ItemsEdit | BranchesEdit | DropEdit | AddEdit | DefaultEdit | MoveEdit | ReplaceEdit | MapEdit;

/** An edit and all those inside it. */
export function flatten(edit: Edit): Edit[] {
  if (edit.kind === 'branches')
    return [edit, ...edit.inners.flatMap((inner) => (inner ? flatten(inner) : []))];
  return 'inner' in edit ? [edit, ...flatten(edit.inner)] : [edit];
}
