import {
  allows,
  fieldOf,
  fieldsOf,
  itemOf,
  JSON_TYPES,
  ENCODE,
  restOf,
  typeOf,
  type Definition,
  type JsonType,
  type Shape,
  type Side,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { isRequired } from '../schema/marks.js';
import { getField, isList, remember, sameValue, unwrap, type Fields } from '../values.js';
import { Discriminators } from '../schema/discriminator.js';
import { alternativesOf, resolve } from '../schema/walk.js';
import { toWire, wireOf } from './runtime.js';

const NO_FIT = Infinity;

export interface Candidate {
  readonly index: number;
  readonly shape: Shape;
  /** The fields that are constants, which rule most branches out at a glance. */
  readonly tags: readonly (readonly [name: string, shape: ValueShape])[];
}

type Memo = Map<unknown, Map<UnionShape, number>>;

/** A branch that declares no field of a value loses to any that does, and one that declares only others comes last. */
const CATCH_ALL = 2 ** 30;
/** Passing a field on undescribed is only a little better than dropping it. */
const UNDECLARED = 0.99;

/**
 * Picks a union's branch: the one that its discriminator names, or else, of those whose types, required
 * fields and constants fit, the one that declares the most of the value.
 */
export class Picker {
  private readonly candidates = new WeakMap<UnionShape, Map<JsonType | undefined, Candidate[]>>();
  private readonly needed = new WeakMap<ValueShape, ReadonlySet<string>>();
  private readonly discriminators: Discriminators;

  /** @param isValid For bodies, which are taken in a branch that they are valid in. */
  constructor(
    readonly shapeOf: (definition: Definition) => Shape,
    private readonly side: Side,
    readonly isValid?: (branch: Shape, value: unknown) => boolean,
  ) {
    this.discriminators = new Discriminators(shapeOf);
  }

  /** The branch's index, or -1. A tie goes to `preferred`, else to the first. */
  pick(union: UnionShape, given: unknown, preferred = -1): number {
    const value = unwrap(given);
    const type = typeOf(value);
    const named = this.discriminators.pick(union, value);
    if (named >= 0) return named;
    const candidates = this.candidatesFor(union, value, type);
    // What else is wrong with the only possible branch is found, and better told, when it is converted.
    if (candidates.length === 1 && (type === 'object' || type === 'array')) return candidates[0]!.index;

    const memo: Memo | undefined = typeof value === 'object' ? new Map() : undefined;
    const ranked = candidates
      .map(({ index, shape }) => {
        const dropped = this.dropped(shape, given, memo) + this.droppedGetters(shape, value, candidates);
        return {
          index,
          shape,
          cost: dropped + (type === 'object' ? this.looseness(shape, value as Fields) : 0),
        };
      })
      .filter(({ cost }) => cost !== NO_FIT)
      .sort(
        (left, right) =>
          left.cost - right.cost || Number(right.index === preferred) - Number(left.index === preferred),
      );
    const valid =
      ranked.length > 1 ? ranked.find(({ shape }) => this.isValid?.(shape, value) ?? true) : undefined;
    return (valid ?? ranked[0])?.index ?? this.pickAsText(union, given);
  }

  /** A bigint or bytes, where only a string's branch is there for them. */
  private pickAsText(union: UnionShape, value: unknown): number {
    if (typeof value !== 'bigint' && !ArrayBuffer.isView(value)) return -1;
    return union.branches.findIndex((branch) => this.dropped(branch, value, undefined) !== NO_FIT);
  }

  private looseness(branch: Shape, object: Fields): number {
    const names = Object.keys(object).filter((name) => object[name] !== undefined);
    const costs = alternativesOf(branch, this.shapeOf).map((shape) => {
      const fields = fieldsOf(shape);
      if (names.length === 0 || !allows(shape, 'object')) return fields.size > 0 ? 0 : CATCH_ALL;
      if (fields.size === 0) return restOf(shape) || shape.patterns ? CATCH_ALL : 2 * CATCH_ALL;
      if (![...fields.keys()].some((name) => getField(object, name) !== undefined))
        return restOf(shape) ? CATCH_ALL : 2 * CATCH_ALL;
      return restOf(shape) ? UNDECLARED * names.filter((name) => !fields.has(name)).length : 0;
    });
    return Math.min(...costs);
  }

  /** The only branch that takes a value of this type, or -1. */
  onlyBranch(union: UnionShape, value: unknown): number {
    const candidates = this.byType(union).get(typeOf(value));
    return candidates?.length === 1 ? candidates[0]!.index : -1;
  }

  /** The branches that take some value of a type, in order. */
  candidatesOf(union: UnionShape, type: JsonType): readonly Candidate[] {
    return this.byType(union).get(type)!;
  }

  /** The fields without which an object does not fit. */
  neededBy(shape: ValueShape): ReadonlySet<string> {
    const side = this.side === 'request' ? 'update' : 'response';
    return remember(
      this.needed,
      shape,
      () => new Set([...(shape.required ?? [])].filter((name) => isRequired(shape, name, side))),
    );
  }

  /** Whether some value of `type` could fit. */
  takes(shape: Shape, type: JsonType): boolean {
    const found = resolve(shape, this.shapeOf);
    return found.kind === 'union'
      ? found.branches.some((branch) => this.takes(branch, type))
      : allows(found, type);
  }

  private byType(union: UnionShape): Map<JsonType | undefined, Candidate[]> {
    return remember(this.candidates, union, () => {
      const all = union.branches.map((shape, index) => ({ index, shape, tags: this.tagsOf(shape) }));
      return new Map(
        JSON_TYPES.map((each) => [
          each,
          all.filter(({ shape }) => this.takes(shape, each) || (each !== 'null' && shape.keywords[ENCODE])),
        ]),
      );
    });
  }

  private candidatesFor(union: UnionShape, value: unknown, type: JsonType | undefined): readonly Candidate[] {
    const candidates = this.byType(union).get(type) ?? [];
    if (type !== 'object') return candidates;
    return candidates.filter(({ tags }) =>
      tags.every(([name, tag]) => {
        const field = getField(value, name);
        return field === undefined || isAmong(field, tag);
      }),
    );
  }

  private tagsOf(shape: Shape): Candidate['tags'] {
    const object = resolve(shape, this.shapeOf);
    if (object.kind === 'union') return [];
    return [...fieldsOf(object)].flatMap(([name, field]) => {
      const tag = resolve(field, this.shapeOf);
      return tag.kind === 'value' && tag.values ? [[name, tag] as const] : [];
    });
  }

  /** How many fields the shape would drop, at any depth. */
  private dropped(unresolved: Shape, given: unknown, memo: Memo | undefined): number {
    const shape = resolve(unresolved, this.shapeOf);
    // A codec's stored value is of a type that its schema does not tell, so any other branch that fits is surer.
    if (unresolved.keywords[ENCODE] && !this.isValid)
      return given === undefined || given === null ? NO_FIT : 0.5;
    const value =
      typeof given === 'bigint' || ArrayBuffer.isView(given) ? wireOf(given, shape) : unwrap(given);
    const type = typeOf(value);
    if (shape.kind === 'union') {
      const fewest = (): number =>
        Math.min(
          ...this.candidatesFor(shape, value, type).map((branch) => this.dropped(branch.shape, value, memo)),
        );
      // Without the memo, unions within unions would take exponential time.
      return memo && typeof value === 'object'
        ? remember(
            remember(memo, given, () => new Map<UnionShape, number>()),
            shape,
            fewest,
          )
        : fewest();
    }
    if (!type || !allows(shape, type) || (shape.values && !isAmong(value, shape))) return NO_FIT;
    if (type === 'object') return this.droppedFields(shape, value as Fields, memo);
    let count = 0;
    if (isList(value) && (shape.items ?? shape.tuple)) {
      for (let index = 0; index < value.length && count !== NO_FIT; index++)
        count += this.dropped(itemOf(shape, index), value[index], memo);
    }
    return count;
  }

  private droppedFields(shape: ValueShape, object: Fields, memo: Memo | undefined): number {
    for (const name of this.neededBy(shape)) if (getField(object, name) === undefined) return NO_FIT;

    let count = 0;
    const fields = fieldsOf(shape);
    for (const [name, field] of fields) {
      const value = getField(object, name);
      if (value !== undefined && (count += this.dropped(field, value, memo)) === NO_FIT) return NO_FIT;
    }
    for (const name of Object.keys(object)) {
      if (fields.has(name) || object[name] === undefined) continue;
      const extra = fieldOf(shape, name);
      count += extra ? this.dropped(extra, object[name], memo) : 1;
    }
    return count;
  }

  /** A class's getters are no keys of its instances, so they count where another branch would read them. */
  private droppedGetters(shape: Shape, value: unknown, candidates: readonly Candidate[]): number {
    if (typeOf(value) !== 'object' || Object.getPrototypeOf(value) === Object.prototype) return 0;
    const namesIn = (branch: Shape): string[] => {
      const found = resolve(branch, this.shapeOf);
      return found.kind === 'union' ? found.branches.flatMap(namesIn) : [...fieldsOf(found).keys()];
    };
    const others = new Set(candidates.flatMap((candidate) => namesIn(candidate.shape)));
    for (const name of namesIn(shape)) others.delete(name);
    return [...others].filter(
      (name) => !Object.hasOwn(value as object, name) && getField(value, name) !== undefined,
    ).length;
  }
}

function isAmong(value: unknown, shape: ValueShape): boolean {
  if (typeof value !== 'object' && typeof value !== 'bigint') return shape.values!.includes(value);
  const wire = toWire(value, shape.keywords.format);
  return shape.values!.some((allowed) => typeOf(allowed) === typeOf(wire) && sameValue(allowed, wire));
}
