// An edited element with no key cannot be recognised, so it is stored as a new one. This finds the accepted
// lists in which that would lose something.
import { lossesOf, type Loss } from '../edits/base.js';
import type { Conversion } from '../edits/conversion.js';
import { holdsLess } from '../edits/map.js';
import { flagged, isTaken } from '../schema/marks.js';
import {
  ALIAS,
  ANYTHING,
  COMPUTED,
  fieldsOf,
  KEYLESS,
  keyOf,
  type Definition,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import { childrenOf, memberOf, open, resolve, type ShapeOf } from '../schema/walk.js';

/** Shapes, each with the definition that holds it. */
type Held = readonly (readonly [Shape, Definition])[];

const REMEDY =
  'Give them an id, name their key in model(name, schema, { key }), or allow the loss with { key: null }.';

/** Every shape that a client can write below `start`, with the definition that holds it. */
export function writableShapes(start: Shape, owner: Definition, shapeOf: ShapeOf): Map<Shape, Definition> {
  const found = new Map([[start, owner]]);
  for (const [shape, holder] of found) {
    const children = shape.kind === 'ref' ? [shapeOf(shape.target)] : childrenOf(shape).filter(isTaken);
    for (const child of children)
      if (!found.has(child))
        found.set(child, shape.kind === 'ref' && shape.target.isModel ? shape.target : holder);
  }
  return found;
}

/**
 * Why an update could lose something of an element, and the remedy: first what start-up refuses, then what it warns of.
 *
 * @param conversions Those on the way to the version, each with its model.
 */
export function listFaults(
  shapes: ReadonlyMap<Shape, Definition>,
  conversions: readonly (readonly [Conversion, Definition])[],
  label: string,
  shapeOf: ShapeOf,
): { keylessList?: string; riskyList?: string } {
  const lostIn = (
    elements: Held,
    verb: string,
    what: (shape: Shape) => string | undefined,
  ): string | undefined =>
    firstOf(elements, ([element, holder]) => {
      const lost = firstOf(writableShapes(element, holder, shapeOf).keys(), what);
      return (
        lost &&
        `${holder.name}, version ${label}: the elements of an accepted list ${verb} ${lost} and have no key in this version, so an edited element would lose it. ${REMEDY}`
      );
    });
  const loss = (shape: Shape, kind: Loss['kind']): string | undefined =>
    lossesOf(shape).find((each) => each.kind === kind)?.of;
  const hides = (elements: Held): string | undefined =>
    lostIn(elements, 'hide', (shape) => loss(shape, 'field')?.replace(/.*/s, "'$&'"));
  const risks = (elements: Held): string | undefined =>
    lostIn(elements, 'hold a value that a step blurs', (shape) =>
      loss(shape, 'values')?.replace(/.*/s, '($&)'),
    ) ??
    lostIn(elements, 'leave out', (shape) => loss(shape, 'omitted')?.replace(/.*/s, "'$&'")) ??
    lostIn(elements, 'hold', markedFieldIn);

  // A converter's older schema is written anew, so it has no note of what the newer steps lost.
  const behind = ([conversion, owner]: (typeof conversions)[number]): string | undefined =>
    firstOf(keylessElements(writableShapes(conversion.newer, owner, shapeOf), shapeOf), (held) => {
      const older = counterpartOf(held[0], conversion, owner, shapeOf);
      if (!older) return undefined;
      const isNarrowed = holdsLess(older, held[0]);
      return (
        hides([held]) ??
        risks([held]) ??
        (isNarrowed
          ? `${conversion.where} shows only a part of the elements of an accepted list, which have no key, so an edited element would lose the rest. ${REMEDY}`
          : undefined)
      );
    });

  const accepted = keylessElements(shapes, shapeOf);
  const unexcused = conversions.filter(([, owner]) => !flagged(owner.shape, KEYLESS));
  return {
    keylessList: hides(accepted) ?? firstOf(unexcused, ([conversion]) => keyLostIn(conversion)),
    riskyList: risks(accepted) ?? firstOf(unexcused, behind),
  };
}

function firstOf<T>(all: Iterable<T>, find: (each: T) => string | undefined): string | undefined {
  for (const each of all) {
    const found = find(each);
    if (found) return found;
  }
  return undefined;
}

function keylessElements(shapes: ReadonlyMap<Shape, Definition>, shapeOf: ShapeOf): Held {
  return [...shapes].flatMap(([shape, holder]) =>
    shape.kind === 'value' && shape.items && !flagged(holder.shape, KEYLESS)
      ? keylessIn(shape.items, holder, shapeOf)
      : [],
  );
}

/** The objects and lists that an element may be, if nothing identifies them. */
function keylessIn(item: Shape, holder: Definition, shapeOf: ShapeOf): Held {
  if (item.kind === 'ref')
    return keylessIn(shapeOf(item.target), item.target.isModel ? item.target : holder, shapeOf);
  if (item.kind === 'union') return item.branches.flatMap((branch) => keylessIn(branch, holder, shapeOf));
  const key = keyOf(item);
  // A key that leads into a model is gone if that model's own steps rename it.
  const isKeyed =
    key?.length === 1 ||
    key?.reduce<Shape | undefined>((at, name) => at && memberOf(at, name, shapeOf), item);
  return isKeyed || flagged(holder.shape, KEYLESS) || childrenOf(item).length === 0 ? [] : [[item, holder]];
}

/**
 * What a converter makes of an element. Only the schemas can tell, so it is the older object that shares the most
 * names with it, or else the element of a list that is converted on its own. With neither, it is not shown at all.
 */
function counterpartOf(
  element: Shape,
  { newer, older, isPartial }: Conversion,
  owner: Definition,
  shapeOf: ShapeOf,
): Shape | undefined {
  const names = element.kind === 'value' ? [...fieldsOf(element).keys()] : [];
  const likeness = (shape: Shape): number => {
    const fields = shape.kind === 'value' ? fieldsOf(shape) : undefined;
    const shared = names.filter((name) => fields?.has(name)).length;
    return shared && shared / (names.length + fields!.size - shared);
  };
  const candidates = [...writableShapes(older, owner, shapeOf).keys()].filter(
    (shape) => likeness(shape) > 0 && !(isPartial && shape === older),
  );
  const [from, to] = [newer, older].map((shape) => soleElementOf(shape, !!isPartial));
  const isAlone = from && keylessIn(from, owner, shapeOf).some(([each]) => each === element);
  return candidates.sort((left, right) => likeness(right) - likeness(left))[0] ?? (isAlone ? to : undefined);
}

function soleElementOf(shape: Shape, isPartial: boolean): Shape | undefined {
  const [only, ...others] = isPartial ? childrenOf(shape) : [shape];
  const list = only && others.length === 0 ? open(only) : undefined;
  return list?.kind === 'value' ? list.items : undefined;
}

function markedFieldIn(shape: Shape): string | undefined {
  for (const [name, field] of shape.kind === 'value' ? fieldsOf(shape) : []) {
    const mark = ['readOnly', 'writeOnly'].find((each) => flagged(field, each));
    if (mark && !flagged(field, COMPUTED)) return `the ${mark} '${name}'`;
    // In a new element, the field that an alias stands for wins over it.
    if (field.keywords[ALIAS]) return `the writable had '${name}'`;
  }
  return undefined;
}

/** The objects that are elements of lists below a shape, short of nested models' own lists. */
function elementsBelow(start: Shape): ValueShape[] {
  const found = new Set([start].filter(isTaken));
  for (const shape of found) for (const child of childrenOf(open(shape)).filter(isTaken)) found.add(child);
  return [...found].flatMap((shape) => {
    const list = open(shape);
    const item = list.kind === 'value' && list.items && resolve(list.items);
    return item && item.kind === 'value' && item.fields ? [item] : [];
  });
}

/** A client's value for a read-only key never reaches a converter, so the older schema must have a key of its own. */
function keyLostIn(conversion: Conversion): string | undefined {
  const [newer, older] = [elementsBelow(conversion.newer), elementsBelow(conversion.older)];
  const keyless = (elements: ValueShape[]): number => elements.filter((item) => !keyOf(item)).length;
  const key = newer.flatMap(
    (item) =>
      keyOf(item)
        ?.slice(0, 1)
        .filter((name) => !isTaken(fieldsOf(item).get(name) ?? ANYTHING)) ?? [],
  )[0];
  return key !== undefined && keyless(older) > keyless(newer)
    ? `${conversion.where} leaves the elements of an accepted list without a key, so an edited element would lose its read-only '${key}'. ${REMEDY}`
    : undefined;
}
