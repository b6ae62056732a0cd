import {
  childrenOf,
  flagged,
  isTaken,
  KEYLESS,
  keyOf,
  type Definition,
  type Shape,
} from '../schema/shape.js';
import type { ListedVersion } from '../versions/version-list.js';
import type { Catalog } from './catalog.js';
import { flatten, type Edit } from './edit.js';

/** What it takes to read a body of one version. */
export interface Writability {
  /** Why some bodies cannot be converted up, and the remedy. */
  readonly gap?: string;
  /** Why an update could lose the hidden fields of a list's element, and the remedy. */
  readonly keylessList?: string;
  /** The version's schema does not guarantee a valid newest value, so that is validated too. */
  readonly loosened: boolean;
  readonly changed: boolean;
  /** A schema library has refinements or defaults to apply. */
  readonly usesLibrary: boolean;
}

/** Every shape that a client can write below `start`, with the definition that holds it. */
function writableShapes(
  start: Shape,
  owner: Definition,
  shapeOf: (target: Definition) => Shape,
): Map<Shape, Definition> {
  const found = new Map([[start, owner]]);
  for (const [shape, holder] of found) {
    const children = shape.kind === 'ref' ? [shapeOf(shape.target)] : childrenOf(shape).filter(isTaken);
    for (const child of children)
      if (!found.has(child))
        found.set(child, shape.kind === 'ref' && shape.target.isModel ? shape.target : holder);
  }
  return found;
}

/** The edits that touch something a client can write. */
function writableEdits(edit: Edit): Edit[] {
  const leaves = flatten(edit);
  const isIgnored = leaves.some(
    (part) =>
      (part.kind === 'field' && !isTaken(part.inner.newer)) ||
      (part.kind === 'replace' && part.olderNames.every((name) => !isTaken(part.older.fields!.get(name)!))),
  );
  return isIgnored ? [] : leaves;
}

export function writabilityOf(subject: Definition, version: ListedVersion, catalog: Catalog): Writability {
  const shapeOf = (target: Definition): Shape => catalog.stage(target, version).shape;
  const shapes = writableShapes(shapeOf(subject), subject, shapeOf);
  const definitions = new Set([
    subject,
    ...[...shapes.keys()].flatMap((shape) => (shape.kind === 'ref' ? [shape.target] : [])),
  ]);
  const edits = [...definitions]
    .flatMap((definition) => catalog.stage(definition, version).edits)
    .flatMap(writableEdits);

  const keylessHiding = (item: Shape, holder: Definition): string | undefined => {
    if (item.kind === 'ref')
      return keylessHiding(shapeOf(item.target), item.target.isModel ? item.target : holder);
    if (item.kind === 'union')
      return item.branches.map((branch) => keylessHiding(branch, holder)).find(Boolean);
    const key = keyOf(item);
    if (key || flagged(holder.shape, KEYLESS)) return undefined;
    const hidden = [...writableShapes(item, holder, shapeOf).keys()].flatMap((shape) =>
      shape.kind === 'value' ? (shape.hidden ?? []) : [],
    );
    if (hidden.length === 0) return undefined;
    return (
      `${holder.name}, version ${version.label}: the elements of an accepted list hide '${hidden[0]}' and have no key in this version, so an edited element would lose it. ` +
      `Give them an id, name their key in model(name, schema, { key }), or allow the loss with { key: null }.`
    );
  };
  const lists = [...shapes].flatMap(([shape, holder]) =>
    shape.kind === 'value' && shape.items && !flagged(holder.shape, KEYLESS)
      ? [[shape.items, holder] as const]
      : [],
  );

  return {
    gap: edits.find((edit) => edit.gap)?.gap,
    keylessList:
      edits.length === 0
        ? undefined
        : lists.map(([item, holder]) => keylessHiding(item, holder)).find(Boolean),
    loosened: edits.some((edit) => edit.loosens),
    changed: edits.length > 0,
    usesLibrary: [...definitions].some(
      (definition) =>
        catalog.libraryOf(definition) ??
        definition.parts.some((part) => part.kind === 'ref' && catalog.libraryOf(part.target)),
    ),
  };
}
