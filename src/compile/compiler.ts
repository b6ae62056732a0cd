import type { Catalog } from '../model/catalog.js';
import type { Stage } from '../model/chain.js';
import type { Converter } from '../edits/edit.js';
import type { Definition, Shape } from '../schema/shape.js';
import { reaches } from '../schema/walk.js';
import type { Validators } from '../schema/validator.js';
import { remember } from '../values.js';
import type { ListedVersion } from '../versions/version-list.js';
import { ByteSink } from './byte-sink.js';
import type { ByteBuffer } from './byte-writer.js';
import { js, Program, type Code } from './code.js';
import { Picker } from './picker.js';
import { lookUpsIn, type LookUp } from '../edits/look-up.js';
import { fuse, inputPlan, type Plan } from '../edits/plan.js';
import { Sources } from './sources.js';
import { ValueSink } from './value-sink.js';
import { Walker, type Linker, type Mode } from './walker.js';

/** How far an API or a route bends to keep the wire that it had before Backcast. */
export interface Leniency {
  /** Takes what Fastify's Ajv takes: `"7"` for a number, one value for a list, a field that a closed object lacks. */
  readonly coerceTypes?: boolean;
  /** Fills in the JSON Schema `default` of a field that a request leaves out. Never in a PATCH. */
  readonly useDefaults?: boolean;
  /** Leaves out a null in an optional field that takes none, as a SQL row has for an empty column. */
  readonly omitNulls?: boolean;
}

interface Products {
  /** The older value, plain. */
  value: Converter;
  /** The same for a JSON writer, with `undefined` where a field is absent. */
  sparse: Converter;
  /** Writes the older value as JSON, and returns the offset after it. */
  bytes: (value: unknown, context: unknown, out: ByteBuffer, at: number) => number;
  /** A validated older value in the newest shape. */
  up: Converter;
  /** What a client's body is compared with: the older value with its secrets, as far as it can be made. */
  seen: Converter;
  /** Converts only as much as it takes to meet the keys of every look-up. */
  keys: Converter;
}

export type Product = keyof Products;

const MODES: Readonly<Record<Product, Mode>> = {
  value: 'send',
  sparse: 'send',
  bytes: 'send',
  up: 'take',
  seen: 'see',
  keys: 'see',
};

/** Holds a function that is compiled when it is first run, so that a response compiles only what it reaches. */
export interface Slot<P extends Product> {
  run: Products[P];
}

/** Compiles the chains of one version. */
export class Compiler {
  /** For values whose nested models are in their newest shape. */
  readonly newestPicker: Picker;
  /** For values that are wholly in this version. */
  readonly versionPicker: Picker;
  private readonly lookUps = new WeakMap<Shape, ReadonlySet<LookUp>>();
  private readonly ownLookUps = new WeakMap<Definition, ReadonlySet<LookUp>>();
  private readonly slots = new WeakMap<object, Map<Product, Slot<Product>>>();

  constructor(
    readonly catalog: Catalog,
    readonly version: ListedVersion,
    readonly leniency: Leniency = {},
  ) {
    this.newestPicker = new Picker((definition) => definition.shape, catalog.side);
    const validators = (): Validators =>
      catalog.validators(version, { writeOnlyOptional: true, allowsUndeclared: leniency.coerceTypes });
    this.versionPicker = new Picker(
      this.shapeOf,
      catalog.side,
      catalog.side === 'request' ? (branch, value) => validators().ofBranch(branch).passes(value) : undefined,
    );
  }

  readonly shapeOf = (definition: Definition): Shape => this.stage(definition).shape;

  stage(definition: Definition): Stage {
    return this.catalog.stage(definition, this.version);
  }

  slot<P extends Product>(definition: Definition, product: P): Slot<P> {
    return this.lazily(definition, product, () => {
      const { shape, edits } = this.stage(definition);
      if (product === 'up')
        return this.compile(
          definition.name,
          fuse(edits, 'up'),
          this.catalog.chain(definition).newest.shape,
          product,
        );
      return this.compile(definition.name, fuse(edits, 'down'), shape, product);
    });
  }

  /** The look-ups of the models that a shape reaches, in this version. */
  lookUpsBelow(shape: Shape): ReadonlySet<LookUp> {
    return remember(this.lookUps, shape, () => {
      const found = new Set<LookUp>();
      const visit = (definition: Definition): Shape => {
        const { shape: own, edits } = this.stage(definition);
        for (const lookUp of remember(this.ownLookUps, definition, () => lookUpsIn(fuse(edits, 'down'))))
          found.add(lookUp);
        return own;
      };
      if (this.catalog.hasVerb(({ method }) => method === 'lookUp')) reaches(shape, visit, () => false);
      return found;
    });
  }

  private lazily<P extends Product>(key: object, product: P, compile: () => unknown): Slot<P> {
    return remember(
      remember(this.slots, key, () => new Map<Product, Slot<Product>>()),
      product,
      () => {
        type Run = (...parameters: unknown[]) => never;
        const compiled = this.catalog.generation.defer(compile);
        const slot: { run: Run } = { run: (...parameters) => (slot.run = compiled() as Run)(...parameters) };
        return slot;
      },
    ) as Slot<P>;
  }

  private compile(name: string, plan: Plan, shape: Shape, product: Product): unknown {
    const program = new Program();
    const linker: Linker = {
      slot: (definition) => this.slot(definition, product),
      partSlot: (part) =>
        this.lazily(part, product, () => this.compile(`${name}_part`, inputPlan(), part, product)),
      omitsNulls: !!this.leniency.omitNulls,
      skips: (part, partShape) =>
        product === 'keys' && lookUpsIn(part).size === 0 && this.lookUpsBelow(partShape).size === 0,
      picker: (isNewest) => (isNewest ? this.newestPicker : this.versionPicker),
    };
    const values = new ValueSink(program);
    const sources: Sources = new Sources(
      program,
      product === 'seen' ? 'update' : product === 'keys' ? 'keys' : 'strict',
      (input, inputShape): Code => {
        const walker = new Walker(product === 'up' ? 'take' : 'show', program, sources, values, linker);
        return values.variable('input', (result) =>
          walker.walk(input, inputShape, input.source.place, result, true),
        );
      },
    );
    const sink =
      product === 'bytes'
        ? new ByteSink(program)
        : new ValueSink(program, product !== 'value' && product !== 'up');
    const result = product === 'bytes' ? js`at` : js`result`;

    if (product !== 'bytes') program.line(js`let result;`);
    new Walker(MODES[product], program, sources, sink, linker).walk(plan, shape, [], result);
    program.line(js`return ${result};`);
    return program.finish(
      `${name}_${this.version.label}`,
      product === 'bytes' ? js`value, context, out, at` : js`value, context`,
    );
  }
}
