import type { Compiler } from '../compile/compiler.js';
import type { Origin } from '../update/origin.js';
import type { Context } from '../model/types/model.js';
import type { JsonSchema } from '../schema/publish.js';
import type { Definition } from '../schema/shape.js';

/**
 * One model in one version: what a format is asked to write or to read.
 *
 * @example
 * const supports = ({ schema }: FormatSubject) => schema.type === 'array';
 */
export interface FormatSubject {
  /** The model's name; `PersonList` for a list of `Person`. */
  readonly name: string;
  /** The version's self-contained draft-07 schema. */
  readonly schema: JsonSchema;
  /** @internal The same as shapes, for the built-in formats. */
  readonly compiler: Compiler;
  /** @internal */
  readonly definition: Definition;
}

/** @internal As a message names a subject: `Person, version 1`. */
export const labelOf = ({ name, compiler }: FormatSubject): string =>
  `${name}, version ${compiler.version.label}`;

export type Chunk = string | Uint8Array;

/** Writes a list piece by piece. The pieces, joined, are what `write` gives for the whole list. */
export interface ListWriter {
  readonly start: Chunk;
  /** @param isFirst No element has been written yet. A batch is never empty. */
  items(batch: readonly unknown[], isFirst: boolean): Chunk;
  readonly end: Chunk;
}

/**
 * Writes one model in one version.
 *
 * @example
 * const writer: FormatWriter = { write: (value) => YAML.stringify(value) };
 */
export interface FormatWriter {
  /** @param value The converted, checked value: plain JSON, and a `bigint` for an integer that no number can hold. */
  write(value: unknown): Chunk;
  /** Lets a list be streamed. Without it, a cursor is read to its end first. */
  readonly list?: ListWriter;
  /** @internal Takes the newest value, and converts as it writes. With `isExclusive`, it gives text or bytes that share no memory. */
  readonly fused?: (newest: unknown, context: Context, isExclusive?: boolean) => Chunk;
  /** @internal As `list.items`, for newest values. */
  readonly fusedItems?: (newest: readonly unknown[], context: Context, isFirst: boolean) => Chunk;
}

/**
 * A request's body, decompressed.
 *
 * @example
 * const read = (input: FormatInput) => YAML.parse(input.text());
 */
export interface FormatInput {
  readonly bytes: Uint8Array;
  /** As Content-Type declares it. */
  readonly charset: string | undefined;
  /** The deepest nesting allowed. A reader that recurses should stop there. */
  readonly maxDepth: number;
  /**
   * The bytes as text, decoded by byte-order mark, else by `charset`, else as `fallback`, else as
   * UTF-8. Throws a clear error if they are not in that encoding.
   */
  text(fallback?: string): string;
  /** @internal The reader may set it. */
  origin?: Origin;
}

/**
 * Gives plain JSON, and a `bigint` for an integer that no number can hold. Whatever it throws is the client's 400.
 *
 * @example
 * const read: FormatReader = (input) => YAML.parse(input.text());
 */
export type FormatReader = (input: FormatInput) => unknown;

/**
 * A way to write a version's values as bytes, and to read them back.
 *
 * @example
 * const yaml: Format = {
 *   name: 'yaml',
 *   mediaTypes: ['application/yaml'],
 *   writer: () => ({ write: (value) => YAML.stringify(value) }),
 *   reader: () => (input) => YAML.parse(input.text()),
 * };
 */
export interface Format {
  /** The suffix of its vendor media types: the `xml` of `application/vnd.acme.v1+xml`. */
  readonly name: string;
  /** Its plain media types. A wildcard gets the first. */
  readonly mediaTypes: readonly string[];
  /** More plain media types, which it reads but does not write. */
  readonly bodyTypes?: readonly string[];
  /** It only reads bodies: no response is offered in it, and it is never the default. */
  readonly isBodyOnly?: boolean;
  /** Content-Type then says `charset=utf-8`. */
  readonly declaresCharset?: boolean;
  /** Its bytes are no text, so `api.stringify` refuses it. */
  readonly isBinary?: boolean;
  /** Whether it can express the subject. Where it cannot, it is not offered. */
  supports?(subject: FormatSubject): boolean;
  /** @internal Whether no bytes at all spell a value of the subject. */
  mayBeEmpty?(subject: FormatSubject): boolean;
  /** @internal Turns what an app's own parser made of a body back into text, since that parser knew no types. */
  unparse?(parsed: unknown): string;
  /** Called once for a subject, on first use. */
  writer(subject: FormatSubject): FormatWriter;
  /** Called once for a subject, on first use. Without it, the format is not accepted as a body. */
  reader?(subject: FormatSubject): FormatReader;
}
