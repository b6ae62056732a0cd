import { Mistake } from '../errors.js';
import { getField, isRecord, type Fields } from '../values.js';
import { NATIVE, OWN_FORMAT, OWN_RULES, PRIVATE_PREFIX, type Side } from './shape.js';
import { isStandard, type StandardSchema } from './standard.js';

// What Standard Schema leaves unsaid, and Zod, Valibot and ArkType each say in their own way.

/** Marks an inlined schema with the name of the model that it is. */
export const MODEL_MARK = `${PRIVATE_PREFIX}model`;

type NameOf = (identity: unknown) => string | undefined;

const NATIVES: ReadonlyMap<unknown, Fields> = new Map([
  ['date', { type: 'string', format: 'date-time', [NATIVE]: 'date' }],
  ['bigint', { type: 'integer', format: 'int64', [NATIVE]: 'bigint' }],
]);

const FOREIGN = `it holds something that is not a schema of its library. To nest a model, nest the plain schema that it was made from.`;

interface ZodNode {
  readonly _zod: {
    readonly def: {
      readonly type: string;
      readonly innerType?: ZodNode;
      readonly in?: ZodNode;
      readonly out?: ZodNode;
      readonly checks?: readonly ZodNode[];
      readonly check?: string;
      readonly pattern?: RegExp;
    };
    readonly parent?: ZodNode;
  };
  readonly meta?: () => Fields | undefined;
}

/** JSON Schema has no flags, and without these a pattern refuses what its library accepts. */
const needsFlags = (pattern: unknown): boolean => pattern instanceof RegExp && /[ims]/.test(pattern.flags);

const withRule = (schema: Fields, rule: string): Fields => ({
  ...schema,
  [OWN_RULES]: [...((schema[OWN_RULES] ?? []) as string[]), rule],
});

/** The transforms whose input is being described, which may contain them again. */
const transforming = new Set<ZodNode>();

/**
 * Zod cannot know what a transform returns, and would let anything through. One of an object, or of
 * something that holds a model, is taken to keep its shape, so that fields are filtered and steps run.
 */
function describeTransformed(node: ZodNode, nameOf: NameOf): Fields | undefined {
  const { in: input, out } = node._zod.def;
  if (out?._zod.def.type !== 'transform') return undefined;
  if (transforming.has(node))
    throw new Mistake('a transform contains itself. Say what it returns, with .pipe().');
  transforming.add(node);
  try {
    const described = toJsonSchema(input as unknown as StandardSchema, 'response', nameOf);
    const keepsShape = 'properties' in described || JSON.stringify(described).includes(MODEL_MARK);
    // The `$id` keeps its references its own.
    return keepsShape ? { ...described, $id: `transform-${++transformCount}` } : undefined;
  } finally {
    transforming.delete(node);
  }
}
let transformCount = 0;

function zodOptions(nameOf: NameOf, side: Side): Fields {
  const saysReadOnly = (node?: ZodNode): boolean =>
    !!node && (node.meta?.()?.readOnly === true || saysReadOnly(node._zod.def.innerType));
  // `.describe()`, `.meta()` and `.refine()` make copies that point to their parent.
  const modelOf = (node?: ZodNode): string | undefined => node && (nameOf(node) ?? modelOf(node._zod.parent));
  return {
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: Fields }): void {
      const { type, checks = [] } = zodSchema._zod.def;
      if (type === 'map' || type === 'set')
        throw new Mistake(`z.${type}() has no JSON form. Use z.record() or z.array().`);
      Object.assign(jsonSchema, NATIVES.get(type));
      if (side === 'response')
        Object.assign(jsonSchema, { ...describeTransformed(zodSchema, nameOf), ...jsonSchema });
      // It takes what browsers take, such as an umlaut in the path.
      if (jsonSchema.format === 'uri') jsonSchema[OWN_FORMAT] = true;
      const hasFlags = checks.some((check) => needsFlags(check._zod.def.pattern));
      const rules = checks.flatMap(({ _zod: { def } }) =>
        def.check === 'custom' ? 'refine' : hasFlags && def.pattern ? String(def.pattern) : [],
      );
      if (side === 'request' && rules.length > 0) jsonSchema[OWN_RULES] = rules;
      if (hasFlags) {
        delete jsonSchema.pattern;
        delete jsonSchema.allOf;
      }
      // Zod's `.readonly()` freezes the value; it does not stop a client from sending it.
      if (jsonSchema.readOnly && !saysReadOnly(zodSchema)) delete jsonSchema.readOnly;
      const name = modelOf(zodSchema);
      if (name !== undefined) jsonSchema[MODEL_MARK] = name;
    },
  };
}

