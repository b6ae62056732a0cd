import { BackcastError } from '../errors.js';
import type { Settings } from '../http/settings.js';
import { ANYTHING, isNothing, type Definition, type Shape, type ValueShape } from '../schema/shape.js';
import { resolve } from '../schema/walk.js';
import type { ListedVersion } from '../versions/version-list.js';

/**
 * Takes `additionalProperties: false` off a response unless its author wrote it. Zod says it of every `z.object()`'s
 * output, which would make a client that validates reject each new field. Only `z.strictObject()` says it of the
 * input too, so an object stays closed if it is closed in requests.
 */
export class Opener {
  /** For a definition in responses, how to get the same one in requests. */
  private readonly inputs = new Map<Definition, () => Definition | undefined>();

  constructor(
    private readonly settings: Settings,
    private readonly version: ListedVersion,
  ) {}

  /** Notes the schema that a route's definition was made from. */
  noteSubject(definition: Definition, given: unknown): void {
    this.inputs.set(definition, () => this.settings.codecs.catalog('request').subject(given));
  }

  open(definition: Definition, shape: Shape): Shape {
    return this.visit(shape, () => this.inputShapeOf(this.inputOf(definition)));
  }

  private inputOf(definition: Definition): Definition | undefined {
    try {
      if (definition.kind === 'model') return this.settings.codecs.catalog('request').named(definition.name);
      return this.inputs.get(definition)?.();
    } catch (error) {
      // A schema that is only ever sent need not describe its input.
      if (error instanceof BackcastError) return undefined;
      throw error;
    }
  }

  private inputShapeOf(input: Definition | undefined): Shape | undefined {
    return input && this.settings.codecs.catalog('request').stage(input, this.version).shape;
  }

  private visit(shape: Shape, input: () => Shape | undefined): Shape {
    if (shape.kind === 'ref') {
      const target = (): Definition | undefined => {
        const found = input();
        return found?.kind === 'ref' ? found.target : undefined;
      };
      if (!this.inputs.has(shape.target)) this.inputs.set(shape.target, target);
      return shape;
    }
    const resolved = (): Shape | undefined => {
      const found = input();
      return found && resolve(found, (target) => this.inputShapeOf(target)!);
    };
    if (shape.kind === 'union') {
      const branchAt = (index: number) => (): Shape | undefined => {
        const union = resolved();
        return union?.kind === 'union' ? union.branches[index] : undefined;
      };
      return {
        ...shape,
        branches: shape.branches.map((branch, index) => this.visit(branch, branchAt(index))),
      };
    }

    const part = (pick: (object: ValueShape) => Shape | undefined) => (): Shape | undefined => {
      const object = resolved();
      return object?.kind === 'value' ? pick(object) : undefined;
    };
    const members = (key: 'fields' | 'patterns'): Map<string, Shape> | undefined =>
      shape[key] &&
      new Map(
        [...shape[key]].map(([name, inner]) => [
          name,
          this.visit(
            inner,
            part((object) => object[key]?.get(name)),
          ),
        ]),
      );
    const inputRest = part(({ rest }) => rest);
    const isOpened =
      shape.fields && shape.rest && isNothing(shape.rest) && !isNothing(inputRest() ?? ANYTHING);
    return {
      ...shape,
      fields: members('fields'),
      patterns: members('patterns'),
      rest: isOpened ? undefined : shape.rest && this.visit(shape.rest, inputRest),
      tuple: shape.tuple?.map((item, index) =>
        this.visit(
          item,
          part(({ tuple }) => tuple?.[index]),
        ),
      ),
      items:
        shape.items &&
        this.visit(
          shape.items,
          part(({ items }) => items),
        ),
    };
  }
}
