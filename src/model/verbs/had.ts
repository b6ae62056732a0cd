import { Mistake } from '../../errors.js';
import { annotate, COMPUTED, fieldsOf } from '../../schema/shape.js';
import { isOptional } from '../../schema/standard.js';
import type { Converter } from '../../edits/edit.js';
import { keysOf, NothingThere } from '../path.js';
import { hasWholeValueConstraints, swapFields } from '../reshape.js';
import { checkFunction, type Verb } from './verb.js';

export function had(
  name: string,
  schema: unknown,
  down: Converter,
  options: { optional?: boolean } = {},
): Verb {
  return {
    call: `had('${name}')`,
    summary: (code) => `Removed ${code(name)}.`,
    apply(shape, tools) {
      checkFunction('converter', down);
      const field = {
        name,
        shape: annotate(tools.parse(schema), { [COMPUTED]: true }),
        required: !options.optional && !isOptional(schema),
      };
      const edit = tools.paths.inObjectAt(shape, [], (newer) => {
        const [head, ...inside] = keysOf(name);
        if (inside.length > 0 && fieldsOf(newer).has(head!))
          throw new Mistake(
            `takes a name, not a path into '${head}'. Add the field under a plain name, then rename it to its place; or make '${head}' a model.`,
          );
        return {
          kind: 'add',
          name,
          down,
          where: tools.where,
          newer,
          older: swapFields(newer, [], [field]),
          loosens: hasWholeValueConstraints(newer),
        };
      });
      if (!edit) throw new NothingThere('needs a model that is an object. Use convert.');
      return edit;
    },
  };
}