function valibotOptions(nameOf: NameOf): Fields {
  return {
    errorMode: 'ignore',
    overrideAction({
      valibotAction: { type, requirement },
      jsonSchema,
    }: {
      valibotAction: { type: string; requirement?: unknown };
      jsonSchema: Fields;
    }): Fields | undefined {
      if (type === 'url') return { ...jsonSchema, [OWN_FORMAT]: true };
      if (type === 'regex' && needsFlags(requirement))
        return withRule({ ...jsonSchema, pattern: undefined }, String(requirement));
      if (/check$/.test(type)) return withRule(jsonSchema, 'refine');
      // These have neither seconds nor a zone, so no value could fit both them and the format.
      return type === 'iso_date_time' || type === 'iso_time'
        ? { ...jsonSchema, format: undefined, pattern: (requirement as RegExp).source }
        : undefined;
    },
    overrideSchema({
      valibotSchema,
      jsonSchema,
    }: {
      valibotSchema: { type: string };
      jsonSchema: Fields;
    }): Fields {
      if (!('type' in valibotSchema)) throw new Mistake(FOREIGN);
      const name = nameOf(valibotSchema);
      return {
        ...jsonSchema,
        ...NATIVES.get(valibotSchema.type),
        ...(name !== undefined && { [MODEL_MARK]: name }),
      };
    },
  };
}

function arkTypeOptions(): Fields {
  const describe = ({ code, domain, base }: { code: string; domain?: string; base: Fields }): Fields => ({
    ...(code === 'predicate' ? withRule(base, 'refine') : base),
    ...NATIVES.get(domain ?? code),
  });
  return { fallback: { default: describe } };
}

/** ArkType says as little of what a morph returns. One of an object is likewise taken to keep its shape. */
function withMorphed(output: Fields, input: unknown): Fields {
  if (!isRecord(input)) return output;
  if (Object.keys(output).every((keyword) => keyword === '$schema')) {
    const text = JSON.stringify(input);
    return text.includes('"properties"') && !text.includes('"$ref"') ? input : output;
  }
  const { properties, items } = output;
  const field = ([name, inner]: [string, unknown]): [string, unknown] => [
    name,
    isRecord(inner) ? withMorphed(inner, getField(input.properties, name)) : inner,
  ];
  return {
    ...output,
    ...(isRecord(properties) && { properties: Object.fromEntries(Object.entries(properties).map(field)) }),
    ...(isRecord(items) && { items: withMorphed(items, input.items) }),
  };
}

const LIBRARY_OPTIONS: Readonly<Record<string, (nameOf: NameOf, side: Side) => Fields>> = {
  zod: zodOptions,
  valibot: valibotOptions,
  arktype: arkTypeOptions,
};

/** A library's schema as JSON Schema, with its dates and bigints described and its nested models marked. */
export function toJsonSchema(schema: StandardSchema, side: Side, nameOf: NameOf): Fields {
  const { vendor, jsonSchema } = schema['~standard'];
  if (!jsonSchema) {
    throw new Mistake(
      `this ${vendor} schema has no Standard JSON Schema. Use Zod 4.2+ or ArkType 2.1.28+, or wrap a Valibot schema in toStandardJsonSchema().`,
    );
  }
  try {
    const options = { target: 'draft-07', libraryOptions: LIBRARY_OPTIONS[vendor]?.(nameOf, side) } as const;
    if (vendor === 'arktype' && side === 'response')
      return withMorphed(jsonSchema.output(options), jsonSchema.input(options));
    // A copy, since Zod's result has a hidden `~standard` and would pass for a library's schema again.
    return { ...jsonSchema[side === 'request' ? 'input' : 'output'](options) };
  } catch (error) {
    const { message } = error as Error;
    const hint = error instanceof TypeError ? `. Perhaps ${FOREIGN}` : '';
    throw new Mistake(`${vendor} cannot describe the schema as JSON Schema: ${message}${hint}`);
  }
}

/** The object by which a schema is recognised inside another of its library. */
export function identityOf(schema: unknown): unknown {
  if (!isStandard(schema) || schema['~standard'].vendor !== 'valibot') return schema;
  // Valibot's wrapper hides the schema, but its hook visits the outermost one last.
  let outermost: unknown;
  toJsonSchema(schema, 'request', (visited) => void (outermost = visited));
  return outermost;
}

/** Where Zod, Valibot and ArkType keep the schemas inside an object, a list or a wrapper such as `optional`. */
interface Parts {
  readonly shape?: Fields;
  readonly entries?: Fields;
  readonly get?: (key: string) => unknown;
  readonly element?: unknown;
  readonly item?: unknown;
  readonly wrapped?: unknown;
  readonly def?: { readonly innerType?: unknown };
}

/** The library's own schema for one field or element, if it can be told. */
export function partOf(schema: StandardSchema, key: string | number): StandardSchema | undefined {
  const parts = ('kind' in schema ? schema : identityOf(schema)) as Parts;
  const inner = parts.wrapped ?? parts.def?.innerType;
  if (isStandard(inner)) return partOf(inner, key);
  try {
    const part =
      typeof key === 'number'
        ? (parts.element ?? parts.item)
        : ((parts.shape ?? parts.entries)?.[key] ?? parts.get?.(key));
    return isStandard(part) ? part : undefined;
  } catch {
    return undefined;
  }
}

export function trusting(_schema: StandardSchema): StandardSchema | undefined {
  return undefined;
}
