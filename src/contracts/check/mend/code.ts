import { isList, isRecord, remember, type Fields } from '../../../values.js';
import { numberSamples } from '../behaviour/samples.js';
import { textSamples } from '../../../schema/text-samples.js';
import { mapNodesIn, NATIVE_TYPE, plainPath, type Locked, type LockedNode } from '../lock/lock.js';
import { propertiesOf, type SchemaReader } from '../lock/schema-reader.js';

export const TODO = '/* TODO */';

const isIdentifier = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name) && name !== '__proto__';

/** A value as JavaScript source. */
export function literal(value: unknown): string {
  if (typeof value === 'string') {
    const escaped = JSON.stringify(value).slice(1, -1);
    return `'${escaped.replace(/\\.|'/g, (part) => (part === '\\"' ? '"' : part === "'" ? "\\'" : part))}'`;
  }
  if (value instanceof Date) return `new Date(${literal(value.toISOString())})`;
  if (isList(value)) return `[${value.map(literal).join(', ')}]`;
  if (!isRecord(value)) return typeof value === 'bigint' ? `${value}n` : String(value);
  const members = Object.entries(value).map(([name, member]) => `${keyCode(name)}: ${literal(member)}`);
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
}

export function keyCode(name: string): string {
  return isIdentifier(name) ? name : name === '__proto__' ? `[${literal(name)}]` : literal(name);
}

export function memberCode(object: string, name: string, mayBeAbsent = false): string {
  if (isIdentifier(name)) return `${object}${mayBeAbsent ? '?.' : '.'}${name}`;
  return `${object}${mayBeAbsent ? '?.' : ''}[${literal(name)}]`;
}

export const pathCode = (path: readonly string[]): string => literal(plainPath(path));

/** Zod bounds every integer by ±9007199254740991, which Backcast demands anyway. */
export function withoutSafeBounds(node: LockedNode): LockedNode {
  const isSafeBound = ([keyword, limit]: [string, unknown]): boolean =>
    /^m..imum$/.test(keyword) && Math.abs(limit as number) === Number.MAX_SAFE_INTEGER;
  return Object.fromEntries(Object.entries(node).filter((entry) => !isSafeBound(entry)));
}

/** The plainest value of a schema: null, an empty text or list, zero, or an object with only its required fields. */
function plainValue(schema: Locked, reader: SchemaReader, depth = 0): unknown {
  const options = reader.options(schema);
  const [option] = options;
  if (!option || depth > 8 || options.some(({ type }) => type === 'null')) return null;
  const { node, type, values } = option;
  const inner = (child: Locked): unknown => plainValue(child, reader, depth + 1);
  if (node[NATIVE_TYPE] === 'date') return new Date(0);
  if (node[NATIVE_TYPE] === 'bigint') return BigInt((values ?? numberSamples(option, '')).at(-1) as number);
  if (values) return values[0];
  if (type === 'string')
    return node.format || node.pattern || node.minLength ? textSamples(node, '').at(-1) : '';
  if (type === 'array')
    return (
      node.prefixItems?.map(inner) ??
      Array.from({ length: Math.min(Number(node.minItems ?? 0), 9) }, () => inner(node.items ?? {}))
    );
  if (type === 'object') {
    const fields = [...propertiesOf(node)].filter(([name]) => node.required?.includes(name));
    return Object.fromEntries(fields.map(([name, field]) => [name, inner(field)]));
  }
  return numberSamples(option, '').at(-1);
}

/** A value that fits the schema, marked as one that the reader must replace. */
export function placeholder(schema: Locked, reader: SchemaReader): string {
  return `${literal(plainValue(schema, reader))} ${TODO}`;
}

/**
 * A locked schema as the argument of a verb. It refers to models by name, and brings its other definitions along.
 *
 * @param gainedMarks By field name, `readOnly` or `writeOnly` where the schema must say that it is false.
 * @param isClosed Whether to keep `additionalProperties: false`, which a library may say of responses alone.
 */
export function schemaCode(
  schema: Locked,
  was: SchemaReader,
  now: SchemaReader,
  isClosed: boolean,
  gainedMarks: ReadonlyMap<string, string>,
): string {
  const names = new Map<string, string>();
  const reference = (name: string): string =>
    was.isModel(name) && now.isModel(name)
      ? name
      : `#/definitions/${remember(names, name, () => `older${names.size + 1}`)}`;

  const unmarked = (properties: Readonly<Record<string, Locked>>): Record<string, Locked> =>
    Object.fromEntries(
      Object.entries(properties).map(([name, field]) => [
        name,
        field && gainedMarks.has(name) ? { [gainedMarks.get(name)!]: false, ...field } : field,
      ]),
    );

  function write(node: Locked): Locked {
    if (!node) return false;
    const { refines, computed, rules, default: _default, $ref, additionalProperties, ...rest } = node;
    const isOpened = additionalProperties === false && !isClosed && !!node.properties;
    const kept = {
      ...withoutSafeBounds(rest),
      ...(rest.properties && { properties: unmarked(rest.properties) }),
      ...(additionalProperties !== undefined && !isOpened && { additionalProperties }),
    };
    return {
      ...($ref !== undefined && { $ref: reference($ref) }),
      ...mapNodesIn(kept, write),
      ...(computed && { readOnly: true }),
    };
  }

  const root = write(schema);
  const definitions: Fields = {};
  for (const [name, alias] of names) definitions[alias] = write(was.get(name));
  return literal(names.size > 0 ? { ...root, definitions } : root);
}
