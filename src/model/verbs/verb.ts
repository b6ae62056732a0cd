import { Mistake } from '../../errors.js';
import type { Shape } from '../../schema/shape.js';
import type { Converter, Edit } from '../../edits/edit.js';
import type { PathFinder } from '../path.js';
import { throughLibraries } from './library-input.js';

export interface VerbTools {
  readonly paths: PathFinder;
  /** The model, version and verb, for errors at run time. */
  readonly where: string;
  /** The shape refines the verb's model, and so may lack some of what the verb names. */
  readonly isRefined: boolean;
  parse(schema: unknown): Shape;
}

/** One declared difference between a version and the next. */
export interface Verb {
  /** As the user wrote it, for messages: `rename('fistName')`. */
  readonly call: string;
  /** The method of the step that made it, and its arguments. `check` records these in the lock. */
  readonly declared?: { readonly method: string; readonly args: readonly unknown[] };
  /** What the next version changed, for a client's author. `code` formats a name or a value. */
  summary(code: (text: string) => string): string;
  /** The edit that takes the newer shape to the older; none if the verb changes no data. */
  apply(shape: Shape, tools: VerbTools): Edit | undefined;
  /** Verbs to run when the step ends, to clear away what this one left empty. */
  readonly tidying?: readonly Verb[];
}

export interface Converters {
  readonly down: Converter;
  readonly up?: Converter;
}

export function checkFunction(name: string, converter: unknown): void {
  if (typeof converter !== 'function') throw new Mistake(`needs a function for ${name}.`);
  if (converter.constructor.name === 'AsyncFunction') {
    throw new Mistake(
      `has an async ${name}. Converters are synchronous: load what they need first, and pass it as context.`,
    );
  }
}

/** The part of an edit that a user's pair of functions gives. */
export function converting(
  converters: Converters | undefined,
  where: string,
  older: Shape,
): Converters & { where: string; gap?: string; loosens: true } {
  const { down, up } = converters ?? {};
  checkFunction('down', down);
  if (up !== undefined) checkFunction('up', up);
  return {
    down: down!,
    up: up && throughLibraries(up, older),
    where,
    loosens: true,
    gap: up ? undefined : `${where} has no up, so a body of this version cannot be read. Add { up }.`,
  };
}
