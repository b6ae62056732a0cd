import type { Keywords } from '../../schema/shape.js';
import { isList, isRecord } from '../../values.js';

/** Words that cannot name a type, or that would not be read as its name. */
export const RESERVED =
  `abstract any as asserts await bigint boolean break case catch class const continue debugger declare default
  delete do else enum export extends false finally for function globalThis if implements import in infer instanceof
  interface intrinsic is keyof let never new null number object package private protected public readonly return
  static string super switch symbol this throw true try type typeof undefined unique unknown var void while with
  yield`.split(/\s+/);

export const stringLiteral = (text: string): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);
export const propertyName = (name: string): string =>
  /^[A-Za-z_$][\w$]*$/.test(name) ? name : stringLiteral(name);
export const union = (types: readonly string[]): string =>
  types.includes('unknown') ? 'unknown' : [...new Set(types)].join(' | ') || 'never';
const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');
export const block = (members: readonly string[]): string => `{\n${indent(members.join('\n'))}\n}`;

export function literalType(value: unknown): string {
  if (typeof value === 'string') return stringLiteral(value);
  if (isList(value)) return `[${value.map(literalType).join(', ')}]`;
  if (!isRecord(value)) return String(value);
  return `{ ${Object.entries(value)
    .map(([name, inner]) => `${propertyName(name)}: ${literalType(inner)};`)
    .join(' ')} }`;
}

export function comment({ title, description = title, format, deprecated }: Keywords): string {
  // A description must neither end the comment nor be read as a tag, such as @internal or @ts-expect-error.
  const text =
    typeof description === 'string' ? description.replaceAll('*/', '*\\/').replace(/(?<!\w)@/g, '&#64;') : '';
  const lines = [
    ...(text.trim() === '' ? [] : text.trim().split(/\r\n|[\n\r\u2028\u2029]/)),
    ...(typeof format === 'string' && /^[\w-]+$/.test(format) ? [`@format ${format}`] : []),
    ...(deprecated === true ? ['@deprecated'] : []),
  ];
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */\n`).join('');
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;
}
