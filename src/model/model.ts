import { BackcastError, refuseUnknownOptions } from '../errors.js';
import { isList, isRecord, remember } from '../values.js';
import type { Infer } from './types/infer.js';
import type { AnyModel, Model, ModelOptions, Schema } from './types/model.js';
import type { StateOf } from './types/state.js';
import { convert } from './verbs/convert.js';
import { defaulted } from './verbs/defaulted.js';
import { describe } from './verbs/describe.js';
import { had } from './verbs/had.js';
import { lookUp } from './verbs/look-up.js';
import { mapValues } from './verbs/map-values.js';
import { rename } from './verbs/rename.js';
import { replace } from './verbs/replace.js';
import { restore } from './verbs/restore.js';
import { retype } from './verbs/retype.js';
import type { Verb } from './verbs/verb.js';
import { without } from './verbs/without.js';

/** One call of `model()`, shared by every value derived from it. */
export interface ModelSource {
  readonly name: string;
  readonly schema: unknown;
  readonly options: ModelOptions;
  /** Stands in for the schema, in a model made of another. */
  readonly derivation?: Derivation;
}

export interface Derivation {
  readonly original: { readonly name: string };
  readonly method: 'omit' | 'pick' | 'partial';
  readonly names: readonly string[];
}

/** The key of a step that `always` declares. */
export const ALWAYS = Symbol.for('backcast.always');
type StepKey = string | typeof ALWAYS;
type DescribeStep = (builder: object) => object;

export interface Declaration {
  readonly source: ModelSource;
  readonly steps: readonly { readonly key: StepKey; readonly verbs: readonly Verb[] }[];
}

const VERBS = {
  without,
  restore,
  defaulted,
  rename,
  had,
  lookUp,
  mapValues,
  retype,
  replace,
  convert,
  describe,
};
const verbsOf = new WeakMap<object, readonly Verb[]>();

function stepBuilder(verbs: readonly Verb[]): object {
  const methods = Object.entries<(...args: never[]) => Verb>(VERBS).map(([name, verb]) => [
    name,
    (...args: never[]) => {
      const made = verb(...args);
      return stepBuilder([...verbs, Object.assign(made, { declared: { method: name, args } })]);
    },
  ]);
  const builder = Object.fromEntries(methods) as object;
  verbsOf.set(builder, verbs);
  return builder;
}

class DeclaredModel {
  readonly name: string;
  readonly '~model': Declaration;

  constructor(declaration: Declaration) {
    this.name = declaration.source.name;
    this['~model'] = declaration;
    Object.freeze(this);
  }

  always(describeStep: DescribeStep): DeclaredModel {
    if (this['~model'].steps.some(({ key }) => key !== ALWAYS))
      throw new BackcastError(
        'InvalidStep',
        `${this.name}: always comes after a version. Write it before any version.`,
      );
    return this.withStep(ALWAYS, 'always', describeStep);
  }

  version(key: string, describeStep: DescribeStep): DeclaredModel {
    return this.withStep(key, `version ${key}`, describeStep);
  }

  omit(name: string, names: readonly string[]): DeclaredModel {
    return this.derive(name, 'omit', names);
  }

  pick(name: string, names: readonly string[]): DeclaredModel {
    return this.derive(name, 'pick', names);
  }

  partial(name: string): DeclaredModel {
    return this.derive(name, 'partial', []);
  }

  private withStep(key: StepKey, title: string, describeStep: DescribeStep): DeclaredModel {
    const verbs = typeof describeStep === 'function' ? verbsOf.get(describeStep(stepBuilder([]))) : undefined;
    if (!verbs)
      throw new BackcastError(
        'InvalidStep',
        `${this.name}, ${title}: the step must return its chain of verbs, as in (v) => v.without('email').`,
      );
    const { source, steps } = this['~model'];
    return new DeclaredModel({ source, steps: [...steps, { key, verbs }] });
  }

  private derive(name: string, method: Derivation['method'], names: readonly string[]): DeclaredModel {
    if (typeof name !== 'string' || name === '' || !isList(names))
      throw new BackcastError(
        'InvalidSchema',
        `${this.name}.${method} needs a name for the new model${method === 'partial' ? '' : ', and an array of field names'}.`,
      );
    const derivation = { original: this, method, names };
    return new DeclaredModel({ source: { name, schema: undefined, options: {}, derivation }, steps: [] });
  }
}

/**
 * Declares a model by its newest schema: JSON Schema, or a Zod, Valibot or ArkType schema.
 *
 * @example
 * const Person = model('Person', { type: 'object', properties: { email: { type: 'string' } } })
 *   .version('application/vnd.acme.v1+json', (v) => v.without('email'));
 */
export function model<const Name extends string, const S extends Schema>(
  name: Name,
  schema: S,
  options: ModelOptions = {},
): Model<Name, Infer<S>, StateOf<Infer<S>>, never> {
  if (typeof name !== 'string' || name === '')
    throw new BackcastError('InvalidSchema', `A model needs a name: model('Person', schema).`);
  refuseUnknownOptions(`The model ${name}`, options, ['key', 'nested']);
  return new DeclaredModel({ source: { name, schema, options }, steps: [] }) as never;
}

export function declarationOf(value: unknown): Declaration | undefined {
  return isRecord(value) ? (value['~model'] as Declaration | undefined) : undefined;
}

/**
 * The schema of an array of `Item`.
 *
 * @example
 * const people: ListOf<typeof Person> = listOf(Person);
 */
export interface ListOf<Item> {
  readonly type: 'array';
  readonly items: Item;
}

// One schema for each model, so that `listOf(Person)` written in a hot path is compiled once.
const lists = new WeakMap<object, unknown>();

/**
 * An array of a model.
 *
 * @example
 * api.route({ returns: listOf(Person) });
 */
export function listOf<const Item extends AnyModel | (Schema & object)>(item: Item): ListOf<Item> {
  if (Object(item) !== item)
    throw new BackcastError(
      'InvalidSchema',
      'listOf needs a model or a schema. Is the model defined before this line runs?',
    );
  return remember(lists, item, () => Object.freeze({ type: 'array', items: item })) as ListOf<Item>;
}
