import type { Dice } from './dice.js';
import { isLeaf, leaf, type Field, type ObjectShape, type Shape } from './shapes.js';

/**
 * What a scenario must be fit for. `read` allows anything. `update` leaves out what start-up refuses of
 * an accepted model. `create` also leaves out what has more than one right way up.
 */
export type Purpose = 'read' | 'update' | 'create';

/** What other models may rely on, decided before any shape is. */
export interface Outline {
  name: string;
  form: 'keyed' | 'keyless' | 'free';
  isRefinable: boolean;
}

const SCALARS = ['string', 'string', 'integer', 'number', 'boolean', 'instant', 'day', 'int64'] as const;
const ENUMS = [
  ['on', 'off', 'idle'],
  ['a"b', '__proto__', 'constructor', ''],
  [1, 2, 3],
  ['x', 5, true],
  ['only'],
];

const tagOf = (name: string, value: string): Field => ({
  name,
  shape: { kind: 'enum', values: [value] },
  required: true,
  role: 'tag',
});

/** Makes the newest shape of one model. */
export class ShapeMaker {
  constructor(
    private readonly dice: Dice,
    private readonly purpose: Purpose,
    private readonly outlines: Outline[],
    private readonly own: Outline,
  ) {}

  model(depth: number): Shape {
    const { form, name, isRefinable } = this.own;
    if (form === 'free')
      return this.dice.oneIn(3) ? this.shape(depth, false, false) : this.object(depth, false);
    const fields = [tagOf('kind', name), ...(form === 'keyed' ? [this.key()] : [])];
    return this.object(depth, false, { fields, isClosed: isRefinable });
  }

  /** @param mayRecur A value can stop here, so a model may hold itself or a later one. */
  private shape(depth: number, mayRecur: boolean, mayBeModel = true): Shape {
    const { dice } = this;
    const model = () => (mayBeModel && this.reference(mayRecur)) || this.scalar();
    if (depth === 0) return dice.pick([this.scalar, this.scalar, model])();
    return dice.pick<() => Shape>([
      this.scalar,
      this.scalar,
      this.scalar,
      model,
      () => leaf(dice.pick(['any', 'anyObject'])),
      () => this.object(depth - 1, mayRecur),
      () => this.object(depth - 1, mayRecur),
      () => this.list(depth - 1),
      () => this.list(depth - 1),
      () => ({ kind: 'object', fields: [], rest: this.shape(depth - 1, true) }),
      () => ({
        kind: 'tuple',
        items: dice.times(1, 3, () => this.shape(depth - 1, mayRecur)),
        spelling: dice.pick(['items', 'prefixItems']),
      }),
      () =>
        this.nullable(dice.oneIn(2) ? this.object(depth - 1, true) : this.shape(depth - 1, true, mayBeModel)),
      () => this.union(depth - 1, mayRecur),
    ])();
  }

  private scalar = (): Shape =>
    this.dice.oneIn(4) ? { kind: 'enum', values: this.dice.pick(ENUMS) } : leaf(this.dice.pick(SCALARS));

  private key = (): Field => ({
    name: 'id',
    shape: leaf(this.dice.pick(['integer', 'string'])),
    required: true,
    role: 'key',
    access: this.dice.oneIn(3) ? 'readOnly' : undefined,
  });

  private nullable = (inner: Shape): Shape =>
    inner.kind === 'nullable' || isLeaf(inner, 'any')
      ? inner
      : { kind: 'nullable', inner, spelling: this.dice.pick(['type', 'nullable', 'anyOf']) };

  private reachable = (mayRecur: boolean) =>
    mayRecur ? this.outlines : this.outlines.slice(0, this.outlines.indexOf(this.own));

  private reference(mayRecur: boolean, target = this.dice.pick(this.reachable(mayRecur))): Shape | undefined {
    if (!target) return undefined;
    const isRefined = target.isRefinable && this.dice.oneIn(2);
    return {
      kind: 'model',
      name: target.name,
      prefix: this.dice.pick(['', '#/definitions/', '#/$defs/', '#/components/schemas/']),
      refinement: isRefined ? [{ name: 'refined', shape: this.scalar(), required: this.dice.oneIn(2) }] : [],
    };
  }

  private object(
    depth: number,
    mayRecur: boolean,
    { fields = [] as Field[], isClosed = false, taken = new Set<string>() } = {},
  ): ObjectShape {
    const { dice } = this;
    for (const { name } of fields) taken.add(name);
    const own = dice.times(1, 4, (): Field => {
      const required = dice.oneIn(2);
      const access = dice.oneIn(6) ? dice.pick(['readOnly', 'writeOnly']) : undefined;
      return { name: dice.name(taken), shape: this.shape(depth, mayRecur || !required), required, access };
    });
    const rest = () =>
      dice.pick<() => Shape | false>([() => false, () => leaf('any'), () => this.shape(0, true)])();
    return {
      kind: 'object',
      fields: dice.shuffle([...fields, ...own]),
      rest: isClosed || !dice.oneIn(3) ? undefined : rest(),
    };
  }

  private list(depth: number): Shape {
    const keyed = () => this.object(depth, true, { fields: [this.key()] });
    const anything = () => this.shape(depth, true);
    // Only `key: null` lets an accepted list hide the fields of elements that have no key.
    const mayBeKeyless = this.purpose === 'read' || this.own.form !== 'keyed';
    const item = this.dice.pick([
      keyed,
      () => this.reference(true)!,
      mayBeKeyless ? anything : this.scalar,
    ])();
    return { kind: 'list', item };
  }

  private union(depth: number, mayRecur: boolean): Shape {
    const { dice } = this;
    const taken = new Set<string>();
    const shared = (): Field => ({ name: dice.name(taken), shape: this.scalar(), required: dice.oneIn(2) });
    const tagged = () => {
      const [name, common] = [dice.name(taken), dice.times(0, 1, shared)];
      return dice.times(2, 3, (index) =>
        this.object(depth, mayRecur, {
          fields: [tagOf(name, `t${index}`), ...common],
          isClosed: true,
          taken,
        }),
      );
    };
    const models = () =>
      this.reachable(mayRecur)
        .filter(({ form }) => form !== 'free')
        .map((target) => this.reference(mayRecur, target)!);
    if (this.purpose === 'read' && dice.oneIn(3)) {
      const pool = dice.times(3, 4, shared);
      const some = () => dice.shuffle(pool).slice(0, dice.int(1, 3));
      const branches = dice.times(2, 3, (): Shape => ({
        kind: 'object',
        fields: some().map((field) => ({ ...field, required: dice.oneIn(2) })),
      }));
      return { kind: 'union', branches, spelling: 'anyOf', isAmbiguous: true };
    }
    const others = [
      leaf(dice.pick(['string', 'instant'])),
      leaf(dice.pick(['number', 'integer', 'int64'])),
      leaf('boolean'),
      this.list(0),
    ];
    const objects = dice.pick([tagged, models, () => []])();
    const branches = [...objects, ...dice.shuffle(others).slice(0, dice.int(objects.length < 2 ? 2 : 0, 2))];
    return { kind: 'union', branches: dice.shuffle(branches), spelling: dice.pick(['anyOf', 'oneOf']) };
  }
}
