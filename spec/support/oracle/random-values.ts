import fc from 'fast-check';
import type { Dice } from './dice.js';
import { DOMAIN, type Interpreter } from './interpreter.js';
import { objectOf } from './plain.js';
import { isLeaf, leaf, type LeafType, type ObjectShape, type Shape } from './shapes.js';

const PIECES = [
  '"',
  '\\',
  '\n',
  '\0',
  '\x1f',
  '\x7f',
  '\x80',
  ' ',
  'é',
  '\u07ff',
  '€',
  '\u2028',
  '😀',
  '\ud800',
  '\udfff',
];
const strings = () =>
  fc.oneof(
    { weight: 4, arbitrary: fc.string() },
    { weight: 3, arbitrary: fc.string({ unit: fc.constantFrom('a', ...PIECES) }) },
    fc.string({ unit: 'binary' }),
    // Long enough to leave a writer's fast path, and to outgrow its buffer.
    fc
      .tuple(
        fc.constantFrom('x', 'é', '€', '\n'),
        fc.constantFrom(31, 64, 130, 1000, 9000),
        fc.constantFrom('', ...PIECES),
      )
      .map(([piece, count, end]) => piece.repeat(count) + end),
  );
const integers = () =>
  fc.oneof(
    fc.integer({ min: -20, max: 1100 }),
    fc.integer(),
    fc.maxSafeInteger(),
    fc.constantFrom(2 ** 31, -(2 ** 31), 2 ** 32),
  );
const fractions = () => fc.double({ noNaN: true, min: -1e15, max: 1e15 });
const extremes = () => fc.constantFrom(-0, 1e21, -1e21, 2 ** 53, 1e20, Number.MAX_VALUE);
const bigints = () => fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const dates = () =>
  fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });

/** `wire` is plain JSON. `stored` adds dates, bigints and undeclared fields. `live` adds classes and `toJSON`. */
export type Style = 'wire' | 'stored' | 'live';

export class ValueMaker {
  private keys = 0;

  constructor(
    private readonly dice: Dice,
    private readonly style: Style,
    private readonly interpreter?: Interpreter,
  ) {}

  value(shape: Shape, depth = 4): any {
    const { dice } = this;
    switch (shape.kind) {
      case 'leaf':
        return this.leaf(shape.type, depth);
      case 'enum':
        return dice.pick(shape.values);
      case 'object':
        return this.dress(this.entries(shape, depth), shape);
      case 'list':
        return dice.times(0, depth > 0 ? 3 : 0, () => this.value(shape.item, depth - 1));
      case 'tuple':
        return shape.items.map((item) => this.value(item, depth - 1));
      case 'nullable':
        return depth <= 0 || dice.oneIn(3) ? null : this.value(shape.inner, depth);
      case 'model':
        return this.value(this.interpreter!.shapeOf(shape, DOMAIN), depth);
      case 'union': {
        if (!shape.isAmbiguous) return this.value(dice.pick(shape.branches), depth);
        const fields = dice.times(1, 2, () => (dice.pick(shape.branches) as ObjectShape).fields).flat();
        const present = fields.filter(({ required }) => required || dice.oneIn(2));
        return objectOf(present.map(({ name, shape }) => [name, this.value(shape)]));
      }
    }
  }

  private leaf(type: LeafType, depth: number): unknown {
    const { dice } = this;
    const isRich = this.style !== 'wire' && dice.oneIn(2);
    const isExtreme = this.style === 'live' && dice.oneIn(8);
    switch (type) {
      case 'string':
        return dice.draw(strings);
      case 'phrase':
        return `${dice.draw(strings)} ${dice.draw(strings)}`;
      case 'digits':
        return `${dice.draw(integers)}`;
      case 'integer':
        return dice.draw(isExtreme ? extremes : integers);
      case 'number':
        return dice.draw(isExtreme ? extremes : dice.pick([integers, fractions]));
      case 'int64':
        return isRich ? dice.pick([dice.draw(bigints), BigInt(dice.draw(integers))]) : dice.draw(integers);
      case 'boolean':
        return dice.oneIn(2);
      case 'instant':
        return isRich ? dice.draw(dates) : dice.draw(dates).toISOString();
      case 'day':
        return isRich ? dice.draw(dates) : dice.draw(dates).toISOString().slice(0, 10);
      case 'anyObject':
        return objectOf(this.entries({ kind: 'object', fields: [], rest: leaf('any') }, Math.min(depth, 2)));
      case 'any': {
        const scalars = (['string', 'number', 'boolean', 'instant', 'int64'] as const).map(leaf);
        const list: Shape = { kind: 'list', item: leaf('any') };
        const shape = dice.pick([
          ...scalars,
          leaf('anyObject'),
          list,
          { kind: 'enum', values: [null] } as Shape,
        ]);
        return this.value(shape, Math.min(depth, 2));
      }
    }
  }

  private entries({ fields, rest }: ObjectShape, depth: number): [string, unknown][] {
    const { dice } = this;
    const declared = fields.map(({ name, shape, required, role }): [string, unknown] => {
      if (role === 'key') return [name, isLeaf(shape, 'string') ? `k${++this.keys}` : ++this.keys];
      return [name, required || (depth > 0 && !dice.oneIn(4)) ? this.value(shape, depth - 1) : undefined];
    });
    const taken = new Set(fields.map(({ name }) => name));
    const hasExtras = depth > 0 && (rest || this.style !== 'wire');
    const extras = dice.times(0, hasExtras ? 2 : 0, (): [string, unknown] => [
      dice.name(taken),
      rest ? this.value(rest, depth - 1) : 'undeclared',
    ]);
    // An undeclared field would make a stored value invalid, and says nothing of how it is updated.
    return dice.shuffle([...declared, ...(rest === false && this.style !== 'live' ? [] : extras)]);
  }

  private dress(entries: [string, unknown][], { fields }: ObjectShape): unknown {
    const plain = objectOf(entries);
    if (this.style !== 'live' || this.dice.oneIn(2)) return plain;
    return this.dice.pick([
      () => Object.fromEntries(entries),
      () => Object.setPrototypeOf(plain, null),
      () => ({ secret: 'behind toJSON', toJSON: () => plain }),
      () => {
        class Entity {}
        const entity = new Entity();
        for (const [name, value] of Object.entries(plain)) {
          const isGetter = !(name in Object.prototype) && fields.some((field) => field.name === name);
          if (isGetter)
            Object.defineProperty(Entity.prototype, name, { get: () => value, enumerable: false });
          else Object.defineProperty(entity, name, { value, enumerable: true });
        }
        return entity;
      },
    ])();
  }
}
