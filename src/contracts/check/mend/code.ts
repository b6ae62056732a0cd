import { isList, isRecord, remember, type Fields } from '../../../values.js';
import type { Locked, LockedNode, Table } from '../lock/lock.js';
import { propertiesOf, type SchemaReader } from '../lock/schema-reader.js';

const isIdentifier = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name) && name !== '__proto__';

/** A value as JavaScript source. */
export function literal(value: unknown): string {
  if (typeof value === 'string') {
    const escaped = JSON.stringify(value).slice(1, -1);
    return `'${escaped.replace(/\\.|'/g, (part) => (part === '\\"' ? '"' : part === "'" ? "\\'" : part))}'`;
  }
  if (isList(value)) return `[${value.map(literal).join(', ')}]`;
  if (!isRecord(value)) return typeof value === 'bigint' ? `${value}n` : String(value);
  const members = Object.entries(value).map(([name, member]) => `${keyCode(name)}: ${literal(member)}`);
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
}

export function keyCode(name: string): string {
  return isIdentifier(name) ? name : name === '__proto__' ? `[${literal(name)}]` : literal(name);
}

export function memberCode(object: string, name: string): string {
  return isIdentifier(name) ? `${object}.${name}` : `${object}[${literal(name)}]`;
}

export function pathCode(path: readonly string[]): string {
  const isPlain = path.length > 0 && path.every((key) => key === '[]' || /^[^.[\]]+$/.test(key));
  return literal(isPlain ? path.join('.').replaceAll('.[]', '[]') : path);
}

const SAMPLES: Table<unknown> = {
  date: '1970-01-01',
  'date-time': '1970-01-01T00:00:00Z',
  email: 'nobody@example.com',
  uri: 'https://example.com',
  uuid: '00000000-0000-0000-0000-000000000000',
};

/** A plain value of a schema, to stand where the reader must put the real one. */
export function sampleOf(schema: Locked, reader: SchemaReader, depth = 0): unknown {
  const options = reader.options(schema);
  const [option] = options;
  if (!option || depth > 8 || options.some(({ type }) => type === 'null')) return null;
  const { node, type, values } = option;
  const inner = (child: Locked): unknown => sampleOf(child, reader, depth + 1);
  if (values) return values[0];
  if (type === 'string')
    return SAMPLES[String(node.format)] ?? 'x'.repeat(Math.min(Number(node.minLength ?? 0), 80));
  if (type === 'array')
    return node.prefixItems?.map(inner) ?? (node.minItems ? [inner(node.items ?? {})] : []);
  if (type === 'object') {
    const fields = [...propertiesOf(node)].filter(([name]) => node.required?.includes(name));
    return Object.fromEntries(fields.map(([name, field]) => [name, inner(field)]));
  }
  const least = Math.max(0, Number(node.minimum ?? 0), Number(node.exclusiveMinimum ?? -1) + 1);
  return Math.min(least, Number(node.maximum ?? Infinity));
}

/**
 * A locked schema as a verb takes it. A model that is still there is named; any other definition comes along.
 *
 * @param isClosed Whether to keep `additionalProperties: false`, which a library may say of responses alone.
 */
export function schemaCode(schema: Locked, was: SchemaReader, now: SchemaReader, isClosed: boolean): string {
  const names = new Map<string, string>();
  const each = (table: Table<Locked>): Fields =>
    Object.fromEntries(Object.entries(table).map(([name, node]) => [name, write(node)]));
  const reference = (name: string): string =>
    was.isModel(name) && now.isModel(name)
      ? name
      : `#/definitions/${remember(names, name, () => `older${names.size + 1}`)}`;

  function write(node: Locked): Fields | false {
    if (!node) return false;
    const { refines, computed, ...rest } = node;
    const members = Object.entries(rest).flatMap(([keyword, value]): [string, unknown][] => {
      if (keyword === 'additionalProperties' && value === false && !isClosed && node.properties) return [];
      if (keyword === '$ref') return [[keyword, reference(value as string)]];
      if (/^(anyOf|allOf|prefixItems)$/.test(keyword)) return [[keyword, (value as Locked[]).map(write)]];
      if (/^(properties|patternProperties)$/.test(keyword)) return [[keyword, each(value as Table<Locked>)]];
      const holdsSchema = /^(additionalProperties|items|not|contains|propertyNames|if|then|else)$/.test(
        keyword,
      );
      return [[keyword, holdsSchema ? write(value as LockedNode) : value]];
    });
    return { ...Object.fromEntries(members), ...(computed && { readOnly: true }) };
  }

  const root = write(schema);
  const definitions: Fields = {};
  for (const [name, alias] of names) definitions[alias] = write(was.get(name));
  return literal(names.size > 0 ? { ...root, definitions } : root);
}
