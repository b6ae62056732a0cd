import { Mistake } from '../../errors.js';
import type { Shape } from '../../schema/shape.js';
import type { Converter, Edit } from '../../edits/edit.js';
import type { FieldPath, PathFinder } from '../path.js';
import type { Conversion } from '../../edits/conversion.js';
import { isList, isPlainObject } from '../../values.js';
import { libraryParser } from './library-input.js';

export interface VerbTools {
  readonly paths: PathFinder;
  /** The model, version and verb, for errors at run time. */
  readonly where: string;
  /** The shape refines the verb's model, and so may lack some of what the verb names. */
  readonly isRefined: boolean;
  /** The name of the model that the verb was declared on. */
  readonly model: string;
  /** Set if the verb runs on an `omit`, `pick` or `partial` of that model. */
  readonly selection: Selection | undefined;
  parse(schema: unknown): Shape;
}

/** What a model made by `omit`, `pick` or `partial` keeps of its original. */
export interface Selection {
  omits(name: string): boolean;
  readonly isPartial: boolean;
  /** It is a `pick`, or made of one. */
  readonly isClosed: boolean;
}

/** One declared difference between a version and the next. */
export interface Verb {
  /** As the user wrote it, for messages: `rename('fistName')`. */
  readonly call: string;
  /** The method of the step that made it, and its arguments. `check` records these in the lock. */
  readonly declared?: { readonly method: string; readonly args: readonly unknown[] };
  /** The edit that takes the newer shape to the older; none if the verb changes no data. */
  apply(shape: Shape, tools: VerbTools): Edit | undefined;
  /** The path that it hides, which an older step's `restore` may undo. */
  readonly hides?: FieldPath | undefined;
  /** The path that it brings back. */
  readonly restores?: FieldPath;
  /** Verbs to run when the step ends, to clear away what this one left empty. */
  readonly tidying?: readonly Verb[];
}

export interface ConverterPair {
  readonly down?: Converter;
  readonly up?: Converter;
  /** Makes the outputs optional, or only those named. */
  readonly optional?: boolean | readonly string[];
}

export function checkFunction(name: string, converter: unknown): void {
  if (typeof converter !== 'function') throw new Mistake(`needs a function for ${name}.`);
  if (converter.constructor.name === 'AsyncFunction') {
    throw new Mistake(
      `has an async ${name}. Converters are synchronous: use lookUp, or load what they need first and pass it as context.`,
    );
  }
}

/** A user's pair of functions, checked. `down` may be left out of a model that is only ever accepted. */
export function converting(
  converters: ConverterPair | undefined,
  where: string,
  older: Shape,
): Pick<Conversion, 'where' | 'down' | 'up' | 'parse'> {
  const { down, up } = converters ?? {};
  if (down !== undefined || up === undefined) checkFunction('down', down);
  if (up !== undefined) checkFunction('up', up);
  return { where, down, up, parse: libraryParser(older) };
}

/** Gives each body its own copy of a default, since handlers may change it. */
export function copies(value: unknown): () => unknown {
  return isList(value) || isPlainObject(value) || value instanceof Date
    ? () => structuredClone(value)
    : () => value;
}
