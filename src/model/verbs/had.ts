import { annotate, COMPUTED } from '../../schema/shape.js';
import type { Converter } from '../edit.js';
import { NothingThere } from '../path.js';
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
      checkFunction('its value', down);
      const field = {
        name,
        shape: annotate(tools.parse(schema), { [COMPUTED]: true }),
        required: !options.optional,
      };
      const edit = tools.paths.inObjectAt(shape, [], (newer) => {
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
