import { BackcastError, blame, misconfigured, Mistake } from '../errors.js';
import type { Generation } from '../generation.js';
import { SchemaParser, type Models } from '../schema/parse.js';
import { publish, type JsonSchema, type PublishOptions } from '../schema/publish.js';
import { Definition, LIBRARY, refTo, type Shape, type Side } from '../schema/shape.js';
import { childrenOf, resolve } from '../schema/walk.js';
import { isStandard, type StandardSchema } from '../schema/standard.js';
import { Validators, type ValidatorOptions } from '../schema/validator.js';
import { identityOf } from '../schema/libraries/index.js';
import { getField, isList, isRecord, lazy, remember } from '../values.js';
import type { VendorTypes } from '../versions/vendor-types.js';
import type { ListedVersion, VersionList } from '../versions/version-list.js';
import type { Warnings } from '../warnings.js';
import type { Chain, Stage, Step } from './chain.js';
import { checkConditionals } from './conditionals.js';
import { copiesIn } from './copies.js';
import type { ModelOptions } from './types/model.js';
import { derivedChain, derivedShape } from './derived.js';
import type { Verb } from './verbs/verb.js';
import { withKey } from './key.js';
import { lostSecretsIn } from './lost-secrets.js';
import { refinedChain } from './refined.js';
import { resolveSteps } from './steps.js';
import { hidesIdentity, markNested, refuseLookalikes, refuseLookalikesInSubject } from './lookalikes.js';
import { declarationOf, type Declaration } from './model.js';

/** An API's models and everything they refer to, as one side of an exchange sees them. */
export class Catalog implements Models {
  private readonly models = new Map<string, Definition>();
  private readonly declarations = new Map<Definition, Declaration>();
  private readonly parsers = new Map<Definition, () => SchemaParser>();
  private readonly ownSteps = new Map<Definition, readonly Step[]>();
  private readonly schemaNames = new Map<unknown, string | undefined>();
  private readonly chains = new WeakMap<Definition, Chain>();
  private readonly subjects = new WeakMap<object, Definition>();
  private readonly libraries = new WeakMap<Definition, StandardSchema>();
  private readonly madeValidators = new Map<string, Validators>();
  private readonly verified = new WeakSet<Definition>();

  constructor(
    models: unknown,
    readonly side: Side,
    readonly versions: VersionList,
    private readonly vendorTypes: VendorTypes,
    readonly generation: Generation,
    readonly warnings: Warnings,
  ) {
    if (!isList(models)) misconfigured('createApi needs models: an array of what model() returns.');
    for (const [index, listed] of models.entries()) {
      this.add(
        declarationOf(listed) ?? misconfigured(`models[${index}] is no model. List what model() returns.`),
      );
    }
    for (const definition of this.models.values()) this.verify(definition);
  }

  get definitions(): readonly Definition[] {
    return [...this.models.values()];
  }

  named(name: string): Definition | undefined {
    return this.models.get(name);
  }

