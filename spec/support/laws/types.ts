// What the generator knows of a value: enough to write its schema, and to make one.

export type Type = Leaf | ObjectType | ListType | MapType | UnionType | ModelType;

export interface Leaf {
  kind: 'leaf';
  /** `words` is text that a converter splits at its first space. */
  of: 'text' | 'words' | 'digits' | 'integer' | 'amount' | 'instant' | 'day' | 'choice';
  choices?: unknown[];
}

export interface ObjectType {
  kind: 'object';
  fields: Field[];
}

export interface ListType {
  kind: 'list';
  item: Type;
}

/** No path enters a map. To a client it is an object whose fields are all optional. */
export interface MapType {
  kind: 'map';
  entries: ObjectType;
}

/** The first field of each branch is its tag. */
export interface UnionType {
  kind: 'union';
  branches: ObjectType[];
}

export interface ModelType {
  kind: 'model';
  /** How a schema refers to it. */
  name: string;
  newest: Type;
  oldest: Type;
}

export interface Field {
  name: string;
  type: Type;
  isOptional?: boolean;
  isNullable?: boolean;
  mark?: 'readOnly' | 'writeOnly';
  /** An `alias` is a second way to write another field. */
  role?: 'key' | 'tag' | 'alias';
  /** The server gives it a value when a client leaves it out. */
  isFilledIn?: boolean;
  hasAlias?: boolean;
}

export type Side = 'newest' | 'oldest';

export const leaf = (of: Leaf['of'], choices?: unknown[]): Leaf => ({ kind: 'leaf', of, choices });
export const objectOf = (fields: Field[]): ObjectType => ({ kind: 'object', fields });
export const mapOf = (type: Type): MapType => ({
  kind: 'map',
  entries: objectOf(['k', 'l', 'm'].map((name) => ({ name, type, isOptional: true }))),
});
export const isLeaf = (type: Type, of: Leaf['of']) => type.kind === 'leaf' && type.of === of;
export const keyOf = (type: Type) =>
  type.kind === 'object' ? type.fields.find(({ role }) => role === 'key') : undefined;

/** The type that a value has, through models, maps and unions. */
export function typeFor(type: Type, value: any, side: Side): Leaf | ObjectType | ListType {
  if (type.kind === 'model') return typeFor(type[side], value, side);
  if (type.kind === 'map') return type.entries;
  if (type.kind !== 'union') return type;
  const isOwn = ({ fields }: ObjectType) =>
    fields.some(({ role, name, type }) => role === 'tag' && (type as Leaf).choices![0] === value?.[name]);
  return type.branches.find(isOwn) ?? type.branches[0]!;
}

export function copyOf<T extends Type>(type: T): T {
  if (type.kind === 'list') return { ...type, item: copyOf(type.item) };
  if (type.kind === 'union') return { ...type, branches: type.branches.map(copyOf) };
  if (type.kind !== 'object') return type;
  return { ...type, fields: type.fields.map((field) => ({ ...field, type: copyOf(field.type) })) };
}

/** As a user would write it, with the helpers of `../models.ts`. */
export function schemaOf(type: Type): string {
  switch (type.kind) {
    case 'model':
      return type.name;
    case 'list':
      return `list(${schemaOf(type.item)})`;
    case 'map':
      return `{ type: 'object', additionalProperties: ${schemaOf(type.entries.fields[0]!.type)} }`;
    case 'union':
      return `{ oneOf: [${type.branches.map(schemaOf).join(', ')}] }`;
    case 'object': {
      const nameOf = ({ name, isOptional }: Field) => (isOptional ? `'${name}?'` : name);
      return `object({ ${type.fields.map((field) => `${nameOf(field)}: ${fieldSchemaOf(field)}`).join(', ')} })`;
    }
    case 'leaf':
      if (type.of === 'choice') return `{ enum: ${JSON.stringify(type.choices)} }`;
      if (type.of === 'instant' || type.of === 'day')
        return `{ type: 'string', format: '${type.of === 'day' ? 'date' : 'date-time'}' }`;
      return type.of === 'amount' ? `{ type: 'number' }` : type.of === 'integer' ? 'integer' : 'text';
  }
}

export function fieldSchemaOf({ type, isNullable, mark }: Field): string {
  const schema = isNullable ? `nullable(${schemaOf(type)})` : schemaOf(type);
  return mark ? `${mark}(${schema})` : schema;
}

/** The source of a constant with just the required fields, as people write for a default. */
export function constantOf(type: Type): string {
  const found = typeFor(type, undefined, 'newest');
  if (found.kind === 'list') return '[]';
  if (found.kind === 'object') return `{ ${constantsFor(found.fields).join(' ')} }`;
  const constants = {
    text: 'none',
    words: 'no name',
    digits: '0',
    integer: 0,
    amount: 0,
    instant: new Date(0),
    day: '1970-01-01',
  };
  return JSON.stringify(found.of === 'choice' ? found.choices![0] : constants[found.of]);
}

export const constantsFor = (fields: Field[]) =>
  fields
    .filter(({ isOptional, mark }) => !isOptional && mark !== 'readOnly')
    .map(({ name, type }) => `${name}: ${constantOf(type)},`);
