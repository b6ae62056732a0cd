import type { Shape, UnionShape } from '../schema/shape.js';
import { remember } from '../values.js';
import type { Conversion, Converter } from './conversion.js';
import type { Edit } from './edit.js';
import type { LookUp } from './look-up.js';

// Fusing runs a chain's edits on a description of the value instead of the value. What is left says
// where each field of the result comes from, and nothing of the versions in between.

export type Direction = 'down' | 'up';

/** An index or a key that is known only at run time. */
export type Dynamic = { readonly hint: string };
export type Place = readonly (string | Dynamic)[];

/** Where a value comes from. */
export type Source = Origin & {
  /** Where it stands in the input, or else where its converter's input does. */
  readonly place: Place;
  /** It came out of a converter, so the models in it are in their newest shape. */
  readonly converted: boolean;
  readonly fields: Map<string, Source>;
};

type Origin =
  | { readonly kind: 'given' | 'absent' }
  | { readonly kind: 'field'; readonly of: Source; readonly name: string }
  | {
      readonly kind: 'derived';
      readonly derive: (...inputs: never[]) => unknown;
      readonly inputs: readonly Source[];
    }
  | ConverterCall;

export interface ConverterCall {
  readonly kind: 'call';
  readonly converter: Converter;
  readonly where: string;
  readonly input: Plan;
  readonly inputShape: Shape;
  /** The converter runs if any of these is present. */
  readonly needs: readonly Source[];
  /** They are objects, so a null one is not present either. */
  readonly needsObject?: boolean;
  readonly givesFields: boolean;
  /** The converter gives only the key of the value. */
  readonly lookUp?: LookUp | undefined;
}

/** A value: its source, and those of its parts that come from elsewhere. */
export interface Plan {
  readonly source: Source;
  /** By name, the fields that edits touched. Any other is the source's own field of that name. */
  readonly fields?: ReadonlyMap<string, Plan>;
  readonly item?: Item;
  readonly branches?: { readonly pickedFrom: UnionShape; readonly plans: readonly Plan[] };
}

export interface Item {
  readonly key: Dynamic;
  readonly source: Source;
  readonly plan: Plan;
}

function sourceOf(origin: Origin, place: Place, converted: boolean): Source {
  return { ...origin, place, converted, fields: new Map() };
}

export const ABSENT: Plan = { source: sourceOf({ kind: 'absent' }, [], true) };

export function inputPlan(): Plan {
  return { source: sourceOf({ kind: 'given' }, [], false) };
}

export function isUntouched(plan: Plan): boolean {
  return !plan.fields && !plan.item && !plan.branches;
}

export function fieldPlan({ source: of, fields }: Plan, name: string): Plan {
  if (of.kind === 'absent') return fields?.get(name) ?? ABSENT;
  const create = (): Source =>
    sourceOf({ kind: 'field', of, name }, of.converted ? of.place : [...of.place, name], of.converted);
  return fields?.get(name) ?? { source: remember(of.fields, name, create) };
}

/** An element of a list, or a value of a map. */
export function itemPlan({ source: of }: Plan, hint: string): Item {
  const key = { hint };
  const source = sourceOf({ kind: 'given' }, of.converted ? of.place : [...of.place, key], of.converted);
  return { key, source, plan: { source } };
}

export function withFields(plan: Plan, fields: readonly (readonly [string, Plan])[]): Plan {
  return { ...plan, fields: new Map([...(plan.fields ?? []), ...fields]) };
}

export function call(parts: Omit<ConverterCall, 'kind'>): Plan {
  return { source: sourceOf({ kind: 'call', ...parts }, parts.needs[0]!.place, true) };
}

export function derived(
  derive: (...inputs: never[]) => unknown,
  inputs: readonly Source[],
  like: Source,
): Source {
  return sourceOf({ kind: 'derived', derive, inputs }, like.place, like.converted);
}

/** What one of a user's two functions makes of `input`. */
export function converted(
  conversion: Conversion,
  direction: Direction,
  input: Plan,
  needs: readonly Source[],
): Plan {
  const { where, up, parse, isPartial = false } = conversion;
  const lacksDown = (): never => {
    throw new Error(`${where} has no down, so this version cannot be sent. Add { down }.`);
  };
  const converter: Converter | undefined =
    direction === 'down'
      ? (conversion.down ?? lacksDown)
      : up && parse
        ? (older, context) => up(parse(older, 'new'), context)
        : up;
  const inputShape = direction === 'down' ? conversion.newer : conversion.older;
  return converter ? call({ converter, where, input, inputShape, needs, givesFields: isPartial }) : ABSENT;
}

/** Whether a value comes from a hidden field's `default` alone, and from nothing that the client sent. */
export function isDefault(source: Source): boolean {
  if (source.kind === 'field') return isDefault(source.of);
  if (source.kind === 'call') return source.needs.every(isDefault);
  return source.kind === 'derived' && source.inputs.length === 0;
}

export function fuse(edits: readonly Edit[], direction: Direction): Plan {
  const ordered = direction === 'down' ? edits : edits.toReversed();
  return ordered.reduce((plan, edit) => edit.fuse(plan, direction), inputPlan());
}
