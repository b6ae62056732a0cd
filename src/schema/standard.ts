import { Mistake } from '../errors.js';
import { attempt, isRecord, type Fields, type Path } from '../values.js';
import { LIBRARY, NATIVE, type Shape } from './shape.js';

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

export function isStandard(schema: unknown): schema is StandardSchema {
  return (isRecord(schema) || typeof schema === 'function') && '~standard' in schema;
}

/** A library's schema that is no model, and the shape that it describes. */
export interface Embedded {
  readonly library: StandardSchema;
  readonly shape: Shape;
}

export function embeddedIn(shape: Shape): Embedded | undefined {
  return (shape.keywords[LIBRARY] as (() => Embedded) | undefined)?.();
}

/** Whether a library's schema says `.optional()`, which its JSON Schema can say only of a field. */
export function isOptional(schema: unknown): boolean {
  if (!isStandard(schema)) return false;
  try {
    const { value, issues } = runStandard(schema, undefined);
    return value === undefined && issues.length === 0;
  } catch {
    return false;
  }
}

/** What a library makes of a field that is absent. ArkType keeps a default on the object, so only its shape has it. */
export function defaultOf(schema: StandardSchema | undefined, field: Shape): unknown {
  const result = schema && attempt(() => runStandard(schema, undefined));
  return (result?.issues.length === 0 ? result.value : undefined) ?? structuredClone(field.keywords.default);
}

export interface Issue {
  readonly path: Path;
  readonly detail: string;
}

/** The issues of a part, as those of the value that has it at `path`. */
export function issuesAt(path: Path, issues: readonly Issue[]): Issue[] {
  return issues.map((issue) => ({ ...issue, path: [...path, ...issue.path] }));
}

/** More than a 422 lists, since some may be a stored value's. */
const MAX_LIBRARY_ISSUES = 1000;
const MAX_MESSAGE_LENGTH = 500;
/** Valibot and ArkType end a message with the value, which may be a password. */
const QUOTED_VALUE = /(?:: Received| but received) ".*| \(was ".*/s;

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
    issues: Array.from(
      Array.prototype.slice.call(result.issues, 0, MAX_LIBRARY_ISSUES) as StandardIssue[],
      (issue) => ({
        path: keysOf(issue),
        detail: `is refused: ${issue.message.slice(0, MAX_MESSAGE_LENGTH).replace(QUOTED_VALUE, '')}`,
      }),
    ),
  };
}

/**
 * For an object that a library is given, its fields that are stored already and must pass as they are.
 * Not a symbol on the object, since a record's schema would judge that as a key.
 */
export const settledFields = new WeakMap<object, ReadonlySet<string>>();

/** A JSON value as the Date, bigint or bytes that its schema library wants. */
export function nativeOf({ keywords }: Shape, value: unknown): unknown {
  const native = keywords[NATIVE];
  if (native === 'bigint' && Number.isInteger(value)) return BigInt(value as number);
  if (typeof value !== 'string') return value;
  if (native === 'bytes') return Uint8Array.from(atob(value), (letter) => letter.charCodeAt(0));
  return native === 'date' ? new Date(value) : value;
}
