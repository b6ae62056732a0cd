import { Mistake } from '../errors.js';
import { isList, isRecord, pointerOf, sameValue, type Fields } from '../values.js';
import { ANNOTATIONS, CONSTRAINTS } from './keywords.js';
import {
  ANYTHING,
  JSON_TYPES,
  NOTHING,
  regExpOf,
  SEALED,
  typeOf,
  type Check,
  type JsonType,
  type Shape,
} from './shape.js';

type Parse = (schema: unknown, at: string) => Shape;

/** Reads the keywords of one schema object, all but `$ref` and those that combine schemas. */
export function parseValue(schema: Fields, at: string, parse: Parse): Shape {
  const child = (keyword: string): Shape | undefined =>
    schema[keyword] === undefined ? undefined : parse(schema[keyword], `${at}/${keyword}`);
  const named = (keyword: string): Map<string, Shape> | undefined => {
    const members = schema[keyword];
    if (members === undefined) return undefined;
    if (!isRecord(members)) throw new Mistake(`${at}/${keyword} must be an object of schemas.`);
    return new Map(
      Object.entries(members).map(([name, member]) => [name, parse(member, at + pointerOf([keyword, name]))]),
    );
  };

  const values = valuesOf(schema, at);
  if (values?.length === 0 || (isRecord(schema.not) && Object.keys(schema.not).length === 0)) return NOTHING;
  const tupleKeyword = isList(schema.items) ? 'items' : 'prefixItems';
  const tuple = schema[tupleKeyword];
  const patterns = named('patternProperties');
  for (const pattern of [schema.pattern, ...(patterns?.keys() ?? [])]) checkPattern(pattern, at);
  const keywords = keywordsOf(schema, at);
  if (schema.unevaluatedProperties === false && schema.additionalProperties === undefined)
    keywords[SEALED] = true;
  const checks = checksOf(schema, at, parse, keywords);

  return {
    kind: 'value',
    keywords,
    types: typesOf(schema.type, at) ?? (values && [...new Set(values.map((value) => typeOf(value)!))]),
    values,
    checks: checks.length > 0 ? checks : undefined,
    fields: named('properties'),
    required: schema.required === undefined ? undefined : new Set(namesOf(schema.required, `${at}/required`)),
    patterns,
    rest: child('additionalProperties') ?? child('unevaluatedProperties'),
    tuple: isList(tuple)
      ? tuple.map((member, index) => parse(member, `${at}/${tupleKeyword}/${index}`))
      : undefined,
    items: child(tupleKeyword === 'items' ? 'additionalItems' : 'items'),
  };
}

function typesOf(type: unknown, at: string): JsonType[] | undefined {
  if (type === undefined) return undefined;
  const types = isList(type) ? type : [type];
  if (types.every((name) => JSON_TYPES.includes(name as JsonType))) return types as JsonType[];
  throw new Mistake(
    `${at}/type is ${JSON.stringify(type)}. Use ${JSON_TYPES.join(', ')}, or an array of them.`,
  );
}

function valuesOf(schema: Fields, at: string): readonly unknown[] | undefined {
  if (schema.enum !== undefined && !isList(schema.enum))
    throw new Mistake(`${at}/enum must be an array of values.`);
  if (schema.const === undefined) return schema.enum;
  return (schema.enum ?? [schema.const]).filter((value) => sameValue(value, schema.const));
}

function namesOf(names: unknown, at: string): readonly string[] {
  if (isList(names) && names.every((name) => typeof name === 'string')) return names;
  throw new Mistake(`${at} must be an array of field names, on the object that holds the fields.`);
}

function checkPattern(pattern: unknown, at: string): void {
  try {
    if (pattern !== undefined) regExpOf(pattern as string);
  } catch {
    throw new Mistake(
      `the pattern ${JSON.stringify(pattern)} at ${at || 'the root'} is no regular expression. Correct it.`,
    );
  }
}

function keywordsOf(schema: Fields, at: string): Fields {
  const keywords: Fields = {};
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword];
    if (
      value !== undefined &&
      (ANNOTATIONS.has(keyword) || CONSTRAINTS.has(keyword) || keyword.startsWith('x-'))
    )
      keywords[keyword] = value;
  }
  // OpenAPI 3.0 makes a bound exclusive with a flag beside it.
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (keywords[flag] === true && bound in keywords) {
      keywords[flag] = keywords[bound];
      delete keywords[bound];
    } else if (typeof keywords[flag] === 'boolean') delete keywords[flag];
  }
  const notNumber = Object.keys(keywords).find(
    (keyword) => /^(min|max|exclusive|multipleOf)/.test(keyword) && typeof keywords[keyword] !== 'number',
  );
  if (notNumber) throw new Mistake(`${at}/${notNumber} must be a number.`);
  return keywords;
}

/** The schemas that only validate. Fields that require others are added to `keywords`. */
function checksOf(schema: Fields, at: string, parse: Parse, keywords: Fields): Check[] {
  const checkOf = (...names: string[]): Check =>
    Object.fromEntries(
      names
        .filter((name) => schema[name] !== undefined)
        .map((name) => [name, parse(schema[name], `${at}/${name}`)]),
    );
  const checks = ['not', 'contains', 'propertyNames']
    .filter((name) => schema[name] !== undefined)
    .map((name) => checkOf(name));
  if (schema.if !== undefined && (schema.then ?? schema.else) !== undefined)
    checks.push(checkOf('if', 'then', 'else'));

  for (const keyword of ['dependencies', 'dependentRequired', 'dependentSchemas']) {
    for (const [name, dependent] of isRecord(schema[keyword]) ? Object.entries(schema[keyword]) : []) {
      const where = at + pointerOf([keyword, name]);
      if (isList(dependent))
        keywords.dependencies = { ...(keywords.dependencies as Fields), [name]: namesOf(dependent, where) };
      else
        checks.push({
          if: { ...ANYTHING, types: ['object'], required: new Set([name]) },
          then: parse(dependent, where),
        });
    }
  }
  return checks;
}
