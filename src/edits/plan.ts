import type { Converter, Edit, MoveEdit } from './edit.js';
import { open } from '../model/path.js';
import { allows, ANYTHING, fieldsOf, type Shape, type UnionShape, type ValueShape } from '../schema/shape.js';
import { remember } from '../values.js';
import { holding } from '../compile/runtime.js';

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
  | Call;

export interface Call {
  readonly kind: 'call';
  readonly converter: Converter;
  readonly where: string;
  readonly input: Plan;
  readonly inputShape: Shape;
  /** The converter runs if any of these is present. */
  readonly needs: readonly Source[];
  readonly givesFields: boolean;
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

const ABSENT: Plan = { source: sourceOf({ kind: 'absent' }, [], true) };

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
export function itemOf({ source: of }: Plan, hint: string): Item {
  const key = { hint };
  const source = sourceOf({ kind: 'given' }, of.converted ? of.place : [...of.place, key], of.converted);
  return { key, source, plan: { source } };
}

function withFields(plan: Plan, fields: readonly (readonly [string, Plan])[]): Plan {
  return { ...plan, fields: new Map([...(plan.fields ?? []), ...fields]) };
}

function call(parts: Omit<Call, 'kind'>): Plan {
  return { source: sourceOf({ kind: 'call', ...parts }, parts.needs[0]!.place, true) };
}

function derived(derive: (...inputs: never[]) => unknown, inputs: readonly Source[], like: Source): Source {
  return sourceOf({ kind: 'derived', derive, inputs }, like.place, like.converted);
}

/** The shape of what a `replace` converter is given. */
export function narrowed(object: ValueShape, names: readonly string[]): ValueShape {
  const fields = new Map(names.map((name) => [name, fieldsOf(object).get(name)!]));
  return {
    ...ANYTHING,
    types: ['object'],
    fields,
    required: new Set(names.filter((name) => object.required?.has(name))),
  };
}

export function fuse(edits: readonly Edit[], direction: Direction): Plan {
  return (direction === 'down' ? edits : edits.toReversed()).reduce(
    (plan, edit) => apply(plan, edit, direction),
    inputPlan(),
  );
}

function apply(plan: Plan, edit: Edit, direction: Direction): Plan {
  const down = direction === 'down';
  switch (edit.kind) {
    case 'field':
      return withFields(plan, [[edit.name, apply(fieldPlan(plan, edit.name), edit.inner, direction)]]);
    case 'items': {
      const item = plan.item ?? itemOf(plan, 'index');
      return { ...plan, item: { ...item, plan: apply(item.plan, edit.inner, direction) } };
    }
    case 'branches': {
      const { pickedFrom, plans } = plan.branches ?? {
        pickedFrom: down ? edit.newer : edit.older,
        plans: edit.inners.map(() => plan),
      };
      return {
        ...plan,
        branches: {
          pickedFrom,
          plans: edit.inners.map((inner, index) =>
            inner ? apply(plans[index]!, inner, direction) : plans[index]!,
          ),
        },
      };
    }
    case 'drop':
      return withFields(plan, [
        [edit.name, down || !edit.fallback ? ABSENT : { source: derived(edit.fallback, [], ABSENT.source) }],
      ]);
    case 'add': {
      const computed = {
        converter: edit.down,
        where: edit.where,
        input: plan,
        inputShape: edit.newer,
        needs: [plan.source],
        givesFields: false,
      };
      return withFields(plan, [[edit.name, down ? call(computed) : ABSENT]]);
    }
    case 'move':
      return down ? moveDown(plan, edit) : moveUp(plan, edit);
    case 'replace': {
      const [inputs, outputs] = down
        ? [edit.newerNames, edit.olderNames]
        : [edit.olderNames, edit.newerNames];
      const needs = inputs.map((name) => fieldPlan(plan, name).source);
      const converter = edit[direction];
      const inputShape = narrowed(down ? edit.newer : edit.older, inputs);
      const result = converter
        ? call({ converter, where: edit.where, input: plan, inputShape, needs, givesFields: true })
        : ABSENT;
      return withFields(plan, [
        ...inputs.map((name) => [name, ABSENT] as const),
        ...outputs.map((name) => [name, fieldPlan(result, name)] as const),
      ]);
    }
    case 'map': {
      const converter = edit[direction];
      const inputShape = down ? edit.newer : edit.older;
      return converter
        ? call({
            converter,
            where: edit.where,
            input: plan,
            inputShape,
            needs: [plan.source],
            givesFields: false,
          })
        : ABSENT;
    }
  }
}

function update(plan: Plan, [name, ...rest]: readonly string[], change: (found: Plan) => Plan): Plan {
  return name === undefined
    ? change(plan)
    : withFields(plan, [[name, update(fieldPlan(plan, name), rest, change)]]);
}

/** Whether a value comes from a hidden field's `default` alone, and from nothing that the client sent. */
function isDefault(source: Source): boolean {
  if (source.kind === 'field') return isDefault(source.of);
  if (source.kind === 'call') return source.needs.every(isDefault);
  return source.kind === 'derived' && source.inputs.length === 0;
}

/** Puts `moved` at a path. The objects on the way exist whenever it does, unless it is only a default. */
function put(plan: Plan, [name, ...rest]: readonly string[], moved: Plan): Plan {
  if (rest.length === 0) return withFields(plan, [[name!, moved]]);
  const parent = fieldPlan(plan, name!);
  if (isDefault(moved.source)) return withFields(plan, [[name!, put(parent, rest, moved)]]);
  const source = derived(
    holding,
    [parent.source, moved.source],
    parent.source.kind === 'absent' ? moved.source : parent.source,
  );
  return withFields(plan, [[name!, put({ ...parent, source }, rest, moved)]]);
}

function moveDown(plan: Plan, { from, to, existing }: MoveEdit): Plan {
  // Clearing the new name keeps out an undeclared field that happens to have it.
  const cleared = [from, to.slice(0, existing + 1)].reduce(
    (current, path) => update(current, path, () => ABSENT),
    plan,
  );
  return put(cleared, to, from.reduce(fieldPlan, plan));
}

function moveUp(plan: Plan, edit: MoveEdit): Plan {
  const { from, to, existing } = edit;
  const moved = to.reduce(fieldPlan, plan);
  let cleared = update(plan, to.slice(0, existing + 1), () => ABSENT);
  for (const { path, names, missing } of optionalHolders(edit)) {
    cleared = update(cleared, path, (holder) => {
      const unlessEmptied = (object: unknown, value: unknown, ...others: unknown[]): unknown =>
        value !== undefined && others.every((other) => other === undefined) ? missing : object;
      return {
        ...holder,
        source: derived(
          unlessEmptied,
          [holder.source, moved.source, ...names.map((name) => fieldPlan(holder, name).source)],
          holder.source,
        ),
      };
    });
  }
  return put(cleared, from, moved);
}

/** The objects that a move enters and that the newer value may lack, innermost first, each with what stands for it then. */
export function optionalHolders({
  newer,
  to,
  existing,
}: MoveEdit): { path: string[]; names: string[]; missing: null | undefined }[] {
  const holders = [];
  let outer = newer;
  for (const [depth, name] of to.slice(0, existing).entries()) {
    const holder = open(fieldsOf(outer).get(name)!) as ValueShape;
    const required = outer.required?.has(name);
    if (!required || allows(holder, 'null'))
      holders.unshift({
        path: to.slice(0, depth + 1),
        names: [...fieldsOf(holder).keys()],
        missing: required ? null : undefined,
      });
    outer = holder;
  }
  return holders;
}
