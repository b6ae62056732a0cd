import { BackcastError, invalidBody } from '../../errors.js';
import { tooDeep } from '../../update/inspect.js';
import { pointerOf, remember } from '../../values.js';
import type { FieldType } from '../from-text/field-type.js';
import { listNames } from '../from-text/names.js';

/** The parameters whose names begin alike: `a=1`, `a[b]=2` and `a[]=3` are a text, a child and an item of `a`. */
export class ParameterTree {
  readonly texts: string[] = [];
  children: Map<string, ParameterTree> | undefined;
  items: ParameterTree[] | undefined;
}

export interface Rules {
  /** As in `Person, version 1`. */
  readonly label: string;
  /** A query may hold other people's parameters, so only its exact names count, and none need match. */
  readonly isBody: boolean;
  readonly maxDepth: number;
}

export const INDEX = /^\d{1,15}$/;
/** A name is tried at this many of its separators, which bounds the work for a long one. */
const MAX_SPLITS = 8;
/** Stands for `[]` among a name's keys. */
const APPEND = Symbol('append');
type Key = string | typeof APPEND;

/** `URLSearchParams` puts U+FFFD for escapes that are not UTF-8. */
function isGarbled(pair: string): boolean {
  try {
    decodeURIComponent(pair);
    return false;
  } catch {
    return true;
  }
}

/** `a[b][]` is `a`, `b` and an empty part. Spring and ASP.NET write `a[0].b`. A name with stray brackets is one part. */
function partsOf(name: string): string[] {
  const start = name.indexOf('[');
  if (start < 1) return [name];
  const parts = [name.slice(0, start)];
  const part = /\[([^[\]]*)\]|\.([^[\]]+)/y;
  for (part.lastIndex = start; part.lastIndex < name.length;) {
    const match = part.exec(name);
    if (!match) return [name];
    parts.push(match[1] ?? match[2]!);
  }
  return parts;
}

/** The field that a name stands for in a body: `First Name` is `firstName`. */
function looseKey(name: string, type: FieldType, { label }: Rules, keys: readonly Key[]): string | undefined {
  const [key, rival] = type.looseNames().find(name);
  if (rival === undefined) return key;
  const pointer = pointerOf(keys.filter((each) => each !== APPEND));
  throw invalidBody(label, [
    { pointer, detail: `has a name that could be ${key} or ${rival}. Spell it exactly` },
  ]);
}

/**
 * Splits a name that nests without brackets: `lines.0.sku`, WTForms' `lines-0-sku`, `address_city`, or Rails'
 * `lines_attributes`. Only a dot may lead to a name that the schema does not declare.
 */
function splitNested(
  part: string,
  type: FieldType,
  keyOf: (name: string) => string | undefined,
): string[] | undefined {
  const splits = [...part.slice(0, 200).matchAll(/(?<=.)[._-]/g)].slice(0, MAX_SPLITS);
  for (const { 0: separator, index } of splits) {
    const [start, rest] = [part.slice(0, index), part.slice(index + 1)];
    if (type.describesList && INDEX.test(start)) return [start, rest];
    const key = type.names.has(start) || (separator === '.' && type.field(start)) ? start : keyOf(start);
    const inner = key === undefined ? undefined : type.field(key);
    if (!inner) continue;
    if (rest === 'attributes' && !inner.names.has(rest) && (inner.describesList || inner.describesObject))
      return [key!];
    const isDeclared = inner.looseNames().find(rest).length > 0 || (inner.describesList && /^\d/.test(rest));
    if (separator === '.' || isDeclared) return [key!, rest];
  }
  return undefined;
}

/** The way from the root to a parameter's value, or nothing if the schema would drop it. */
function keysOfParameter(name: string, root: FieldType, rules: Rules): Key[] | undefined {
  const keys: Key[] = [];
  const whole = root.names.has(name)
    ? [name]
    : root.names.has(name.replace(/\[\]$/, '')) && [name.slice(0, -2), ''];
  const pending = (whole || partsOf(name)).reverse();
  let type = root;
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    let key: Key | undefined = part;
    let inner: FieldType | undefined;
    if (part === '' && keys.length > 0) [key, inner] = [APPEND, type.item(Infinity)] as const;
    else if (type.describesList && INDEX.test(part)) inner = type.item(Number(part));
    else if (rules.isBody && type.describesList && /^\d+[._-]/.test(part)) inner = type.field(part);
    // Brackets after a string or a number are kept, so that validation names the field.
    else inner = type.takesObject ? type.field(part) : type.anything;

    if (!inner && rules.isBody) {
      const keyOf = (loose: string): string | undefined => looseKey(loose, type, rules, keys);
      key = keyOf(part);
      const parts = key === undefined ? splitNested(part, type, keyOf) : undefined;
      if (parts) {
        pending.push(...parts.reverse());
        continue;
      }
      inner = key === undefined ? undefined : type.field(key);
      if (!inner && type.isClosed) [key, inner] = [part, type.anything];
    }
    if (!inner) return undefined;
    if (keys.push(key!) > rules.maxDepth) throw tooDeep(rules.maxDepth);
    type = inner;
  }
  return keys;
}

/** Whether a value stands at `keys` already. If so, `a[][b]` begins the next item of `a`, as in Rails. */
function isFilled(item: ParameterTree, keys: readonly Key[]): boolean {
  let branch: ParameterTree | undefined = item;
  for (const key of keys) {
    if (key === APPEND) return false;
    branch = branch?.children?.get(key);
  }
  return branch !== undefined;
}

function add(root: ParameterTree, keys: readonly Key[], text: string): void {
  let branch = root;
  for (const [depth, key] of keys.entries()) {
    if (key === APPEND) {
      const items = (branch.items ??= []);
      const last = items.at(-1);
      if (!last || last.texts.length > 0 || isFilled(last, keys.slice(depth + 1)))
        items.push(new ParameterTree());
      branch = items.at(-1)!;
    } else
      branch = remember(
        (branch.children ??= new Map<string, ParameterTree>()),
        key,
        () => new ParameterTree(),
      );
  }
  branch.texts.push(text);
}

/**
 * Sorts the parameters that a schema knows into a tree. `URLSearchParams` splits and decodes them. The brackets are read
 * here, since only the schema can tell a list from a map with numbers as keys.
 */
export function parseParameters(text: string, type: FieldType, rules: Rules): ParameterTree {
  const root = new ParameterTree();
  const pairs = text
    .replace(/%(?![\da-f]{2})/gi, '%25')
    .split('&')
    .filter(Boolean);
  let index = 0;
  // Without the ampersand, a question mark at the start would be taken off.
  for (const [name, value] of new URLSearchParams(`&${pairs.join('&')}`)) {
    const pair = pairs[index++]!;
    const keys = keysOfParameter(name, type, rules);
    if ((keys ?? rules.isBody) && (name + value).includes('\uFFFD') && isGarbled(pair))
      throw new BackcastError(
        'MalformedBody',
        `Parameter ${index} has percent escapes that are not UTF-8. Encode it as UTF-8, in which é is %C3%A9.`,
      );
    if (keys) add(root, keys, value);
  }
  if (rules.isBody && !root.children && pairs.length > 0 && type.names.size > 0) {
    const remedy = /^\s*[{[<]/.test(text) ? 'It is no form, so correct its Content-Type. ' : '';
    const detail = `has no field of this version. ${remedy}The fields are ${listNames([...type.names])}`;
    throw invalidBody(rules.label, [{ pointer: '', detail }]);
  }
  return root;
}
