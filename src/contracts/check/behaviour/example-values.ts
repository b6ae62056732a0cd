import {
  fieldOf,
  flagged,
  isTaken,
  itemOf,
  NATIVE,
  resolve,
  type Definition,
  type Shape,
  type ValueShape,
} from '../../../schema/shape.js';
import { getField, isList, isRecord, sameValue, type Path } from '../../../values.js';

type ShapeOf = (target: Definition) => Shape;

function leavesOf(shapes: readonly Shape[], shapeOf?: ShapeOf): ValueShape[] {
  return shapes.flatMap((shape) => {
    const found = resolve(shape, shapeOf);
    return found.kind === 'union' ? leavesOf(found.branches, shapeOf) : [found];
  });
}

/** The shapes that a field or an element may have, in any branch. */
function shapesAt(shapes: readonly Shape[], key: string | number, shapeOf?: ShapeOf): Shape[] {
  return leavesOf(shapes, shapeOf).flatMap((leaf) =>
    typeof key === 'number' ? itemOf(leaf, key) : (fieldOf(leaf, key) ?? []),
  );
}

/** An example as a handler would give it: with a Date or a bigint where its schema library has one. */
export function revive(value: unknown, shapes: readonly Shape[]): unknown {
  if (isList(value)) return value.map((item, index) => revive(item, shapesAt(shapes, index)));
  if (isRecord(value))
    return Object.fromEntries(
      Object.entries(value).map(([name, field]) => [name, revive(field, shapesAt(shapes, name))]),
    );
  const natives = leavesOf(shapes).map(({ keywords }) => keywords[NATIVE]);
  if (typeof value === 'string' && natives.includes('date') && !Number.isNaN(Date.parse(value)))
    return new Date(value);
  return Number.isInteger(value) && natives.includes('bigint') ? BigInt(value as number) : value;
}

/** A body with what a server would add to it, taken from the example: the fields that no response brings back. */
export function completed(body: unknown, example: unknown, shapes: readonly Shape[]): unknown {
  if (isList(body) && isList(example))
    return body.map((item, index) => completed(item, example[index], shapesAt(shapes, index)));
  if (!isRecord(body) || !isRecord(example) || body instanceof Date) return body;
  const fields = [...new Set([...Object.keys(body), ...Object.keys(example)])].map((name) => {
    const inner = shapesAt(shapes, name);
    const isServers = inner.some((shape) => !isTaken(shape) || flagged(shape, 'writeOnly'));
    const [sent, known] = [getField(body, name), getField(example, name)];
    return [name, isServers && sent === undefined ? known : completed(sent, known, inner)] as const;
  });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

/** The values in an example that its schema does not declare. */
export function undeclaredIn(value: unknown, shapes: readonly Shape[]): unknown[] {
  if (shapes.length === 0) return [value];
  if (isList(value)) return value.flatMap((item, index) => undeclaredIn(item, shapesAt(shapes, index)));
  return Object.entries(isRecord(value) ? value : {}).flatMap(([name, field]) =>
    undeclaredIn(field, shapesAt(shapes, name)),
  );
}

/** Whether a client's value at a path counts. */
export function isTakenAt(shape: Shape, path: Path, shapeOf: ShapeOf): boolean {
  let shapes = [shape];
  return path.every((key) => (shapes = shapesAt(shapes, key, shapeOf)).every(isTaken));
}

export interface ValueChange {
  readonly path: Path;
  readonly was: unknown;
  readonly now: unknown;
}

/** Where `now` no longer has what `was` had. A field that it has gained is no change. */
export function valueChanges(was: unknown, now: unknown, path: Path = []): ValueChange[] {
  if (isList(was) && isList(now) && was.length === now.length)
    return was.flatMap((item, index) => valueChanges(item, now[index], [...path, index]));
  if (isRecord(was) && isRecord(now))
    return Object.entries(was).flatMap(([name, field]) =>
      valueChanges(field, getField(now, name), [...path, name]),
    );
  return sameValue(was, now) ? [] : [{ path, was, now }];
}
