import type { Compiler, Slot } from '../compile/compiler.js';
import { Fault, responseError } from '../compile/fault.js';
import { loadAll } from '../compile/loads.js';
import { BackcastError, misconfigured } from '../errors.js';
import type { Context } from '../model/types/model.js';
import { refTo, type Definition } from '../schema/shape.js';
import { resolve } from '../schema/walk.js';
import { forValidation, type Validator } from '../schema/validator.js';
import { lazy, pointerOf } from '../values.js';
import { exclusiveBytes } from './chunks.js';
import type { Chunk, Format, FormatSubject, FormatWriter } from './format.js';

export function subjectOf(compiler: Compiler, definition: Definition): FormatSubject {
  const schema = lazy(() => compiler.catalog.schema(definition, compiler.version));
  return {
    name: definition.name,
    compiler,
    definition,
    get schema() {
      return schema();
    },
  };
}

/** Takes the newest values of one model to one version, and writes them in one format. */
export class Encoder {
  private readonly slot: Slot<'value'>;
  private readonly validator: Validator | undefined;
  private made?: FormatWriter;
  /** Set if the version has look-ups, whose values must be loaded first. */
  private readonly keys: Slot<'keys'> | undefined;
  private isLoaded = false;

  constructor(
    private readonly subject: FormatSubject,
    private readonly format: Format,
    validates: boolean,
  ) {
    const { compiler, definition } = subject;
    this.slot = compiler.slot(definition, 'value');
    this.keys =
      compiler.lookUpsBelow(definition.reference).size > 0 ? compiler.slot(definition, 'keys') : undefined;
    this.validator = validates ? compiler.catalog.validators(compiler.version).of(definition) : undefined;
  }

  get writer(): FormatWriter {
    if (this.made) return this.made;
    if (this.format.supports?.(this.subject) === false) {
      throw new BackcastError(
        'UnsupportedMediaType',
        `${this.label}: ${this.format.name} cannot express this shape. Use another format.`,
      );
    }
    return (this.made = this.format.writer(this.subject));
  }

  /** Whether the list can be converted and written a batch at a time, with no rule that spans its elements. */
  get streams(): boolean {
    const { compiler, definition } = this.subject;
    let isWhole = false;
    const list = resolve(refTo(definition), (target) => {
      const { shape, edits } = compiler.stage(target);
      isWhole ||= edits.some((edit) => edit.kind !== 'items');
      return shape;
    });
    if (isWhole || list.kind !== 'value' || list.tuple || !this.writer.list) return false;
    return (
      !this.validator ||
      !(list.checks ?? ['minItems', 'maxItems', 'uniqueItems'].find((keyword) => keyword in list.keywords))
    );
  }

  get looksUp(): boolean {
    return this.keys !== undefined;
  }

  /** Calls `use` once the value's look-ups are loaded, or at once if the version has none. */
  whenLoaded<T>(value: unknown, context: Context, use: () => T): T | Promise<T> {
    const { keys, subject } = this;
    if (!keys) return use();
    return loadAll(subject.compiler, subject.definition, () => keys.run(value, context), context).then(
      (loads) => {
        this.isLoaded = true;
        try {
          return loads.finish(use);
        } finally {
          this.isLoaded = false;
        }
      },
      (error: unknown) => {
        throw this.explain(error);
      },
    );
  }

  convert(value: unknown, context: Context): unknown {
    this.refuseUnloaded();
    try {
      return this.older(value, context);
    } catch (error) {
      throw this.explain(error);
    }
  }

  /** @param isExclusive Gives bytes that share their memory with nothing. */
  encode(value: unknown, context: Context, isExclusive = false): Chunk {
    const { writer } = this;
    this.refuseUnloaded();
    try {
      const fused = this.validator ? undefined : writer.fused?.(value, context, isExclusive);
      const chunk = fused ?? writer.write(this.older(value, context));
      return isExclusive && typeof fused !== 'object' ? exclusiveBytes(chunk) : chunk;
    } catch (error) {
      throw this.explain(error);
    }
  }

  /** @param offset How many elements came before this batch. */
  encodeItems(batch: readonly unknown[], context: Context, offset: number): Chunk {
    const { fusedItems, list } = this.writer;
    try {
      return fusedItems && !this.validator
        ? fusedItems(batch, context, offset === 0)
        : list!.items(this.older(batch, context) as unknown[], offset === 0);
    } catch (error) {
      if (error instanceof Fault) {
        const shift = (path: Fault['at']): Fault['at'] =>
          path.map((key, depth) => (depth === 0 ? Number(key) + offset : key));
        [error.at, error.from] = [shift(error.at), shift(error.from)];
      }
      throw this.explain(error);
    }
  }

  private refuseUnloaded(): void {
    if (this.keys && !this.isLoaded)
      misconfigured(
        `${this.label} has a lookUp, which has to wait for load. Use convertAsync, stringifyAsync or serializeAsync.`,
      );
  }

  private older(value: unknown, context: Context): unknown {
    const older = this.slot.run(value, context);
    const [issue] =
      !this.validator || this.validator.passes(older) ? [] : this.validator.issues(forValidation(older));
    if (issue)
      throw new BackcastError(
        'InvalidResponse',
        `${this.label}: ${pointerOf(issue.path) || 'the value'} ${issue.detail}. Correct the value, or the schema if the value is right.`,
      );
    return older;
  }

  private get label(): string {
    return `${this.subject.name}, version ${this.subject.compiler.version.label}`;
  }

  private explain(error: unknown): unknown {
    return responseError(error, this.label);
  }
}
