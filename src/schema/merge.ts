import { Mistake } from '../errors.js';
import { remember, sameValue } from '../values.js';
import { ANNOTATIONS } from './keywords.js';
import {
  allows,
  annotate,
  ANYTHING,
  Definition,
  isBare,
  isNothing,
  itemOf,
  JSON_TYPES,
  NOTHING,
  PRIVATE_PREFIX,
  refTo,
  regExpOf,
  SEALED,
  typeOf,
  type Check,
  type Keywords,
  type Shape,
  type ValueShape,
} from './shape.js';

const isAnnotation = (keyword: string): boolean => ANNOTATIONS.has(keyword) || keyword.startsWith('x-');

function onlyAnnotates(shape: Shape): boolean {
  return isBare(shape) && Object.keys(shape.keywords).every(isAnnotation);
}

const merged = new WeakMap<Shape, WeakMap<Shape, Shape>>();

/** The shape of the values that fit both: what `allOf` means. */
export function merge(left: Shape, right: Shape): Shape {
  if (left === right || onlyAnnotates(right)) return annotate(left, right.keywords);
  if (onlyAnnotates(left)) return annotate(right, left.keywords);
  if (isNothing(left) || isNothing(right)) return NOTHING;
  // Equal pairs give one object, which lets the merge of two recursive schemas come to an end.
  return remember(
    remember(merged, left, () => new WeakMap()),
    right,
    () => {
      if (left.kind === 'union') return distribute(left, (branch) => merge(branch, right), right);
      if (right.kind === 'union') return distribute(right, (branch) => merge(left, branch), left);
      if (left.kind === 'ref' || right.kind === 'ref') return refine(left, right);
      return mergeValues(left, right);
    },
  );
}

function annotationsOf(shape: Shape): Keywords {
  return Object.fromEntries(Object.entries(shape.keywords).filter(([keyword]) => isAnnotation(keyword)));
}

function distribute(
  union: Shape & { kind: 'union' },
  mergeInto: (branch: Shape) => Shape,
  other: Shape,
): Shape {
  const branches = union.branches.map(mergeInto).filter((branch) => !isNothing(branch));
  return branches.length === 0 ? NOTHING : annotate({ ...union, branches }, annotationsOf(other));
}

interface Refinements {
  readonly longer: WeakMap<object, Refinements>;
  definition?: Definition;
}

const refinements: Refinements = { longer: new WeakMap() };

function refine(left: Shape, right: Shape): Shape {
  const flat = [left, right].flatMap((shape) =>
    shape.kind === 'ref' && shape.target.kind === 'refinement' ? shape.target.parts : [shape],
  );
  const parts = new Map(flat.map((part) => [part.kind === 'ref' ? part.target : part, part]));
  const keywords = { ...annotationsOf(left), ...annotationsOf(right) };
  const first = [...parts.keys()].find((part) => part instanceof Definition)!;
  if (parts.size === 1) return refTo(first, keywords);

  let entry = refinements;
  for (const part of parts.keys()) entry = remember(entry.longer, part, () => ({ longer: new WeakMap() }));
  const make = (): Shape =>
    [...parts.keys()].map((part) => (part instanceof Definition ? part.shape : part)).reduce(merge);
  entry.definition ??= new Definition(first.name, 'refinement', make, [...parts.values()]);
  return refTo(entry.definition, keywords);
}

function mergeValues(left: ValueShape, right: ValueShape): Shape {
  const both = JSON_TYPES.filter((type) => allows(left, type) && allows(right, type));
  const types =
    (left.types ?? right.types) && both.filter((type) => type !== 'integer' || !both.includes('number'));
  const values = (left.values ?? right.values)?.filter(
    (value) =>
      both.includes(typeOf(value)!) && (right.values?.some((other) => sameValue(value, other)) ?? true),
  );
  if (types?.length === 0 || values?.length === 0) return NOTHING;

  const tupleLength = Math.max(left.tuple?.length ?? 0, right.tuple?.length ?? 0);
  const checks = [...(left.checks ?? []), ...(right.checks ?? []), ...clashes(left.keywords, right.keywords)];
  return {
    kind: 'value',
    keywords: { ...left.keywords, ...right.keywords },
    types,
    values,
    checks: checks.length > 0 ? checks : undefined,
    fields: mergeMembers(left, right, 'fields'),
    patterns: mergeMembers(left, right, 'patterns'),
    required:
      (left.required ?? right.required) && new Set([...(left.required ?? []), ...(right.required ?? [])]),
    rest: mergeOptional(left.rest, right.rest),
    tuple:
      tupleLength > 0
        ? Array.from({ length: tupleLength }, (_, index) => merge(itemOf(left, index), itemOf(right, index)))
        : undefined,
    items: mergeOptional(left.items, right.items),
    key: right.key === undefined ? left.key : right.key,
  };
}

function mergeOptional(left: Shape | undefined, right: Shape | undefined): Shape | undefined {
  return left && right ? merge(left, right) : (left ?? right);
}

/** Two values for one constraint cannot share an object, so the first becomes a check of its own. */
function clashes(left: Keywords, right: Keywords): Check[] {
  return Object.entries(left)
    .filter(
      ([keyword, value]) =>
        !isAnnotation(keyword) &&
        !keyword.startsWith(PRIVATE_PREFIX) &&
        keyword in right &&
        !sameValue(value, right[keyword]),
    )
    .map(([keyword, value]) => ({ allOf: annotate(ANYTHING, { [keyword]: value }) }));
}

function mergeMembers(
  left: ValueShape,
  right: ValueShape,
  part: 'fields' | 'patterns',
): Map<string, Shape> | undefined {
  if (!left[part] && !right[part]) return undefined;
  const member = (shape: ValueShape, name: string): Shape => {
    const own = shape[part]?.get(name);
    if (own) return own;
    const matched =
      part === 'fields' &&
      [...(shape.patterns?.keys() ?? [])].some((pattern) => regExpOf(pattern).test(name));
    if (!matched && shape.keywords[SEALED])
      throw new Mistake(
        `the keyword unevaluatedProperties forbids '${name}', which a schema combined with it declares. Use additionalProperties, which Backcast applies across allOf.`,
      );
    // Read strictly, `additionalProperties: false` would forbid the very fields that a refinement adds.
    return matched || !shape.rest || isNothing(shape.rest) ? ANYTHING : shape.rest;
  };
  const names = new Set([...(left[part]?.keys() ?? []), ...(right[part]?.keys() ?? [])]);
  return new Map([...names].map((name) => [name, merge(member(left, name), member(right, name))]));
}
