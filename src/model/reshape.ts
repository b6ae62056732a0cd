import { Mistake } from '../errors.js';
import { SAMPLES } from '../schema/publish.js';
import {
  ALIAS,
  annotate,
  COMPUTED,
  DEFAULTED,
  OMITTED,
  type Definition,
  fieldsOf,
  keyOf,
  restOf,
  type Keywords,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import { flagged } from '../schema/marks.js';
import { alternativesOf, elementOf, open, resolve } from '../schema/walk.js';

/** They speak of an object or a list as a whole, so they stop holding once a step changes it. */
const WHOLE_VALUE_CONSTRAINTS = ['dependencies', 'minProperties', 'maxProperties', 'uniqueItems'];

export function omitKeywords(keywords: Keywords, omitted: readonly string[]): Keywords {
  return Object.fromEntries(Object.entries(keywords).filter(([keyword]) => !omitted.includes(keyword)));
}

export function hasWholeValueConstraints(shape: ValueShape): boolean {
  return (
    !!(shape.checks ?? shape.values) || WHOLE_VALUE_CONSTRAINTS.some((keyword) => keyword in shape.keywords)
  );
}

/** A copy with `changes`, less what described only the newer value. */
export function changed(shape: ValueShape, changes: Partial<ValueShape>): ValueShape {
  const keywords = omitKeywords(shape.keywords, [...WHOLE_VALUE_CONSTRAINTS, ...SAMPLES]);
  return { ...shape, keywords, checks: undefined, values: undefined, ...changes };
}

export interface NewField {
  readonly name: string;
  readonly shape: Shape;
  readonly required: boolean;
}

/** The object with `added` in the place of `removed`, or at its end. */
export function swapFields(
  object: ValueShape,
  removed: readonly string[],
  added: readonly NewField[],
): ValueShape {
  const before = fieldsOf(object);
  const taken = added.find(({ name }) => before.has(name) && !removed.includes(name));
  if (taken)
    throw new Mistake(`collides with the field '${taken.name}'. Rename that field or hide it first.`);

  const fields = new Map<string, Shape>();
  const insert = (): void => added.forEach(({ name, shape }) => fields.set(name, shape));
  for (const [name, shape] of before) {
    if (removed.includes(name)) insert();
    else fields.set(name, shape);
  }
  insert();

  const gone = removed.filter((name) => !fields.has(name));
  const stillRequired = [...(object.required ?? [])].filter((name) => !removed.includes(name));
  return changed(object, {
    fields,
    required: new Set([
      ...stillRequired,
      ...added.filter(({ required }) => required).map(({ name }) => name),
    ]),
    rest: object.rest ?? restOf(object),
    reserved: gone.length > 0 ? new Set([...(object.reserved ?? []), ...gone]) : object.reserved,
    key: gone.some((name) => name === keyOf(object)?.[0]) ? null : object.key === null ? null : keyOf(object),
  });
}

export function withField(
  object: ValueShape,
  name: string,
  shape: Shape,
  required = !!object.required?.has(name),
): ValueShape {
  return swapFields(object, [name], [{ name, shape, required }]);
}

/**
 * What stands for secret fields is secret, and what stands only for fields with some other mark has that mark.
 * An older schema takes a mark off by saying so, as in `writeOnly: false`.
 */
export function inheritMarks(shape: Shape, sources: readonly Shape[]): Shape {
  const marks = ['readOnly', COMPUTED, ALIAS, DEFAULTED, OMITTED].filter((mark) =>
    sources.every((source) => flagged(source, mark)),
  );
  if (sources.some((source) => flagged(source, 'writeOnly'))) marks.push('writeOnly');
  return annotate(
    shape,
    Object.fromEntries(marks.filter((mark) => shape.keywords[mark] !== false).map((mark) => [mark, true])),
  );
}

/** A schema that restates a value keeps the marks and the key of each field that it restates under the same name. */
export function restating(given: Shape, newer: Shape, entered: readonly Definition[] = []): Shape {
  if (given.kind === 'ref' && (given.target.isModel || entered.includes(given.target))) return given;
  if (given.kind === 'ref') return restating(open(given), newer, [...entered, given.target]);
  if (given.kind === 'union')
    return { ...given, branches: given.branches.map((branch) => restating(branch, newer, entered)) };
  const objects = alternativesOf(newer).filter((object) => object.fields);
  const field = (name: string, older: Shape): Shape => {
    const sources = objects.flatMap((object) => object.fields!.get(name) ?? []);
    // An envelope, as in `{ data: person }`, restates the value one level down.
    if (sources.length === 0)
      return isRestatementOf(older, objects) ? restating(older, newer, entered) : older;
    return inheritMarks(restating(older, sources[0]!, entered), sources);
  };
  const element = given.items && elementOf(newer, Infinity);
  const key = objects.find((object) => object.key && given.fields?.has(object.key[0]!))?.key;
  return {
    ...given,
    fields: given.fields && new Map([...given.fields].map(([name, older]) => [name, field(name, older)])),
    items: element ? restating(given.items, element, entered) : given.items,
    key: given.key === undefined ? (key ?? wrappedKey(given, newer)) : given.key,
  };
}

/** Whether an older object, or one inside it, has more than half of its names from these newer ones. */
function isRestatementOf(older: Shape, objects: readonly ValueShape[], depth = 0): boolean {
  const object = open(older);
  const fields = object.kind === 'value' && depth < 3 ? [...(object.fields ?? [])] : [];
  const shared = fields.filter(([name]) => objects.some((each) => each.fields!.has(name)));
  return (
    shared.length * 2 > fields.length ||
    fields.some(([, inner]) => isRestatementOf(inner, objects, depth + 1))
  );
}

/** A wrapper around a model, such as `{ Account: account }`, is identified by that model's key. */
function wrappedKey(wrapper: ValueShape, newer: Shape): readonly string[] | undefined {
  if (newer.kind !== 'ref' || keyOf(wrapper)) return undefined;
  const [name, other] = [...fieldsOf(wrapper)].flatMap(([each, field]) =>
    field.kind === 'ref' && field.target === newer.target ? [each] : [],
  );
  if (name === undefined || other !== undefined) return undefined;
  const wrapped = resolve(newer);
  const key = wrapped.kind === 'value' ? keyOf(wrapped) : undefined;
  return key && [name, ...key];
}

/** The paths of the fields that an `omit` or `pick` leaves out. */
export function omittedIn(shape: Shape, path: readonly string[] = []): (readonly string[])[] {
  if (shape.kind === 'union') return shape.branches.flatMap((branch) => omittedIn(branch, path));
  if (shape.kind === 'ref') return [];
  return [...(shape.fields ?? [])].flatMap(([name, field]) =>
    flagged(field, OMITTED) ? [[...path, name]] : omittedIn(field, [...path, name]),
  );
}

/** A converter may put a field anywhere. One that is left out can be followed only if it keeps its place. */
export function followOmitted(newer: Shape, older: Shape): void {
  if (flagged(newer, OMITTED)) return;
  const kept = omittedIn(older).map((path) => path.join('.'));
  const lost = omittedIn(newer).find((path) => !kept.includes(path.join('.')));
  if (lost)
    throw new Mistake(
      `may move '${lost.join('.')}', which an omit or pick of the model leaves out. Say the change with other verbs, or give that model a schema of its own.`,
    );
}
