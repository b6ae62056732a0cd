import { ANYTHING, fieldsOf, type ValueShape } from '../schema/shape.js';
import { getField, recordOf, setField, type Fields, type Path } from '../values.js';
import { ObjectEdit, type Between, type Loss } from './base.js';
import {
  isUnseenField,
  objectChange,
  opened,
  setChild,
  type Change,
  type Hidden,
  type ObjectChange,
} from './change.js';
import { lacksUp, type Conversion, type Updating } from './conversion.js';
import { holdsLess } from './map.js';
import { ABSENT, converted, fieldPlan, withFields, type Direction, type Plan } from './plan.js';
import { assign, copyOf, fieldIn, NOTHING_STORED, type Stored } from './stored.js';

/** `replace`: a function makes some older fields out of some newer ones. It loses what that cannot tell apart. */
export class ReplaceEdit extends ObjectEdit<ValueShape> {
  readonly kind = 'replace';
  override readonly fusesUp: boolean;
  readonly conversion: Conversion;

  constructor(
    { newer, older }: Between<ValueShape>,
    readonly newerNames: readonly string[],
    readonly olderNames: readonly string[],
    functions: Pick<Conversion, 'where' | 'down' | 'up' | 'parse' | 'runsOnAbsent'>,
  ) {
    const shapes = { newer: narrowed(newer, newerNames), older: narrowed(older, olderNames) };
    const losses: Loss[] = holdsLess(shapes.older, shapes.newer)
      ? [{ kind: 'values', of: functions.where }]
      : [];
    super({ newer, older, loosens: true }, losses, lacksUp(functions));
    this.conversion = { ...functions, ...shapes, isPartial: true };
    this.fusesUp = !functions.runsOnAbsent;
  }

  fuse(plan: Plan, direction: Direction): Plan {
    const [inputs, outputs] =
      direction === 'down' ? [this.newerNames, this.olderNames] : [this.olderNames, this.newerNames];
    const needs = inputs.map((name) => fieldPlan(plan, name).source);
    const result = converted(this.conversion, direction, plan, needs);
    return withFields(plan, [
      ...inputs.map((name) => [name, ABSENT] as const),
      ...outputs.map((name) => [name, fieldPlan(result, name)] as const),
    ]);
  }

  down(stored: unknown, update: Updating): unknown {
    if (!recordOf(stored)) return stored;
    const outputs = update.down(this.conversion, this.inputsIn(stored));
    const copy = copyOf(stored, this.newer);
    for (const name of this.newerNames) assign(copy, name, undefined);
    for (const name of this.olderNames) assign(copy, name, getField(outputs, name));
    return copy;
  }

  olderPath(path: Path): Path {
    return path.length > 0 && this.newerNames.includes(String(path[0])) ? this.olderNames.slice(0, 1) : path;
  }

  protected raiseFields(change: ObjectChange, stored: Stored, update: Updating): void {
    const { fields } = change;
    const inputs = this.olderNames.filter((name) => fields.has(name));
    if (inputs.length === 0 && !this.conversion.runsOnAbsent) return;
    const sent = inputs.map((name) => fields.get(name)!).find(({ kind }) => kind !== 'hidden');
    const older = objectChange(
      sent?.at ?? change.at,
      new Map(inputs.map((name) => [name, fields.get(name)!])),
    );
    for (const name of inputs) fields.delete(name);

    const run = (before: Stored): Map<string, Change> | undefined => {
      update.isLoosened = true;
      const made = update.up(this.conversion, older, () => this.inputsIn(before()));
      return made && (opened(made) as ObjectChange).fields;
    };
    if (sent) {
      const outputs = run(stored);
      for (const name of this.newerNames) setChild(change, name, outputs?.get(name));
      return;
    }
    // The client sent none of them, which matters only to a new object.
    const isUnseen = inputs.length > 0 && [...older.fields.values()].every(isUnseenField);
    const { alias } = (older.fields.get(inputs[0]!) as Hidden | undefined) ?? {};
    let outputs: { made: ReturnType<typeof run> } | undefined;
    for (const name of this.newerNames)
      fields.set(name, {
        kind: 'hidden',
        isUnseen,
        alias,
        fallback: () => (outputs ??= { made: run(NOTHING_STORED) }).made?.get(name),
      });
  }

  private inputsIn(stored: unknown): Fields | undefined {
    if (!recordOf(stored)) return undefined;
    const inputs: Fields = {};
    for (const name of this.newerNames) setField(inputs, name, fieldIn(stored, name));
    return inputs;
  }
}

/** The shape of what a `replace` converter is given. */
function narrowed(object: ValueShape, names: readonly string[]): ValueShape {
  const fields = new Map(names.map((name) => [name, fieldsOf(object).get(name)!]));
  const required = new Set(names.filter((name) => object.required?.has(name)));
  return { ...ANYTHING, types: ['object'], fields, required, key: null };
}
