import type { Fields } from '../../values.js';
import { NATIVE, OWN_RULES, PRIVATE_PREFIX, type Side } from '../shape.js';
import type { Issue, StandardSchema } from '../standard.js';

/** What a library needs to know of the API that its schema is in. */
export interface Surroundings {
  /** The name of the model that has this very object for its schema. */
  readonly nameOf: (identity: unknown) => string | undefined;
  readonly warn?: (message: string) => void;
}

/** One check or transform of an object as a whole, as a schema that looks at no field by itself. */
export interface WholeRule {
  readonly schema: StandardSchema;
  readonly transforms: boolean;
}

/** What Standard Schema leaves unsaid, and each library says in its own way. */
export interface Library {
  /** The schema as JSON Schema, in which nothing that the library cannot describe is left to mean "anything". */
  describe(schema: StandardSchema, side: Side, surroundings: Surroundings): Fields;
  /** The object by which a schema is recognised inside another. */
  identityOf?(schema: StandardSchema): unknown;
  /** The library's own schema for one field or element, if it can be told. */
  partOf(schema: StandardSchema, key: string | number): unknown;
  /** A schema without its wrappers, such as `optional`. Absent if a copy of a field cannot be told from its like. */
  unwrapped?(schema: unknown): unknown;
  /** An object's own checks and transforms, in order. */
  wholeRulesOf?(schema: StandardSchema): WholeRule[];
  /** Whether something runs on the value before its fields are parsed, or in their place. */
  rewritesInput?(schema: StandardSchema): boolean;
  /** The first fault alone, if the library can stop there. */
  firstIssues?(schema: StandardSchema, value: unknown): Issue[];
  /** A copy that lets the fields named by `settledFields` pass as they are. */
  trusting?(schema: StandardSchema): StandardSchema;
}

/** Marks an inlined schema with the name of the model that it is. */
export const MODEL_MARK = `${PRIVATE_PREFIX}model`;

export const MARKS = ['readOnly', 'writeOnly'] as const;
export const NO_VALUE: Fields = { not: {} };

export const NATIVES: ReadonlyMap<unknown, Fields> = new Map([
  ['date', { type: 'string', format: 'date-time', [NATIVE]: 'date' }],
  ['bigint', { type: 'integer', format: 'int64', [NATIVE]: 'bigint' }],
]);

export const FOREIGN = `it holds something that is not a schema of its library. To nest a model, nest the plain schema that it was made from.`;

export function standardDescription(schema: StandardSchema, side: Side, libraryOptions?: Fields): Fields {
  const describe = schema['~standard'].jsonSchema![side === 'request' ? 'input' : 'output'];
  // A copy, since Zod's result has a hidden `~standard` and would pass for a library's schema again.
  return { ...describe({ target: 'draft-07', libraryOptions }) };
}

export function withRule(schema: Fields, rule: string): Fields {
  return { ...schema, [OWN_RULES]: [...((schema[OWN_RULES] ?? []) as string[]), rule] };
}

/** JSON Schema has no flags, and without these a pattern refuses what its library accepts. */
export function needsFlags(pattern: unknown): boolean {
  return pattern instanceof RegExp && /[ims]/.test(pattern.flags);
}

const FIELDS = new RegExp(`"(properties|\\$ref|${MODEL_MARK})":|Properties":\\{.*"(read|write)Only":true`);

/** Whether a description declares fields anywhere, or marks a map's values, which makes it worth filtering by. */
export function hasFields(schema: Fields): boolean {
  return FIELDS.test(JSON.stringify(schema));
}
