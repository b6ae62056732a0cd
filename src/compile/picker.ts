import {
  allows,
  fieldOf,
  fieldsOf,
  isRequired,
  itemOf,
  JSON_TYPES,
  resolve,
  typeOf,
  type Definition,
  type JsonType,
  type Shape,
  type Side,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { getField, isList, remember, sameValue, unwrap, type Fields } from '../values.js';
import { toWire } from './runtime.js';

const NO_FIT = Infinity;

interface Candidate {
  readonly index: number;
  readonly shape: Shape;
  /** The fields that are constants, which rule most branches out at a glance. */
  readonly tags: readonly (readonly [name: string, shape: ValueShape])[];
}

type Memo = Map<unknown, Map<UnionShape, number>>;

/** Picks a union's branch: of those whose types, required fields and constants fit, the one that drops fewest fields. */
export class Picker {
  private readonly candidates = new WeakMap<UnionShape, Map<JsonType | undefined, Candidate[]>>();
  private readonly needed = new WeakMap<ValueShape, ReadonlySet<string>>();

  constructor(
    private readonly shapeOf: (definition: Definition) => Shape,
    private readonly side: Side,
  ) {}

  /** The branch's index, or -1. A tie goes to `preferred`, else to the first. */
  pick(union: UnionShape, given: unknown, preferred = -1): number {
    const value = unwrap(given);
    const type = typeOf(value);
    const candidates = this.candidatesFor(union, value, type);
    // What else is wrong with the only possible branch is found, and better told, when it is converted.
    if (candidates.length === 1 && (type === 'object' || type === 'array')) return candidates[0]!.index;

    let [best, fewest] = [-1, NO_FIT];
    const memo: Memo | undefined = typeof value === 'object' ? new Map() : undefined;
    for (const { index, shape } of candidates) {
      const dropped = this.dropped(shape, value, memo) + this.droppedGetters(shape, value, candidates);
      if (dropped < fewest || (dropped === fewest && dropped !== NO_FIT && index === preferred))
        [best, fewest] = [index, dropped];
    }
    return best;
  }

  /** Whether some value of `type` could fit. */
  takes(shape: Shape, type: JsonType): boolean {
    const found = resolve(shape, this.shapeOf);
    return found.kind === 'union'
      ? found.branches.some((branch) => this.takes(branch, type))
      : allows(found, type);
  }

  private candidatesFor(union: UnionShape, value: unknown, type: JsonType | undefined): readonly Candidate[] {
    const byType = remember(this.candidates, union, () => {
      const all = union.branches.map((shape, index) => ({ index, shape, tags: this.tagsOf(shape) }));
      return new Map(JSON_TYPES.map((each) => [each, all.filter(({ shape }) => this.takes(shape, each))]));
    });
    const candidates = byType.get(type) ?? [];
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
    const value = unwrap(given);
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
    const needed = remember(
      this.needed,
      shape,
      () =>
        new Set(
          [...(shape.required ?? [])].filter(
            (name) => isRequired(shape, name, 'response') && isRequired(shape, name, this.side),
          ),
        ),
    );
    for (const name of needed) if (getField(object, name) === undefined) return NO_FIT;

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
