import type { Compiler } from '../../compile/compiler.js';
import { loadFastJsonStringify } from '../../on-demand.cjs';
import { fieldsOf, restOf, type Definition, type Shape } from '../../schema/shape.js';

const PLAIN_NAME = /^[A-Za-z_][\w-]*$/;
/** Its start-up is slow on a large graph of schemas, and below this depth it gains nothing. */
const MAX_DEPTH = 4;

/**
 * A fast-json-stringify function for values that are already checked. It is told only of the parts
 * that it writes faithfully; for `{}` it calls `JSON.stringify`.
 */
export function buildFastJson(compiler: Compiler, definition: Definition): (value: unknown) => string {
  const describe = (shape: Shape, depth: number): object => {
    if (shape.kind === 'ref') return describe(compiler.stage(shape.target).shape, depth);
    if (shape.kind === 'union' || shape.types?.length !== 1 || depth > MAX_DEPTH) return {};
    const [type] = shape.types;
    if (type === 'array')
      return shape.items && !shape.tuple ? { type, items: describe(shape.items, depth + 1) } : {};
    if (type !== 'object') return { type };
    const fields = [...fieldsOf(shape)];
    if (
      restOf(shape) ??
      shape.patterns ??
      fields.some(([name]) => !PLAIN_NAME.test(name) || name in Object.prototype || name === 'toJSON')
    )
      return {};
    return {
      type,
      properties: Object.fromEntries(fields.map(([name, field]) => [name, describe(field, depth + 1)])),
    };
  };
  return loadFastJsonStringify()(describe(compiler.stage(definition).shape, 0));
}
