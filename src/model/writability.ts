import {
  ANYTHING,
  childrenOf,
  fieldsOf,
  flagged,
  isTaken,
  KEYLESS,
  keyOf,
  LIBRARY,
  reaches,
  resolve,
  type Definition,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import type { ListedVersion } from '../versions/version-list.js';
import type { Catalog } from './catalog.js';
import { flatten, type Edit } from '../edits/edit.js';
import { open } from './path.js';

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

const REMEDY =
  'Give them an id, name their key in model(name, schema, { key }), or allow the loss with { key: null }.';

const hasLibrary = (shape: Shape): boolean => LIBRARY in shape.keywords;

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

/** The objects that are elements of lists below `shapes`, short of nested models' own lists. */
function elementsBelow(shapes: readonly Shape[]): ValueShape[] {
  const found = new Set(shapes.filter(isTaken));
  for (const shape of found) for (const child of childrenOf(open(shape)).filter(isTaken)) found.add(child);
  return [...found].flatMap((shape) => {
    const list = open(shape);
    const item = list.kind === 'value' && list.items && resolve(list.items);
    return item && item.kind === 'value' && item.fields ? [item] : [];
  });
}

/** A client's value for a read-only key never reaches a converter, so the older schema must have a key of its own. */
function keyLostIn(edit: Edit): string | undefined {
  if (edit.kind !== 'map' && edit.kind !== 'replace') return undefined;
  const [newer, older] = (['newer', 'older'] as const).map((side) =>
    elementsBelow(
      edit.kind === 'map'
        ? [edit[side]]
        : edit[`${side}Names`].map((name) => edit[side].fields!.get(name) ?? ANYTHING),
    ),
  ) as [ValueShape[], ValueShape[]];
  const keyless = (elements: ValueShape[]): number => elements.filter((item) => !keyOf(item)).length;
  const key = newer.flatMap(
    (item) =>
      keyOf(item)
        ?.slice(0, 1)
        .filter((name) => !isTaken(fieldsOf(item).get(name) ?? ANYTHING)) ?? [],
  )[0];
  return key !== undefined && keyless(older) > keyless(newer)
    ? `${edit.where} leaves the elements of an accepted list without a key, so an edited element would lose its read-only '${key}'. ${REMEDY}`
    : undefined;
}

export function writabilityOf(subject: Definition, version: ListedVersion, catalog: Catalog): Writability {
  const shapeOf = (target: Definition): Shape => catalog.stage(target, version).shape;
  const shapes = writableShapes(shapeOf(subject), subject, shapeOf);
  const definitions = new Set([
    subject,
    ...[...shapes.keys()].flatMap((shape) => (shape.kind === 'ref' ? [shape.target] : [])),
  ]);
  const editsOf = (owners: readonly Definition[]): Edit[] =>
    owners.flatMap((owner) => catalog.stage(owner, version).edits).flatMap(writableEdits);
  const edits = editsOf([...definitions]);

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
      REMEDY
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
        : (lists.map(([item, holder]) => keylessHiding(item, holder)).find(Boolean) ??
          editsOf([...definitions].filter(({ shape }) => !flagged(shape, KEYLESS)))
            .map(keyLostIn)
            .find(Boolean)),
    loosened: edits.some((edit) => edit.loosens),
    changed: edits.length > 0,
    usesLibrary:
      [...shapes.keys()].some(hasLibrary) ||
      edits.some((edit) => edit.loosens && reaches(edit.newer, () => ANYTHING, hasLibrary)) ||
      [...definitions].some(
        (definition) =>
          catalog.libraryOf(definition) ??
          definition.parts.some((part) => part.kind === 'ref' && catalog.libraryOf(part.target)),
      ),
  };
}
