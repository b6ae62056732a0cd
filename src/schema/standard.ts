import { Mistake } from '../errors.js';
import { isRecord, type Fields, type Path } from '../values.js';
import { NATIVE, PRIVATE_PREFIX, type Side } from './shape.js';

/** Marks an inlined schema with the name of the model that it is. */
export const MODEL_MARK = `${PRIVATE_PREFIX}model`;

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

type StandardResult = { value: unknown; issues?: undefined } | { issues: readonly StandardIssue[] };
type Describe = (options: { target: string; libraryOptions?: Fields }) => Fields;

/** The part of Standard Schema and Standard JSON Schema that Backcast uses. */
export interface StandardSchema {
  readonly '~standard': {
    readonly vendor: string;
    readonly validate?: (value: unknown) => StandardResult | Promise<StandardResult>;
    readonly jsonSchema?: { readonly input: Describe; readonly output: Describe };
  };
}

type NameOf = (identity: unknown) => string | undefined;

export function isStandard(schema: unknown): schema is StandardSchema {
  return (isRecord(schema) || typeof schema === 'function') && '~standard' in schema;
}

const NATIVES: ReadonlyMap<unknown, Fields> = new Map([
  ['date', { type: 'string', format: 'date-time', [NATIVE]: 'date' }],
  ['bigint', { type: 'integer', format: 'int64', [NATIVE]: 'bigint' }],
]);

interface ZodNode {
  readonly _zod: {
    readonly def: { readonly type: string; readonly innerType?: ZodNode };
    readonly parent?: ZodNode;
  };
  readonly meta?: () => Fields | undefined;
}

function zodOptions(nameOf: NameOf): Fields {
  const saysReadOnly = (node?: ZodNode): boolean =>
    !!node && (node.meta?.()?.readOnly === true || saysReadOnly(node._zod.def.innerType));
  // `.describe()`, `.meta()` and `.refine()` make copies that point to their parent.
  const modelOf = (node?: ZodNode): string | undefined => node && (nameOf(node) ?? modelOf(node._zod.parent));
  return {
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: Fields }): void {
      const { type } = zodSchema._zod.def;
      if (type === 'map' || type === 'set')
        throw new Mistake(`z.${type}() has no JSON form. Use z.record() or z.array().`);
      Object.assign(jsonSchema, NATIVES.get(type));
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
    overrideSchema({
      valibotSchema,
      jsonSchema,
    }: {
      valibotSchema: { type: string };
      jsonSchema: Fields;
    }): Fields {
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
    ...base,
    ...NATIVES.get(domain ?? code),
  });
  return { fallback: { default: describe } };
}

const LIBRARY_OPTIONS: Readonly<Record<string, (nameOf: NameOf) => Fields>> = {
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
    const options = { target: 'draft-07', libraryOptions: LIBRARY_OPTIONS[vendor]?.(nameOf) } as const;
    // A copy, since Zod's result has a hidden `~standard` and would pass for a library's schema again.
    return { ...jsonSchema[side === 'request' ? 'input' : 'output'](options) };
  } catch (error) {
    throw new Mistake(`${vendor} cannot describe the schema as JSON Schema: ${(error as Error).message}`);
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

export interface Issue {
  readonly path: Path;
  readonly detail: string;
}

/** Runs the library's own `validate`, which alone knows its refinements, defaults and transforms. */
export function runStandard(schema: StandardSchema, value: unknown): { value: unknown; issues: Issue[] } {
  const result = schema['~standard'].validate?.(value) ?? { value };
  if (result instanceof Promise) {
    result.catch(() => undefined);
    throw new Mistake('its schema validates asynchronously. Move the asynchronous check into the handler.');
  }
  if (!result.issues) return { value: result.value, issues: [] };
  const keysOf = ({ path = [] }: StandardIssue): Path =>
    Array.from(path, (part) => String(typeof part === 'object' ? part.key : part));
  return {
    value,
    issues: Array.from(result.issues, (issue) => ({
      path: keysOf(issue),
      detail: `is refused: ${issue.message}`,
    })),
  };
}
