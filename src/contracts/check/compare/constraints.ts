import { regExpOf, type Side } from '../../../schema/shape.js';
import { canonical, isList, sameValue } from '../../../values.js';
import type { LockedNode, ByName } from '../lock/lock.js';
import type { Option } from '../lock/schema-reader.js';

/** For a format, the others whose values it takes too. `undefined` is a value with no format. */
const TAKES: ReadonlyMap<unknown, readonly unknown[]> = new Map([
  ['int64', [undefined, 'int32']],
  ['double', [undefined, 'float', 'int32', 'int64']],
  ['float', [undefined]],
  ['password', [undefined]],
  ['uri-reference', ['uri']],
]);

const numberAt = (node: LockedNode, keyword: string): number | undefined => {
  const value = node[keyword];
  return typeof value === 'number' ? value : undefined;
};

interface Bound {
  readonly keyword: string;
  /** Negated for a lower bound, so that less is always tighter. */
  readonly limit: number;
  readonly isOpen: boolean;
}

const isTighter = (left: Bound, right: Bound): boolean =>
  left.limit < right.limit || (left.limit === right.limit && left.isOpen && !right.isOpen);

/** The tightest bound that some keywords set. Between integers, `> 0` is `>= 1`. */
function boundOf(node: LockedNode, keywords: readonly string[], isWhole: boolean, loosest: number): Bound {
  let bound: Bound = { keyword: keywords[0]!, limit: loosest, isOpen: false };
  for (const keyword of keywords) {
    const value = numberAt(node, keyword);
    if (value === undefined) continue;
    const limit = /min/i.test(keyword) ? -value : value;
    const isOpen = keyword.startsWith('exclusive');
    const found = isWhole
      ? { keyword, limit: isOpen ? Math.ceil(limit) - 1 : Math.floor(limit), isOpen: false }
      : { keyword, limit, isOpen };
    if (isTighter(found, bound)) bound = found;
  }
  return bound;
}

const COUNTED: ByName<string> = { string: 'Length', array: 'Items', object: 'Properties' };

function tighterBounds({ node, type }: Option, wide: LockedNode): string[] {
  const counted = COUNTED[type];
  const isWhole = type !== 'number';
  // Zod adds these bounds to every integer. They change nothing, since Backcast refuses a larger one anyway.
  const largest = type === 'integer' ? Number.MAX_SAFE_INTEGER : Infinity;
  const limits: [string[], number][] = counted
    ? [
        [[`min${counted}`], 0],
        [[`max${counted}`], Infinity],
      ]
    : [
        [['minimum', 'exclusiveMinimum'], largest],
        [['maximum', 'exclusiveMaximum'], largest],
      ];
  return limits.flatMap(([keywords, loosest]) => {
    const bound = boundOf(wide, keywords, isWhole, loosest);
    return isTighter(bound, boundOf(node, keywords, isWhole, loosest)) ? bound.keyword : [];
  });
}

function takesFormat(wide: LockedNode, narrow: LockedNode): boolean {
  return (
    wide.format === undefined ||
    wide.format === narrow.format ||
    !!TAKES.get(wide.format)?.includes(narrow.format)
  );
}

function isMultiple(value: number | undefined, step: number): boolean {
  return value !== undefined && Math.abs(value / step - Math.round(value / step)) < 1e-9;
}

const countOf = (rule: string, { rules = [] }: LockedNode): number =>
  rules.filter((each) => each === rule).length;

const dependenciesOf = (node: LockedNode): string[] =>
  Object.entries((node.dependencies ?? {}) as ByName<string[]>).flatMap(([name, needed]) =>
    needed.map((other) => JSON.stringify([name, other])),
  );

/**
 * The keywords of `wide` that may refuse a value of `narrow`. In a response only `format` counts: a longer string,
 * say, does not stop a client from reading it.
 */
export function unmetKeywords(narrow: Option, wide: LockedNode, side: Side): string[] {
  const { node, type } = narrow;
  if (type === 'null') return [];
  const isNumber = type === 'integer' || type === 'number';
  const format = (type === 'string' || isNumber) && !takesFormat(wide, node) ? ['format'] : [];
  if (side === 'response') return format;

  const step = numberAt(wide, 'multipleOf');
  const rules = new Set(node.allOf?.map(canonical));
  const unmet = {
    pattern: type === 'string' && wide.pattern !== undefined && wide.pattern !== node.pattern,
    multipleOf:
      isNumber &&
      step !== undefined &&
      !isMultiple(numberAt(node, 'multipleOf') ?? (type === 'integer' ? 1 : undefined), step),
    uniqueItems: type === 'array' && wide.uniqueItems === true && node.uniqueItems !== true,
    dependencies:
      type === 'object' && dependenciesOf(wide).some((each) => !dependenciesOf(node).includes(each)),
    rules: !!wide.rules?.some((rule) => countOf(rule, wide) > countOf(rule, node)),
    allOf: !!wide.allOf?.some((rule) => !rules.has(canonical(rule))),
  };
  return [
    ...format,
    ...tighterBounds(narrow, wide),
    ...Object.entries(unmet).flatMap(([keyword, isUnmet]) => (isUnmet ? keyword : [])),
  ];
}

/** Whether an option takes one listed value of `narrow`. */
export function takesValue(wide: Option, value: unknown, narrow: Option, side: Side): boolean {
  if (wide.values && !wide.values.some((other) => sameValue(value, other))) return false;
  const length = typeof value === 'string' ? [...value].length : isList(value) ? value.length : undefined;
  const { pattern } = wide.node;
  const exact: LockedNode = {
    ...narrow.node,
    ...{ minLength: length, maxLength: length, minItems: length, maxItems: length },
    ...{ minimum: value, maximum: value, multipleOf: value },
    ...(typeof pattern === 'string' && regExpOf(pattern).test(String(value)) && { pattern }),
  };
  return unmetKeywords({ ...narrow, node: exact }, wide.node, side).length === 0;
}
