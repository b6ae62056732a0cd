import { codeOf } from './behaviour/thrown.js';
import type { Settings } from '../../http/settings.js';
import type { Chain, Step } from '../../model/chain.js';
import { lacksDown } from '../../model/writability.js';
import type { Side } from '../../schema/shape.js';
import { lazy, remember } from '../../values.js';
import type { Locked } from './lock/lock.js';
import { SchemaRecorder } from './lock/record-schemas.js';
import { SchemaReader } from './lock/schema-reader.js';

/** A verb as its author wrote it: `rename('a', 'b')` has the method `rename` and two arguments. */
export interface DeclaredVerb {
  readonly method: string;
  readonly args: readonly unknown[];
  /** The model's schema before and after the verb. The models nested in it have their newest schema. */
  newer(side: Side): Locked;
  older(side: Side): Locked;
}

export interface DeclaredStep {
  /** For `always`, the newest version. */
  readonly version: string;
  readonly isAlways: boolean;
  readonly verbs: readonly DeclaredVerb[];
}

/** All that `check` asks of the models, besides the schemas that `lock/` records. Versions go by their label. */
export class LiveModels {
  readonly models: readonly string[];
  /** Oldest first. */
  readonly versions: readonly string[];
  private readonly recorders = new Map<Side, SchemaRecorder>();
  private readonly references = new Map<string, object>();

  constructor(private readonly settings: Settings) {
    this.models = settings.codecs.catalog('response').definitions.map(({ name }) => name);
    this.versions = settings.versions.all.map(({ label }) => label);
  }

  /** Reads the schemas of the models as handlers see them, before any step. */
  domain(side: Side): SchemaReader {
    return new SchemaReader(this.recorder(side).domain, side);
  }

  /** A model's own steps, newest first. */
  steps(model: string): DeclaredStep[] {
    const ownSteps = (side: Side): Step[] =>
      this.chain(model, side).steps.filter((step) => step.model === model);
    const schemaAfter = (position: number, verbCount: number, side: Side): Locked => {
      const { steps, newest } = this.chain(model, side);
      const step = ownSteps(side)[position]!;
      const before = steps.slice(0, steps.indexOf(step)).reduce((stage, each) => stage.after(each), newest);
      const { shape } = before.after({ ...step, verbs: step.verbs.slice(0, verbCount) });
      return this.recorder(side).shape(shape, model);
    };
    return ownSteps('response').map(({ version, verbs, isAlways = false }, position) => ({
      version: version.label,
      isAlways,
      verbs: verbs.map(({ declared }, index) => ({
        ...declared!,
        newer: onEachSide((side) => schemaAfter(position, index, side)),
        older: onEachSide((side) => schemaAfter(position, index + 1, side)),
      })),
    }));
  }

  /** The model that an `omit`, `pick` or `partial` was made of. */
  originalOf(model: string): string | undefined {
    const catalog = this.settings.codecs.catalog('response');
    const definition = catalog.named(model);
    return definition && catalog.originalOf(definition)?.name;
  }

  /** Why `send` cannot work for any value, if it cannot. */
  whyUnsendable(model: string, version: string): string | undefined {
    const { codecs, versions } = this.settings;
    const { compiler, definition } = codecs.subject(
      this.reference(model),
      versions.require(version),
      'response',
    );
    if (compiler.lookUpsBelow(definition.reference).size > 0)
      return 'it needs a lookUp, whose load check never calls';
    return lacksDown(definition, compiler.version, compiler.catalog) && 'a converter has no down';
  }

  /** What a client of the version receives. */
  send(model: string, value: unknown, version: string, context: unknown): unknown {
    const { codecs, formats, versions } = this.settings;
    return codecs
      .encoder(this.reference(model), versions.require(version), formats[0]!)
      .convert(value, context);
  }

  /** False if a converter lacks its `up`, or a hidden field its default. */
  canRead(model: string, version: string): boolean {
    const { codecs, versions } = this.settings;
    return !codecs.upgrader(this.reference(model), versions.require(version)).writability.gap;
  }

  /**
   * A body in the newest shape. It is validated only where a `had` has an `up`, which needs that, and is then
   * undefined if it is invalid.
   */
  read(model: string, body: unknown, version: string, context: unknown): unknown {
    const { codecs, versions } = this.settings;
    const [schema, listed] = [this.reference(model), versions.require(version)];
    const upgrader = codecs.upgrader(schema, listed);
    const { compiler, definition } = codecs.subject(schema, listed, 'request');
    if (upgrader.writability.isCompiled) return compiler.slot(definition, 'up').run(body, context);
    try {
      return upgrader.create(upgrader.receive(body), context);
    } catch (error) {
      if (codeOf(error) === 'InvalidBody') return undefined;
      throw error;
    }
  }

  /** What a PUT of the body makes of the stored value. */
  update(model: string, body: unknown, stored: unknown, version: string, context: unknown): unknown {
    const { codecs, versions } = this.settings;
    const upgrader = codecs.upgrader(this.reference(model), versions.require(version));
    return upgrader.replace(upgrader.receive(body), stored, context).value;
  }

  private chain(model: string, side: Side): Chain {
    const catalog = this.settings.codecs.catalog(side);
    return catalog.chain(catalog.named(model)!);
  }

  private recorder(side: Side): SchemaRecorder {
    return remember(
      this.recorders,
      side,
      () => new SchemaRecorder(this.settings, side, { forSamples: true }),
    );
  }

  private reference(model: string): object {
    const escaped = encodeURIComponent(model.replaceAll('~', '~0').replaceAll('/', '~1'));
    return remember(this.references, model, () => ({ $ref: `#/definitions/${escaped}` }));
  }
}

function onEachSide<T>(make: (side: Side) => T): (side: Side) => T {
  const made = { request: lazy(() => make('request')), response: lazy(() => make('response')) };
  return (side) => made[side]();
}
