import { fieldsOf, type Shape, type ValueShape } from '../schema/shape.js';
import { remember } from '../values.js';
import { fieldPlan, type Plan, type Source } from './plan.js';

/** What `lookUp` declares. The compiled chain gives a key to `compile/loads.ts`, and gets the value from there. */
export interface LookUp {
  /** The model, version and verb, for errors. */
  readonly where: string;
  /** What is loaded, in its newest shape. */
  readonly shape: Shape;
  readonly isOptional: boolean;
  readonly takesNull: boolean;
  readonly load: (keys: unknown[], context: unknown) => unknown;
}

const known = new WeakMap<Plan | Source, ReadonlySet<LookUp>>();

/** The look-ups that a value is made from, short of nested models. */
export function lookUpsIn(plan: Plan): ReadonlySet<LookUp> {
  return remember(known, plan, () => {
    const parts = [
      ...(plan.fields?.values() ?? []),
      ...(plan.item ? [plan.item.plan] : []),
      ...(plan.branches?.plans ?? []),
    ];
    return new Set([...behind(plan.source), ...parts.flatMap((part) => [...lookUpsIn(part)])]);
  });
}

function behind(source: Source): ReadonlySet<LookUp> {
  return remember(known, source, () => {
    if (source.kind === 'field') return behind(source.of);
    if (source.kind === 'derived') return new Set(source.inputs.flatMap((input) => [...behind(input)]));
    if (source.kind !== 'call') return new Set();
    const { input, inputShape, givesFields, lookUp } = source;
    const inputs = givesFields
      ? [...fieldsOf(inputShape as ValueShape).keys()].map((name) => fieldPlan(input, name))
      : [input];
    return new Set([...(lookUp ? [lookUp] : []), ...inputs.flatMap((each) => [...lookUpsIn(each)])]);
  });
}
