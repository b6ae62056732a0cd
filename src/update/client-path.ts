import type { Compiler } from '../compile/compiler.js';
import { fieldOf, itemOf, type Definition, type Shape } from '../schema/shape.js';
import { remember, type Path } from '../values.js';

/** Where a place in a model's newest shape stands in the client's version. */
export function clientPath(compiler: Compiler, definition: Definition, path: Path): Path {
  // The branches of a recursive union all lead to the same definitions, again at each level.
  const known = new Map<Definition, Map<number, Path>>();
  const inModel = (target: Definition, depth: number): Path =>
    remember(
      remember(known, target, () => new Map<number, Path>()),
      depth,
      () => {
        const inner = inShape(compiler.catalog.chain(target).newest.shape, depth);
        return compiler.stage(target).edits.reduce((current, edit) => edit.olderPath(current), inner);
      },
    );
  const inShape = (shape: Shape | undefined, depth: number): Path => {
    const [key, rest] = [path[depth], path.slice(depth)];
    if (!shape || key === undefined) return rest;
    if (shape.kind === 'ref') return inModel(shape.target, depth);
    if (shape.kind === 'union') {
      const found = shape.branches.map((branch) => inShape(branch, depth));
      return (
        found.find((own) => own.length !== rest.length || own.some((each, at) => each !== rest[at])) ?? rest
      );
    }
    const member = (shape.items ?? shape.tuple) ? itemOf(shape, Number(key)) : fieldOf(shape, String(key));
    return [key, ...inShape(member, depth + 1)];
  };
  return inModel(definition, 0);
}
