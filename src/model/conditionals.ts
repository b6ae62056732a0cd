import { Mistake } from '../errors.js';
import { fieldOf, fieldsOf, itemOf, type Definition, type Shape, type ValueShape } from '../schema/shape.js';
import { childrenOf, resolve } from '../schema/walk.js';

/** `then` and `else` only validate. Refuses those that would have to shape the value too. */
export function checkConditionals(
  shape: ValueShape,
  hasSteps: (target: Definition) => boolean,
  warn: (message: string) => void,
): void {
  for (const outcome of shape.checks?.flatMap((check) => [check.then ?? [], check.else ?? []].flat()) ?? []) {
    const dropped = droppedField(shape, outcome, new Set());
    if (dropped !== undefined) {
      throw new Mistake(
        `the field '${dropped}' is declared only under the keyword if, dependencies or dependentSchemas, and would be dropped. Add it to properties.`,
      );
    }
    const inside = new Set([outcome]);
    for (const inner of inside) {
      if (inner.keywords.writeOnly === true || inner.keywords.readOnly === true)
        warn(
          'A readOnly or writeOnly mark under the keyword if has no effect. Put it on the field in properties.',
        );
      if (inner.kind === 'ref' && hasSteps(inner.target)) {
        throw new Mistake(
          `the model ${inner.target.name} stands under the keyword if, where it cannot be converted. Write the alternatives as oneOf.`,
        );
      }
      for (const child of inner.kind === 'ref' ? [inner.target.shape] : childrenOf(inner)) inside.add(child);
    }
  }
}

function droppedField(base: Shape, conditional: Shape, seen: Set<Shape>): string | undefined {
  const [kept, outcome] = [resolve(base), resolve(conditional)];
  if (seen.has(outcome) || kept.kind === 'union') return undefined;
  seen.add(outcome);
  if (outcome.kind === 'union')
    return outcome.branches.map((branch) => droppedField(kept, branch, seen)).find(Boolean);
  for (const [name, field] of fieldsOf(outcome)) {
    const own = fieldOf(kept, name);
    const dropped = own ? droppedField(own, field, seen) : name;
    if (dropped !== undefined) return dropped;
  }
  return outcome.items && droppedField(itemOf(kept, Infinity), outcome.items, seen);
}
