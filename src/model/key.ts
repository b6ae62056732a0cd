import { Mistake } from '../errors.js';
import { merge } from '../schema/merge.js';
import { ANYTHING, fieldsOf, KEYLESS, type Shape } from '../schema/shape.js';
import { resolve } from '../schema/walk.js';

/** A model's shape with its `key` option. */
export function withKey(shape: Shape, key: string | null | undefined): Shape {
  if (key === undefined) return shape;
  if (key === null) return merge(shape, { ...ANYTHING, key, keywords: { [KEYLESS]: true } });
  const has = (object: Shape): boolean => {
    const found = resolve(object);
    return found.kind === 'union' ? found.branches.some(has) : fieldsOf(found).has(key);
  };
  if (!has(shape))
    throw new Mistake(
      `its key '${key}' names no field. Name the field that identifies it, or write key: null.`,
    );
  return merge(shape, { ...ANYTHING, key: [key] });
}
