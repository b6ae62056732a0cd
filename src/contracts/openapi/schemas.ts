import type { JsonSchema } from '../../schema/publish.js';
import { isList, isRecord, type Fields } from '../../values.js';

const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

const HOLD_SCHEMAS = words(
  'allOf anyOf oneOf not if then else items prefixItems additionalItems unevaluatedItems contains ' +
    'additionalProperties unevaluatedProperties propertyNames contentSchema',
);
const NAME_SCHEMAS = words('properties patternProperties definitions $defs dependencies dependentSchemas');
/** In a document, the objects whose keys are the author's names rather than OpenAPI's. */
const NAME_OBJECTS = words(
  'paths webhooks pathItems callbacks parameters requestBodies responses headers content encoding',
);
const HOLD_DATA = /^(examples?|links|x-.*)$/;

export const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];

export type SchemaRewrite = (schema: JsonSchema) => JsonSchema;

export function mapFields(object: Fields, change: (value: unknown, key: string) => unknown): Fields {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

export function asRecord(value: unknown): Fields {
  return isRecord(value) ? value : {};
}

export function recordsIn(value: unknown): Fields[] {
  return isList(value) ? value.filter(isRecord) : [];
}

/** A copy in which `change` has replaced each schema directly inside. */
export function mapSubschemas(schema: JsonSchema, change: SchemaRewrite): JsonSchema {
  const each = (value: unknown): unknown =>
    isList(value) ? value.map(each) : isRecord(value) ? change(value) : value;
  return mapFields(schema, (value, keyword) => {
    if (NAME_SCHEMAS.has(keyword) && isRecord(value)) return mapFields(value, each);
    return HOLD_SCHEMAS.has(keyword) ? each(value) : value;
  });
}

/** `change` at every depth, innermost first. */
export function deeply(change: SchemaRewrite): SchemaRewrite {
  const visit: SchemaRewrite = (schema) => change(mapSubschemas(schema, visit));
  return visit;
}

/** A copy of any part of an OpenAPI document in which `change` has replaced each outermost schema. */
export function mapDocument<Part>(
  part: Part,
  change: (schema: JsonSchema, trail: string[]) => JsonSchema,
): Part {
  const visit = (value: unknown, trail: string[], hasNames: boolean): unknown => {
    if (isList(value)) return value.map((member) => visit(member, trail, false));
    if (!isRecord(value)) return value;
    const holdsSchemas = trail.join() === 'components,schemas';
    // Among paths and statuses, `x-` starts an extension. Among headers or components, it may start a name.
    const takesExtensions = trail.join() === 'paths' || (trail.at(-1) === 'responses' && trail.length > 2);
    return mapFields(value, (member, key) => {
      if (takesExtensions && isExtension(key)) return member;
      if (holdsSchemas || (!hasNames && key === 'schema'))
        return isRecord(member) ? change(member, [...trail, key]) : member;
      if (!hasNames && HOLD_DATA.test(key)) return member;
      return visit(member, [...trail, key], !hasNames && NAME_OBJECTS.has(key));
    });
  };
  return visit(part, [], false) as Part;
}

/** A copy of any JSON in which `change` has replaced each object, innermost first. */
export function mapRecords<Part>(part: Part, change: (record: Fields) => Fields): Part {
  const visit = (value: unknown): unknown =>
    isList(value) ? value.map(visit) : isRecord(value) ? change(mapFields(value, visit)) : value;
  return visit(part) as Part;
}

/** Every schema of a document, at any depth. */
export function schemasIn(document: Fields): Set<JsonSchema> {
  const found = new Set<JsonSchema>();
  const visit: SchemaRewrite = (schema) => (found.add(schema), mapSubschemas(schema, visit));
  mapDocument(document, visit);
  return found;
}

export const isExtension = (key: string): boolean => key.startsWith('x-');

export function pickFields(object: Fields, test: (key: string, value: unknown) => boolean): Fields {
  return Object.fromEntries(Object.entries(object).filter(([key, value]) => test(key, value)));
}

export function refsIn(schema: JsonSchema): string[] {
  const refs: string[] = [];
  deeply((inner) => {
    if (typeof inner.$ref === 'string') refs.push(inner.$ref);
    return inner;
  })(schema);
  return refs;
}

export function orNull(schema: JsonSchema): JsonSchema {
  const types = [schema.type].flat();
  if (schema.type !== undefined && !['$ref', 'allOf', 'anyOf', 'oneOf', 'const'].some((key) => key in schema))
    return {
      ...schema,
      type: [...new Set([...types, 'null'])],
      ...(isList(schema.enum) && { enum: [...new Set([...schema.enum, null])] }),
    };
  const { description, readOnly, writeOnly, deprecated, ...rest } = schema;
  const branches = Object.keys(rest).join() === 'anyOf' ? recordsIn(rest.anyOf) : [rest];
  const anyOf = [...branches.filter(({ type }) => type !== 'null'), { type: 'null' }];
  return { anyOf, description, readOnly, writeOnly, deprecated };
}

/** Draft-07 and OpenAPI 3.0 as JSON Schema 2020-12, which is the dialect of OpenAPI 3.1. */
export const modernise: SchemaRewrite = deeply((given) => {
  const { nullable, additionalItems, dependencies, ...schema } = given;
  if (isList(schema.items)) Object.assign(schema, { prefixItems: schema.items, items: additionalItems });
  for (const [name, dependent] of Object.entries(asRecord(dependencies))) {
    const keyword = isList(dependent) ? 'dependentRequired' : 'dependentSchemas';
    schema[keyword] = { ...asRecord(schema[keyword]), [name]: dependent };
  }
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (schema[flag] === true) Object.assign(schema, { [flag]: schema[bound], [bound]: undefined });
    else if (schema[flag] === false) delete schema[flag];
  }
  // The older dialects needed allOf to put anything beside a $ref.
  const [only, ...more] = recordsIn(schema.allOf);
  if (only && more.length === 0 && Object.keys(only).join() === '$ref' && !('$ref' in schema)) {
    delete schema.allOf;
    schema.$ref = only.$ref;
  }
  return nullable === true ? orNull(schema) : schema;
});
