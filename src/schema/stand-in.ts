import { remember } from '../values.js';
import { fieldsOf, NATIVE, type Shape } from './shape.js';
import { resolve } from './walk.js';
import { textSamples } from './text-samples.js';

const texts = new WeakMap<Shape, string | undefined>();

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
      return remember(texts, shape, () => textSamples(keywords, '').at(-1));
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
