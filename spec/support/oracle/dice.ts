import fc from 'fast-check';

const NAMES = [
  ...['a', 'b', 'c', 'd', 'name', 'value', 'context', 'length', 'type', 'properties', '$ref', '0', '17', ''],
  ...[
    "it's",
    'say "hi"',
    '`${tick}`',
    'two\nlines',
    'a.b',
    'back\\slash',
    'a/b~c',
    '*/',
    '\u2028',
    'naïve 😀',
    '%20',
  ],
  ...['constructor', '__proto__', 'toString', 'hasOwnProperty', 'class'],
];
const below = (limit: number) => fc.noBias(fc.nat(limit - 1));

/** Choices that depend on earlier ones, drawn from fast-check so that a seed repeats them. */
export class Dice {
  constructor(readonly draw: fc.GeneratorValue) {}

  int = (min: number, max: number): number => min + this.draw(below, max - min + 1);
  oneIn = (odds: number): boolean => this.int(1, odds) === odds;
  pick = <const T>(choices: readonly T[]): T => choices[this.int(0, Math.max(choices.length - 1, 0))]!;
  times = <T>(min: number, max: number, make: (index: number) => T): T[] =>
    Array.from({ length: this.int(min, max) }, (_, index) => make(index));

  shuffle<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.int(0, left.length - 1), 1)[0]!);
  }

  /** A field name that is not yet in `taken`, and then is. */
  name(taken: Set<string>): string {
    const name = this.pick(NAMES.filter((each) => !taken.has(each))) ?? `field${taken.size}`;
    taken.add(name);
    return name;
  }
}
