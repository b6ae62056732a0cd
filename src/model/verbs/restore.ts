import { keysOf, NothingThere, showPath, type FieldPath } from '../path.js';
import { rename } from './rename.js';
import type { Verb } from './verb.js';

// The chain runs the newer steps again, with the `without` in question turned into a rename to a name that
// no schema has. The field then travels with its object, and `restore` only has to rename it back.

const inTransit = (path: FieldPath): string[] => [...keysOf(path).slice(0, -1), `\0${keysOf(path).at(-1)}`];

export function restore(path: FieldPath): Verb {
  return {
    call: `restore('${showPath(path)}')`,
    restores: path,
    apply(shape, tools) {
      try {
        return rename(inTransit(path), path).apply(shape, tools);
      } catch (error) {
        if (!(error instanceof NothingThere)) throw error;
        throw new NothingThere(
          'names no field that a newer step hides with without. If a convert or retype in between replaces its object, restore the field before that verb, and hide it again after.',
        );
      }
    },
  };
}

/** What a `without` becomes for the versions that restore its field. */
export function carrying(hiding: Verb): Verb {
  const moving = rename(hiding.hides!, inTransit(hiding.hides!));
  return { call: hiding.call, apply: (shape, tools) => moving.apply(shape, tools) };
}
