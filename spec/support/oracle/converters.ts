import { get, objectOf } from './plain.js';
import { isLeaf, isScalar, leaf, type Field, type Shape } from './shapes.js';
import type { Converter } from './verbs.js';

// Some lose information going down. None does going up, so a client can read back whatever it wrote.

/** The ways to retype a shape. */
export function retypings(shape: Shape): [Shape, Converter][] {
  const ways: [Shape, Converter][] = [];
  if (isLeaf(shape, 'number')) ways.push([leaf('integer'), { down: (n) => Math.trunc(n) + 0, up: (n) => n }]);
  if (isLeaf(shape, 'integer'))
    ways.push([leaf('digits'), { down: (n) => `${BigInt(n)}`, up: (text) => Number(text) }]);
  if (isLeaf(shape, 'boolean'))
    ways.push([
      { kind: 'enum', values: [0, 1] },
      { down: (is) => +is, up: (n) => n === 1 },
    ]);
  if (shape.kind === 'list' && isScalar(shape.item))
    ways.push([
      { kind: 'nullable', inner: shape.item, spelling: 'anyOf' },
      { down: (list) => list[0] ?? null, up: (first) => (first === null ? [] : [first]) },
    ]);
  return ways;
}

/** Puts any value, nested models included, into an object. */
export const wrapping = (shape: Shape): [Shape, Converter] => [
  { kind: 'object', fields: [{ name: 'data', shape, required: true }] },
  { down: (data) => ({ data }), up: ({ data }) => data },
];

/** Two strings as one, which is split at its first space: not always where it was joined. */
export const joining = (first: string, second: string, name: string): [Shape, Converter] => [
  leaf('phrase'),
  {
    down: (newer) => ({ [name]: `${get(newer, first) ?? ''} ${get(newer, second) ?? ''}` }),
    up(older) {
      const [head, ...tail] = older[name].split(' ');
      return { [first]: head, [second]: tail.join(' ') };
    },
  },
];

/** Fields gathered into one object. */
export function grouping(fields: Field[], name: string): [Shape, Converter] {
  const pick = (object: any) => objectOf(fields.map((field) => [field.name, get(object, field.name)]));
  return [
    { kind: 'object', fields },
    {
      down: (newer) => ({ [name]: pick(newer) }),
      up: (older) => pick(older[name]),
    },
  ];
}

/** An integer as its sign and its size. */
export const splitting = (name: string, sign: string, size: string): Converter => ({
  down: (newer) => ({ [sign]: newer[name] < 0 ? '-' : '+', [size]: Math.abs(newer[name]) }),
  up: (older) => ({ [name]: older[sign] === '-' ? -older[size] : older[size] }),
});
