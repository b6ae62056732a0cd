import {
  ANYTHING,
  childrenOf,
  COMPUTED,
  fieldsOf,
  KEYLESS,
  keyOf,
  LIBRARY,
  NATIVE,
  reaches,
  resolve,
  type Definition,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import type { ListedVersion } from '../versions/version-list.js';
import { lossesOf, type Loss } from '../edits/base.js';
import type { ShapeOf } from '../schema/walk.js';
import { isSent, flagged, isTaken } from '../schema/marks.js';
import type { Catalog } from './catalog.js';
import { flatten, type Edit } from '../edits/edit.js';
import { open } from '../schema/walk.js';

/** What it takes to read a body of one version. */
export interface Writability {
  /** Why some bodies cannot be converted up, and the remedy. */
  readonly gap?: string;
  /** Why an update could lose the hidden fields of a list's element, and the remedy. */
  readonly keylessList?: string;
  /** The same for a marked field or a blurred value. It is only a warning, since the first release took it. */
  readonly riskyList?: string;
  /** Generated code can convert a new value. If not, it is converted as an update of nothing. */
  readonly isCompiled: boolean;
  /** The version's schema does not guarantee a valid newest value, so that is validated too. */
  readonly loosened: boolean;
  readonly changed: boolean;
  /** A schema library has refinements or defaults to apply. */
  readonly usesLibrary: boolean;
}

const REMEDY =
  'Give them an id, name their key in model(name, schema, { key }), or allow the loss with { key: null }.';

const hasLibrary = (shape: Shape): boolean => LIBRARY in shape.keywords || NATIVE in shape.keywords;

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
    ? `${edit.conversion.where} leaves the elements of an accepted list without a key, so an edited element would lose its read-only '${key}'. ${REMEDY}`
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

  const lists = [...shapes].flatMap(([shape, holder]) =>
    shape.kind === 'value' && shape.items && !flagged(holder.shape, KEYLESS)
      ? keylessIn(shape.items, holder, shapeOf)
      : [],
  );
  const lostIn = (what: (shape: Shape) => string | undefined, verb: string): string | undefined =>
    lists
      .map(([element, holder]) => {
        const lost = [...writableShapes(element, holder, shapeOf).keys()].map(what).find(Boolean);
        return (
          lost &&
          `${holder.name}, version ${version.label}: the elements of an accepted list ${verb} ${lost} and have no key in this version, so an edited element would lose it. ${REMEDY}`
        );
      })
      .find(Boolean);
  const loss = (shape: Shape, kind: Loss['kind']): string | undefined =>
    lossesOf(shape).find((each) => each.kind === kind)?.of;

  return {
    gap: edits.find((edit) => edit.gap)?.gap,
    keylessList:
      lostIn((shape) => loss(shape, 'field')?.replace(/.*/s, "'$&'"), 'hide') ??
      editsOf([...definitions].filter(({ shape }) => !flagged(shape, KEYLESS)))
        .map(keyLostIn)
        .find(Boolean),
    riskyList:
      lostIn((shape) => loss(shape, 'values')?.replace(/.*/s, '($&)'), 'hold a value that a step blurs') ??
      lostIn(markedFieldIn, 'hold'),
    loosened: edits.some((edit) => edit.loosens),
    changed: edits.length > 0,
    isCompiled: edits.every((edit) => edit.fusesUp),
    usesLibrary:
      [...shapes.keys()].some(hasLibrary) ||
      edits.some((edit) => edit.loosens && reaches(edit.newer, () => ANYTHING, hasLibrary)) ||
      [...definitions].some((definition) => usesLibrary(definition, catalog)),
  };
}

function usesLibrary(definition: Definition, catalog: Catalog): boolean {
  const original = catalog.originalOf(definition);
  return (
    !!catalog.libraryOf(definition) ||
    (!!original && usesLibrary(original, catalog)) ||
    definition.parts.some((part) => part.kind === 'ref' && usesLibrary(part.target, catalog))
  );
}

/** The objects and lists that an element may be, if nothing identifies them. */
function keylessIn(item: Shape, holder: Definition, shapeOf: ShapeOf): (readonly [Shape, Definition])[] {
  if (item.kind === 'ref')
    return keylessIn(shapeOf(item.target), item.target.isModel ? item.target : holder, shapeOf);
  if (item.kind === 'union') return item.branches.flatMap((branch) => keylessIn(branch, holder, shapeOf));
  return keyOf(item) || flagged(holder.shape, KEYLESS) || childrenOf(item).length === 0
    ? []
    : [[item, holder]];
}

function markedFieldIn(shape: Shape): string | undefined {
  for (const [name, field] of shape.kind === 'value' ? fieldsOf(shape) : []) {
    const mark = ['readOnly', 'writeOnly'].find((each) => flagged(field, each));
    if (mark && !flagged(field, COMPUTED)) return `the ${mark} '${name}'`;
  }
  return undefined;
}

/** Why a version of a model cannot be sent, and the remedy. */
export function lacksDown(subject: Definition, version: ListedVersion, catalog: Catalog): string | undefined {
  let where: string | undefined;
  const shapeOf = (target: Definition): Shape => {
    const { shape, edits } = catalog.stage(target, version);
    for (const edit of edits.flatMap(flatten))
      if (
        (edit.kind === 'map' || edit.kind === 'replace') &&
        !edit.conversion.down &&
        isSent(edit.conversion.older)
      )
        where ??= edit.conversion.where;
    return shape;
  };
  reaches(shapeOf(subject), shapeOf, () => where !== undefined);
  return where && `${where} has no down, so this version cannot be sent. Add { down }.`;
}
