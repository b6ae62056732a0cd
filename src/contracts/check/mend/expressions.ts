import { sameValue } from '../../../values.js';
import { NATIVE_TYPE, type LockedNode } from '../lock/lock.js';
import { propertiesOf, type Option, type SchemaReader } from '../lock/schema-reader.js';
import { literal, memberCode, placeholder, TODO, withoutSafeBounds } from './code.js';

// The code must be both JavaScript and strict TypeScript, so it has no annotations. `Object(value)` has the type
// `any`, which lets a converter of a whole object compile whatever the two schemas are.
export const untyped = (value: string): string => (value === 'value' ? 'Object(value)' : value);

/** Makes the argument `any` wherever the code returns it or computes with it. `Object(value)` would box a number. */
export function withoutTypes(code: string, values: 'objects' | 'any'): string {
  if (values === 'objects') return code.replace(/(?<=^|: )value(?=\)?$)/, 'Object(value)');
  const uses =
    /'(?:\\.|[^'\\])*'|(?<=^|[?:] |Math\.m..\(|Date\(|parse\(|BigInt\(|\[)value(?=$| :| \/|[).,\]])/g;
  return code.replace(uses, (found) => (found === 'value' ? 'Object([value])[0]' : found));
}

export type Case = readonly [test: string, result: string];

export function choice(cases: readonly Case[], otherwise: string): string {
  return cases.length === 0
    ? otherwise
    : `(${cases.map(([test, result]) => `${test} ? ${result} : `).join('')}${otherwise})`;
}

const isNumeric = ({ type }: Option): boolean => type === 'integer' || type === 'number';
export const hasDateFormat = ({ format }: LockedNode): boolean => format === 'date' || format === 'date-time';
export const equalsAny = (value: string, values: readonly unknown[]): string =>
  values.map((each) => `${value} === ${literal(each)}`).join(' || ');

/** Code that tells whether a value is of one option of a union. */
export function testFor(value: string, option: Option, among: readonly Option[]): string {
  const { type, node } = option;
  if (type === 'array') return `Array.isArray(${value})`;
  if (type !== 'object') return `typeof ${value} === '${type === 'integer' ? 'number' : type}'`;
  const others = among.filter((other) => other.type === 'object' && other.node !== node);
  const required = [...propertiesOf(node)].filter(([name]) => node.required?.includes(name));
  const member = (name: string): string => memberCode(`Object(${value})`, name);
  const [tag] = required.flatMap(([name, { enum: values }]) =>
    values && others.every((other) => !sameValue(other.node.properties?.[name], node.properties![name]))
      ? equalsAny(member(name), values)
      : [],
  );
  if (others.length > 0 && tag) return tag;
  const own = required.find(([name]) => others.every((other) => !propertiesOf(other.node).has(name)));
  if (others.length > 0 && own) return `${member(own[0])} !== undefined`;
  const isObject = `${value} && typeof ${value} === 'object' && !Array.isArray(${value})`;
  return others.length > 0 ? `${isObject} ${TODO}` : isObject;
}

/** Code that brings a value of the same type within the target's format and bounds, as far as that can be guessed. */
export function fitted(value: string, { node: from }: Option, target: Option, isTighter: boolean): string {
  const { minimum, maximum, maxLength, maxItems, format } = withoutSafeBounds(target.node);
  const native = target.node[NATIVE_TYPE];
  if (native === 'date' && !hasDateFormat(from)) return `new Date(Date.parse(${value}) || 0) ${TODO}`;
  if (native)
    return `${native === 'date' ? 'new Date' : 'BigInt'}(${value})${isTighter || from.format !== format ? ` ${TODO}` : ''}`;
  if (hasDateFormat(from) && from.format !== format)
    return `new Date(${value}).toISOString()${format === 'date' ? '.slice(0, 10)' : ''} ${TODO}`;
  const plain = from.format === 'int64' && (isTighter || format !== 'int64') ? `Number(${value})` : value;
  if (!isTighter) return from.format === format || format === undefined ? plain : `${plain} ${TODO}`;
  const length = maxLength ?? maxItems;
  if (length !== undefined && !hasDateFormat(from)) return `${value}.slice(0, ${literal(length)}) ${TODO}`;
  const raised =
    minimum === undefined || !isNumeric(target) ? plain : `Math.max(${plain}, ${literal(minimum)})`;
  return `${maximum === undefined || !isNumeric(target) ? raised : `Math.min(${raised}, ${literal(maximum)})`} ${TODO}`;
}

/** A guess at how a value becomes one of another type. */
export function cast(
  value: string,
  source: Option,
  targets: readonly Option[],
  from: SchemaReader,
  to: SchemaReader,
): string | undefined {
  const target = targets.find(({ type, values }) => type !== 'null' && !values);
  if (!target || source.type === 'null' || source.type === 'object') return undefined;
  const holds = (list: Option, reader: SchemaReader, { type }: Option): boolean =>
    !list.node.prefixItems &&
    reader.options(list.node.items ?? false).some((item) => item.type === type && !item.values);
  if (source.type === 'array')
    return holds(source, from, target)
      ? `(${untyped(value)}[0] ?? ${placeholder(target.node, to)})`
      : undefined;
  if (target.type === 'array')
    return holds(target, to, source) && !hasDateFormat(source.node) && source.node.format !== 'int64'
      ? `[${value}] ${TODO}`
      : undefined;
  if (hasDateFormat(source.node) && isNumeric(target) && !target.node[NATIVE_TYPE])
    return `new Date(${value}).getTime() ${TODO}`;
  if (hasDateFormat(target.node)) {
    const text = target.node.format === 'date' ? '.toISOString().slice(0, 10)' : '.toISOString()';
    return isNumeric(source)
      ? `new Date(Number(${value}))${target.node[NATIVE_TYPE] ? '' : text} ${TODO}`
      : undefined;
  }
  if (target.type === 'string') return `String(${value}) ${TODO}`;
  if (!isNumeric(target)) return undefined;
  const number = `Number(${value})${source.type === 'string' ? ' || 0' : ''}`;
  const whole = target.node[NATIVE_TYPE] ? `BigInt(Math.round(${number}))` : `Math.round(${number})`;
  return `${target.type === 'integer' ? whole : `(${number})`} ${TODO}`;
}
