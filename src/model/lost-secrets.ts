// A converter may put a secret anywhere. Its mark follows only if the older schema keeps its name.
import { flatten, type Edit } from '../edits/edit.js';
import { flagged } from '../schema/marks.js';
import { allows, restOf, type Shape } from '../schema/shape.js';
import { open } from '../schema/walk.js';

type Leaf = readonly [name: string, shape: Shape];

function leavesOf(shape: Shape, name = '', depth = 0): Leaf[] {
  const object = open(shape);
  if (object.kind !== 'value' || !object.fields || depth > 4 || flagged(shape, 'writeOnly'))
    return [[name, shape]];
  return [...object.fields].flatMap(([key, field]) => leavesOf(field, key, depth + 1));
}

function takesAnyObject(shape: Shape): boolean {
  const object = open(shape);
  return object.kind === 'value' && allows(object, 'object') && !!restOf(object);
}

/** A warning for each converter whose older schema has room for a secret, and no mark for it. */
export function lostSecretsIn(edits: readonly Edit[]): string[] {
  return edits.flatMap(flatten).flatMap((edit) => {
    if (edit.kind !== 'map' || !edit.conversion.down) return [];
    const [newer, older] = [leavesOf(edit.conversion.newer), leavesOf(edit.conversion.older)];
    const only = (one: Leaf[], other: Leaf[]): Leaf[] =>
      one.filter(([name]) => !other.some(([same]) => same === name));
    const isSecret = ([, shape]: Leaf): boolean => flagged(shape, 'writeOnly');
    const [gone, added] = [only(newer, older), only(older, newer)];
    const secret = gone.find(isSecret)?.[0];
    const hasRoom = added.length >= gone.length || added.some(([, shape]) => takesAnyObject(shape));
    return secret && hasRoom && !added.some(isSecret)
      ? `${edit.conversion.where} is given the writeOnly '${secret}', and may send it under another name. Mark its older field writeOnly, or hide it first with without().`
      : [];
  });
}
