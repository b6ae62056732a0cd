import { fieldOf, itemOf, type Definition, type Shape } from '../schema/shape.js';
import type { Path } from '../values.js';
import type { Compiler } from '../compile/compiler.js';

/** Where a place in a model's newest shape stands in the client's version. */
export function clientPath(compiler: Compiler, definition: Definition, path: Path): Path {
  const nested = (shape: Shape | undefined, rest: Path): Path => {
    const [key, ...tail] = rest;
    if (!shape || key === undefined) return rest;
    if (shape.kind === 'ref') return clientPath(compiler, shape.target, rest);
    if (shape.kind === 'union')
      return (
        shape.branches.map((branch) => nested(branch, rest)).find((found) => found.join() !== rest.join()) ??
        rest
      );
    return [
      key,
      ...nested(
        (shape.items ?? shape.tuple) ? itemOf(shape, Number(key)) : fieldOf(shape, String(key)),
        tail,
      ),
    ];
  };
  const inner = nested(compiler.catalog.chain(definition).newest.shape, path);
  return compiler.stage(definition).edits.reduce((current, edit) => edit.olderPath(current), inner);
}