  identified(id: string): Definition | undefined {
    const idOf = ({ source }: Declaration): string =>
      String(getField(source.schema, '$id')).replace(/#$/, '');
    return [...this.declarations].find(([, declaration]) => idOf(declaration) === id)?.[0];
  }

  parserOf(model: Definition): SchemaParser | undefined {
    return this.parsers.get(model)?.();
  }

  readonly warn = (message: string): void => this.warnings.add('InvalidSchema', message);

  embedded(value: object): Definition | undefined {
    const declaration = declarationOf(value);
    if (!declaration) return undefined;
    const { source, steps } = declaration;
    // A model made of another follows that one's steps, so it has to be listed only for steps of its own.
    const definition =
      this.models.get(source.name) ??
      (source.derivation && steps.length === 0 ? this.add(declaration) : undefined);
    if (!definition)
      throw new Mistake(`the model ${source.name} is not in createApi's models. Add it there.`);
    if (this.declarations.get(definition)!.source !== source)
      throw new Mistake(
        `two models are named ${source.name}. Rename one, or derive both from one model() call.`,
      );
    const listed = this.declarations.get(definition)!.steps;
    const unlisted = steps.find((step) => !listed.includes(step));
    if (unlisted)
      this.warnings.add(
        'InvalidStep',
        `${source.name} is used with a step for ${typeof unlisted.key === 'string' ? `version ${unlisted.key}` : 'always'} that the one in createApi's models lacks, so that step never runs. ` +
          `List the model with all its steps. For a step of one route, give it to a model of its own, as in ${source.name}.omit('Other${source.name}', []).version(…).`,
      );
    return definition;
  }

  readonly nameOfSchema = (schema: unknown): string | undefined => this.schemaNames.get(schema);

  /** The definition of what stands where a model goes: a model, a list of one, or any schema. */
  subject(schema: unknown): Definition {
    if (typeof schema === 'boolean') return this.subject({ allOf: [schema] });
    if (Object(schema) !== schema)
      throw new BackcastError(
        'InvalidSchema',
        `Expected a model or a schema, not ${schema === null ? 'null' : typeof schema}.`,
      );
    return remember(this.subjects, schema as object, () =>
      blame('InvalidSchema', 'The given schema', () => {
        const name = this.nameOfSchema(schema);
        if (name !== undefined) return this.models.get(name)!;
        const shape = new SchemaParser(schema, { models: this, side: this.side }).parseRoot();
        // A library's `.refine()` of a model has checks of its own to run.
        const isRefined = LIBRARY in shape.keywords && this.nameOfSchema(identityOf(schema)) === undefined;
        if (shape.kind === 'ref' && shape.target.kind === 'model' && !isRefined) {
          this.warnOfBase(shape.target);
          this.verify(shape.target);
          return shape.target;
        }
        const definition = new Definition(describeSubject(shape), 'local', () => shape);
        if (isStandard(schema)) this.libraries.set(definition, schema);
        if (hidesIdentity(schema)) refuseLookalikesInSubject(shape, this.steppedModels());
        this.warnOfCopies(definition, schema);
        this.verify(definition);
        return definition;
      }),
    );
  }

  chain(definition: Definition): Chain {
    return remember(this.chains, definition, () => {
      const derivation = this.declarations.get(definition)?.source.derivation;
      if (derivation) {
        const { name, shape } = definition;
        const original = this.chain(this.originalOf(definition)!);
        return derivedChain(
          name,
          shape,
          original,
          derivation,
          this.ownSteps.get(definition)!,
          this.versions.newest,
        );
      }
      return refinedChain(definition, this, (owner) => this.ownSteps.get(owner) ?? []);
    });
  }

  stage(definition: Definition, version: ListedVersion): Stage {
    return this.chain(definition).at(version);
  }

  /** The model that an `omit`, `pick` or `partial` was made of. */
  originalOf(definition: Definition): Definition | undefined {
    const derivation = this.declarations.get(definition)?.source.derivation;
    return derivation && this.embedded(derivation.original);
  }

  /** Whether a model is a `partial`, or was made of one. */
  isPartial(definition: Definition): boolean {
    const method = this.declarations.get(definition)?.source.derivation?.method;
    return !!method && (method === 'partial' || this.isPartial(this.originalOf(definition)!));
  }

  /** Whether any model's step has such a verb, which spares most APIs a walk over all that a route reaches. */
  hasVerb(test: (declared: NonNullable<Verb['declared']>) => boolean): boolean {
    return [...this.ownSteps.values()].some((steps) =>
      steps.some(({ verbs }) => verbs.some(({ declared }) => declared && test(declared))),
    );
  }

  /** The Zod, Valibot or ArkType schema behind a definition. */
  libraryOf(definition: Definition): StandardSchema | undefined {
    return this.libraries.get(definition);
  }

  /** How to publish a version, or the newest model itself if none is given. */
  publishing(version?: ListedVersion): PublishOptions {
    const stageOf = (definition: Definition): Stage =>
      version ? this.stage(definition, version) : this.chain(definition).newest;
    return {
      side: this.side,
      shapeOf: (definition) => stageOf(definition).shape,
      isStepped: (definition) => stageOf(definition).edits.length > 0,
    };
  }

  /** Checks a version's values, or the newest model's if none is given. */
  validators(version: ListedVersion | undefined, options: ValidatorOptions = {}): Validators {
    const flags = Object.entries(options).flatMap(([name, isOn]) => (isOn ? name : []));
    const create = (): Validators =>
      new Validators({ ...this.publishing(version), ...options }, this.generation);
    return remember(this.madeValidators, `${version?.index} ${flags.sort().join()}`, create);
  }

  schema(definition: Definition, version: ListedVersion): JsonSchema {
    return publish(refTo(definition), this.publishing(version));
  }

  private add(declaration: Declaration): Definition {
    const { name, schema, options, derivation } = declaration.source;
    if (this.models.has(name))
      throw new BackcastError(
        'InvalidSchema',
        `Two models are named ${name}. List each model once, with all its steps, and give each its own name.`,
      );
    const parser = lazy(() => new SchemaParser(schema, { models: this, side: this.side, self: definition }));
    const make = (): Shape =>
      derivation
        ? derivedShape(this.chain(this.originalOf(definition)!), derivation)
        : withKey(markNested(parser().parseRoot(), options.nested ?? {}, this), options.key);
    const definition: Definition = new Definition(name, 'model', () => blame('InvalidSchema', name, make));
    // Each refinement runs the steps again, so a step's schema that refines the model must not make a new one.
    const parsed = new Map<unknown, Shape>();
    const parse = (older: unknown): Shape =>
      remember(parsed, older, () =>
        new SchemaParser(older, {
          models: this,
          side: this.side,
          outer: derivation ? undefined : parser(),
        }).parseRoot(),
      );

    this.models.set(name, definition);
    this.declarations.set(definition, declaration);
    if (!derivation) this.parsers.set(definition, parser);
    this.ownSteps.set(
      definition,
      resolveSteps(declaration, this.versions, this.vendorTypes).map((step) => ({ ...step, parse })),
    );
    if (isStandard(schema)) this.libraries.set(definition, schema);
    // A shared `{ type: 'string' }` is a constant, not a use of the model; and a schema that two models share is neither.
    if (
      isStandard(schema) ||
      (isRecord(schema) &&
        ['properties', 'oneOf', 'anyOf', 'allOf', 'enum'].some((keyword) => keyword in schema))
    ) {
      const identity = blame('InvalidSchema', name, () => identityOf(schema));
      this.schemaNames.set(identity, this.schemaNames.has(identity) ? undefined : name);
    }
    return definition;
  }

  private steppedModels(): Definition[] {
    return this.definitions.filter((definition) => this.ownSteps.get(definition)!.length > 0);
  }

  /** @param nested Absent for a schema that is no model. */
  private warnOfCopies(definition: Definition, schema: unknown, nested?: ModelOptions['nested']): void {
    if (this.side === 'request') return;
    const originals = this.steppedModels()
      .filter((model) => model !== definition && !this.originalOf(model))
      .map((model) => ({
        model,
        library: this.libraryOf(model),
        oldest: () => this.stage(model, this.versions.all[0]!).shape,
      }));
    const hasSteps = !!this.ownSteps.get(definition)?.length;
    for (const message of copiesIn(
      { name: definition.name, shape: definition.shape, schema, nested, hasSteps },
      originals,
    ))
      this.warn(message);
  }

  /** OpenAPI lets a base schema stand for those that extend it. Here it stands only for itself. */
  private warnOfBase(used: Definition): void {
    const schema = this.declarations.get(used)?.source.schema;
    if (getField(getField(schema, 'discriminator'), 'mapping') && resolve(used.shape).kind === 'value')
      this.warn(
        `${used.name} has a discriminator but no oneOf, so the fields of the models that extend it are dropped. Where it stands for those, use a model that lists them in oneOf.`,
      );
  }

  /** Applies every step that a definition reaches, so that a mistake stops the start-up and not a request. */
  private verify(start: Definition): void {
    const pending = new Set([start]);
    for (const definition of pending) {
      if (this.verified.has(definition)) continue;
      blame('InvalidSchema', definition.name, () => {
        const source = this.declarations.get(definition)?.source;
        if (source && hidesIdentity(source.schema))
          refuseLookalikes(definition.shape, source.options.nested ?? {}, this.steppedModels());
        if (source && !source.derivation)
          this.warnOfCopies(definition, source.schema, source.options.nested ?? {});
        const chain = this.chain(definition);
        if (source && this.side === 'response')
          for (const message of lostSecretsIn(chain.at(this.versions.all[0]!).edits))
            this.warnings.add('InvalidStep', message);
        const shapes = new Set([
          chain.newest.shape,
          ...chain.steps.map((step) => chain.at(step.version).shape),
        ]);
        for (const shape of shapes) {
          if (shape.kind === 'ref') {
            // A model that only names its base, as `allOf: [Pet]` does, is no use of it.
            if (!source || shape !== chain.newest.shape) this.warnOfBase(shape.target);
            pending.add(shape.target);
          }
          if (shape.kind === 'value' && shape.checks)
            checkConditionals(shape, (target) => this.chain(target).steps.length > 0, this.warn);
          for (const child of childrenOf(shape)) shapes.add(child);
        }
      });
      this.verified.add(definition);
    }
  }
}

function describeSubject(shape: Shape): string {
  if (shape.kind === 'ref') return shape.target.name;
  return shape.kind === 'value' && shape.items?.kind === 'ref' ? `${shape.items.target.name}List` : 'Value';
}
