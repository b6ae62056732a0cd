import { objectOf } from './plain.js';

/** The oracle's own description of a schema. It shares nothing with the library's. */
export type Shape =
  | { kind: 'leaf'; type: LeafType }
  | { kind: 'enum'; values: unknown[] }
  | ObjectShape
  | { kind: 'list'; item: Shape }
  | { kind: 'tuple'; items: Shape[]; spelling: 'items' | 'prefixItems' }
  | { kind: 'nullable'; inner: Shape; spelling: 'type' | 'nullable' | 'anyOf' }
  | { kind: 'union'; branches: Shape[]; spelling: 'anyOf' | 'oneOf'; isAmbiguous?: boolean }
  | { kind: 'model'; name: string; prefix: string; refinement: Field[] };

export interface ObjectShape {
  kind: 'object';
  fields: Field[];
  /** `additionalProperties`. */
  rest?: Shape | false;
}

export interface Field {
  name: string;
  shape: Shape;
  required: boolean;
  access?: 'readOnly' | 'writeOnly' | 'computed';
  /** It identifies an element or a branch, or means nothing without another field. Steps only rename it. */
  role?: 'key' | 'tag' | 'part';
  /** A move made it optional, but the newest shape still needs it whenever its object is there. */
  isNeeded?: boolean;
}

export const LEAVES = {
  string: { type: 'string' },
  integer: { type: 'integer' },
  number: { type: 'number' },
  boolean: { type: 'boolean' },
  instant: { type: 'string', format: 'date-time' },
  day: { type: 'string', format: 'date' },
  int64: { type: 'integer', format: 'int64' },
  digits: { type: 'string', pattern: '^-?[0-9]+$' },
  phrase: { type: 'string', pattern: ' ' },
  anyObject: { type: 'object' },
  any: {},
};
export type LeafType = keyof typeof LEAVES;

export const leaf = (type: LeafType): Shape => ({ kind: 'leaf', type });
export const isLeaf = (shape: Shape, ...types: LeafType[]): boolean =>
  shape.kind === 'leaf' && types.includes(shape.type);
export const isScalar = (shape: Shape): boolean =>
  shape.kind === 'enum' || (shape.kind === 'leaf' && !isLeaf(shape, 'any', 'anyObject'));
export const notNull = (shape: Shape): Shape => (shape.kind === 'nullable' ? shape.inner : shape);
export const fieldNamed = (object: ObjectShape, name: unknown): Field | undefined =>
  object.fields.find((field) => field.name === name);

/** Whether `test` holds for the shape or a part of it, short of nested models. */
export function hasPart(shape: Shape, test: (part: Shape) => boolean): boolean {
  const any = (parts: Shape[]) => parts.some((part) => hasPart(part, test));
  if (test(shape)) return true;
  if (shape.kind === 'object')
    return any([...shape.fields.map((field) => field.shape), shape.rest || []].flat());
  if (shape.kind === 'list') return any([shape.item]);
  if (shape.kind === 'tuple') return any(shape.items);
  if (shape.kind === 'nullable') return any([shape.inner]);
  return shape.kind === 'union' && any(shape.branches);
}

export function schemaOf(shape: Shape): any {
  switch (shape.kind) {
    case 'leaf':
      return { ...LEAVES[shape.type] };
    case 'enum':
      return shape.values.length === 1 ? { const: shape.values[0] } : { enum: shape.values };
    case 'object':
      return objectSchema(shape);
    case 'list':
      return { type: 'array', items: schemaOf(shape.item) };
    case 'tuple':
      return { type: 'array', [shape.spelling]: shape.items.map(schemaOf), minItems: shape.items.length };
    case 'union':
      return { [shape.spelling]: shape.branches.map(schemaOf) };
    case 'nullable': {
      const inner = schemaOf(shape.inner);
      if (!inner.type || shape.spelling === 'anyOf') return { anyOf: [inner, { type: 'null' }] };
      return shape.spelling === 'type'
        ? { ...inner, type: [inner.type, 'null'] }
        : { ...inner, nullable: true };
    }
    case 'model': {
      const ref = { $ref: shape.prefix + shape.name };
      if (shape.refinement.length === 0) return ref;
      return { allOf: [ref, objectSchema({ kind: 'object', fields: shape.refinement })] };
    }
  }
}

function objectSchema({ fields, rest }: ObjectShape) {
  const required = fields.filter((field) => field.required).map(({ name }) => name);
  const properties = fields.map(({ name, shape, access }) => {
    // A schema that restates a computed field says what the version publishes of it.
    const flag = access ? { [access === 'computed' ? 'readOnly' : access]: true } : {};
    return [name, { ...schemaOf(shape), ...flag }] as const;
  });
  return objectOf([
    ['type', 'object'],
    ['properties', rest && fields.length === 0 ? undefined : objectOf(properties)],
    ['required', required.length > 0 ? required : undefined],
    ['additionalProperties', rest && (isLeaf(rest, 'any') || schemaOf(rest))],
  ]);
}
