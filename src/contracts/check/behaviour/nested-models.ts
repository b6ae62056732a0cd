import { getField, isList, isPlainObject, setField, type Fields } from '../../../values.js';
import { propertiesOf, type SchemaReader } from '../lock/schema-reader.js';
import type { TrialContext } from './context.js';
import { MODEL_NAME, modelOf } from './samples.js';
import { Gone, Trial, unknownsIn } from './trial.js';
import { lostValues } from './value-changes.js';
import type { TrialVerb } from './verbs.js';

/** A copy of a sample in which `change` has replaced each model's value, the innermost first. */
function mapModels(value: unknown, change: (fields: Fields, model: string) => Fields): unknown {
  if (isList(value)) return value.map((item) => mapModels(item, change));
  if (!isPlainObject(value)) return value;
  const fields: Fields = { ...value };
  for (const name of Object.keys(fields)) setField(fields, name, mapModels(getField(fields, name), change));
  const model = modelOf(value);
  return model === undefined ? fields : change(fields, model);
}

/** A sample in which one field of a model has a value that it could not have before. */
export interface Widened {
  readonly sample: unknown;
  readonly model: string;
  readonly field: string;
  readonly value: unknown;
}

/**
 * A converter sees nested models in their newest shape, so a change to one can break a step that nobody touched.
 * This brings the locked samples up to date with such changes.
 */
export class NestedModels {
  /**
   * @param locked Reads the newest locked version.
   * @param addedVerbs Gives the verbs that make up for the changes to a model since the lock was recorded.
   */
  constructor(
    private readonly domain: SchemaReader,
    private readonly locked: SchemaReader,
    private readonly addedVerbs: (model: string) => readonly TrialVerb[],
    private readonly context: TrialContext,
  ) {}

  /**
   * If a model's `name` has become `title`, with a verb that says so, the sample's does too. `isExact` is false if
   * some verb cannot be undone, so that the sample no longer stands for the same data.
   */
  updated(sample: unknown): { value: unknown; isExact: boolean } {
    let isExact = true;
    const value = mapModels(sample, (fields, model) => {
      if (!this.domain.isModel(model)) return fields;
      const trial = new Trial(this.context);
      const added = this.addedVerbs(model);
      const newest = trial.run(added, fields, 'request');
      const isKnown = isPlainObject(newest) && unknownsIn(Object.values(newest)).length === 0;
      isExact &&= isKnown && lostValues(fields, trial.run(added, newest, 'response')).length === 0;
      const result: Fields = { ...(isKnown ? newest : fields), [MODEL_NAME]: model };
      for (const name of Object.keys(fields)) {
        if (this.domain.at([{ $ref: model }], [name]).length === 0)
          setField(result, name, new Gone(`${model}'s ${name}`));
      }
      return result;
    });
    return { value, isExact };
  }

  /** Copies of the sample with the values that a nested model newly allows: null, absence, or a new enum value. */
  widened(sample: unknown): Widened[] {
    const fields = new Map<string, readonly [model: string, field: string]>();
    mapModels(sample, (value, model) => {
      for (const field of Object.keys(value)) fields.set(JSON.stringify([model, field]), [model, field]);
      return value;
    });
    return [...fields.values()].flatMap(([model, field]) =>
      this.gainedValues(model, field).map((value) => ({
        model,
        field,
        value,
        sample: mapModels(sample, (copy, name) => {
          if (name === model && Object.hasOwn(copy, field)) setField(copy, field, value);
          return copy;
        }),
      })),
    );
  }

  private gainedValues(model: string, field: string): unknown[] {
    const root = { $ref: model };
    if (!this.locked.options(root).some(({ node }) => propertiesOf(node).has(field))) return [];
    const listed = this.domain
      .options({ anyOf: this.domain.at([root], [field]) })
      .flatMap(({ values }) => values ?? []);
    return [undefined, null, ...listed].filter(
      (value) => this.domain.allowsAt(root, [field], value) && !this.locked.allowsAt(root, [field], value),
    );
  }
}
