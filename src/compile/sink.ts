import type { JsonType, ValueShape } from '../schema/shape.js';
import type { Code } from './code.js';

/** Emits the code for one value. A sink that builds values gives it the variable to assign. */
export type Fill = (result: Code) => void;

export interface ObjectSink {
  /** @param present The condition on which an optional field is there. */
  field(name: string, present: Code | undefined, fill: Fill): void;
  /** Comes between the declared fields and the loop over the others. */
  endFields(): void;
  extra(key: Code, fill: Fill): void;
  end(): void;
}

export interface ListSink {
  item(fill: Fill): void;
  end(): void;
}

/** Where the walk over a plan puts what it finds: into a new value, or straight into bytes. */
export interface Sink {
  /** What a value that its schema does not describe goes through first. */
  readonly freeForm: ((value: unknown) => unknown) | undefined;
  /** A function that says whether a value can be taken as it is, if that is worth asking. */
  readonly inPlaceTest?: (shape: ValueShape) => Code | undefined;
  /** A value in wire form that needs no more work. `types` is absent if it may be anything. */
  leaf(result: Code, value: Code, types?: readonly JsonType[]): void;
  /** Hands a value to another definition's function. */
  delegate(result: Code, run: Code, value: Code): void;
  object(result: Code): ObjectSink;
  list(result: Code): ListSink;
}
