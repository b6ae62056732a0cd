import { BackcastError, Mistake } from '../../errors.js';
import { attempt, remember, type Fields } from '../../values.js';
import type { Side } from '../shape.js';
import { isStandard, type Issue, type StandardSchema } from '../standard.js';
import { arktype } from './arktype.js';
import { withOtherSide } from './both-sides.js';
import { FOREIGN, standardDescription, type Library, type Surroundings, type WholeRule } from './library.js';
import { valibot } from './valibot.js';
import { zod } from './zod.js';

/** Any other library with Standard JSON Schema. */
const standard: Library = {
  describe(schema, side) {
    const other = attempt(() => standardDescription(schema, side === 'request' ? 'response' : 'request'));
    const own = standardDescription(schema, side);
    return other ? withOtherSide(own, other, side) : own;
  },
  partOf: () => undefined,
};

/** What `fromDto` makes, which can give one field's schema. */
const dto: Library = {
  ...standard,
  partOf: (schema, key) => (schema as StandardSchema & { fieldOf?(key: unknown): unknown }).fieldOf?.(key),
};

const LIBRARIES: ReadonlyMap<string, Library> = new Map(Object.entries({ zod, valibot, arktype, dto }));

const libraryOf = (schema: StandardSchema): Library => LIBRARIES.get(schema['~standard'].vendor) ?? standard;

function describing<T>(schema: StandardSchema, action: (library: Library) => T): T {
  const { vendor, jsonSchema } = schema['~standard'];
  if (!jsonSchema) {
    throw new Mistake(
      `this ${vendor} schema has no Standard JSON Schema. Use Zod 4.3+ or ArkType 2.1.28+, or wrap a Valibot schema in toStandardJsonSchema().`,
    );
  }
  try {
    return action(libraryOf(schema));
  } catch (error) {
    if (error instanceof BackcastError) throw error;
    const hint = error instanceof TypeError ? `. Perhaps ${FOREIGN}` : '';
    throw new Mistake(
      `${vendor} cannot describe the schema as JSON Schema: ${(error as Error).message}${hint}`,
    );
  }
}

/** A library's schema as JSON Schema, with its dates and bigints described and its nested models marked. */
export function toJsonSchema(
  schema: StandardSchema,
  side: Side,
  nameOf: Surroundings['nameOf'],
  warn?: Surroundings['warn'],
): Fields {
  return describing(schema, (library) => library.describe(schema, side, { nameOf, warn }));
}

/** The object by which a schema is recognised inside another of its library. */
export function identityOf(schema: unknown): unknown {
  return isStandard(schema) && libraryOf(schema).identityOf
    ? describing(schema, (library) => library.identityOf!(schema))
    : schema;
}

/** The library's own schema for one field or element, if it can be told. */
export function partOf(schema: StandardSchema, key: string | number): StandardSchema | undefined {
  const part = attempt(() => libraryOf(schema).partOf(schema, key));
  return isStandard(part) ? part : undefined;
}

/** Whether two objects have the very same schema for a field, as after a `.pick()`; undefined if that cannot be told. */
export function sharesField(left: StandardSchema, right: StandardSchema, name: string): boolean | undefined {
  const library = libraryOf(left);
  if (!library.unwrapped) return undefined;
  const [one, other] = [partOf(left, name), partOf(right, name)];
  return (
    !!one && !!other && library === libraryOf(right) && library.unwrapped(one) === library.unwrapped(other)
  );
}

const wholeRules = new WeakMap<StandardSchema, WholeRule[]>();

export function wholeRulesOf(schema: StandardSchema): WholeRule[] {
  return remember(wholeRules, schema, () => libraryOf(schema).wholeRulesOf?.(schema) ?? []);
}

export function rewritesInput(schema: StandardSchema): boolean {
  return libraryOf(schema).rewritesInput?.(schema) ?? false;
}

export function firstIssues(schema: StandardSchema, value: unknown): Issue[] | undefined {
  return libraryOf(schema).firstIssues?.(schema, value);
}

export function trusting(schema: StandardSchema): StandardSchema | undefined {
  return libraryOf(schema).trusting?.(schema);
}
