import type { Converter } from '../../edits/edit.js';
import type { LookUp } from '../../edits/look-up.js';
import { Mistake } from '../../errors.js';
import { isOptional } from '../../schema/standard.js';
import { allows } from '../../schema/shape.js';
import { alternativesOf } from '../../schema/walk.js';
import { showPath, type FieldPath } from '../path.js';
import { addField } from './had.js';
import { checkFunction, type Verb } from './verb.js';

export function lookUp(
  path: FieldPath,
  schema: unknown,
  options?: { key: Converter; load: LookUp['load']; optional?: boolean },
): Verb {
  return {
    call: `lookUp('${showPath(path)}')`,
    apply(shape, tools) {
      checkFunction('key', options?.key);
      const { key, load, optional, ...others } = options!;
      const [stray] = Object.keys(others);
      if (stray) throw new Mistake(`has no option ${stray}. It takes key, load and optional.`);
      if (typeof load !== 'function') throw new Mistake('needs a function for load.');
      const { where } = tools;
      const field = tools.parse(schema);
      const takesNull = alternativesOf(field).some((value) => allows(value, 'null'));
      const declared: LookUp = {
        where,
        shape: field,
        load,
        takesNull,
        isOptional: !!optional || isOptional(schema),
      };
      return addField(
        shape,
        path,
        !declared.isOptional,
        { where, field, down: key, up: undefined, lookUp: declared },
        tools,
      );
    },
  };
}
