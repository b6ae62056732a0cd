import type { Fields } from '../values.js';
import { fieldsOf, NATIVE, resolve, type Shape, type ValueShape } from './shape.js';

const BY_FORMAT: Fields = {
  uuid: '00000000-0000-4000-8000-000000000000',
  email: 'a@example.com',
  uri: 'https://example.com/',
  url: 'https://example.com/',
  hostname: 'example.com',
  'date-time': '1970-01-01T00:00:00.000Z',
  date: '1970-01-01',
  time: '00:00:00Z',
  duration: 'PT0S',
  ipv4: '0.0.0.0',
  ipv6: '::',
};

/** A value that a schema library is likely to take. One that it refuses makes it skip the checks of the object around it. */
export function standInFor(field: Shape, depth = 0): unknown {
  const shape = resolve(field);
  if (shape.kind === 'union') return standInFor(shape.branches[0]!, depth);
  const { keywords, values, types } = shape;
  if (values) return values[0];
  if (keywords[NATIVE] === 'date') return new Date(0);
  if (keywords[NATIVE] === 'bigint') return 1n;
  const sample = (keywords.examples as unknown[] | undefined)?.[0] ?? keywords.default;
  if (sample !== undefined) return structuredClone(sample);
  switch (types?.[0]) {
    case 'string':
      return BY_FORMAT[String(keywords.format)] ?? textFor(shape);
    case 'integer':
    case 'number':
      return (
        keywords.minimum ??
        Math.min(Number(keywords.exclusiveMinimum ?? 0) + 1, Number(keywords.maximum ?? Infinity))
      );
    case 'boolean':
      return false;
    case 'array':
      return Array.from(
        { length: Number(keywords.minItems ?? 0) },
        () => shape.items && standInFor(shape.items, depth + 1),
      );
    case 'object': {
      const needed = [...fieldsOf(shape)].filter(([name]) => depth < 4 && shape.required?.has(name));
      return Object.fromEntries(needed.map(([name, inner]) => [name, standInFor(inner, depth + 1)]));
    }
    default:
      return null;
  }
}

function textFor({ keywords }: ValueShape): string {
  return '1'.repeat(Number(keywords.minLength ?? 1));
}
