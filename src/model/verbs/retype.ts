import { MapEdit } from '../../edits/map.js';
import { Mistake } from '../../errors.js';
import type { Shape } from '../../schema/shape.js';
import { isOptional } from '../../schema/standard.js';
import { EACH, keysOf, showPath, type FieldPath } from '../path.js';
import { followOmitted, inheritMarks, restating } from '../reshape.js';
import { converting, type ConverterPair, type Verb, type VerbTools } from './verb.js';

export function retype(path: FieldPath, schema: unknown, converters: ConverterPair): Verb {
  return {
    call: `retype('${showPath(path)}')`,
    apply(shape, tools) {
      const keys = keysOf(path);
      const isField = keys.length > 0 && keys.at(-1) !== EACH;
      if (converters?.optional && !isField)
        throw new Mistake('is optional, which only a field can be. Take optional away.');
      const becomesOptional = isField && (!!converters?.optional || isOptional(schema));
      const parsed = keys.length > 0 ? tools.parse(schema) : wholeShape(schema, tools);
      const make = (newer: Shape, wasRequired: boolean): MapEdit => {
        const older = inheritMarks(restating(parsed, newer), [newer]);
        followOmitted(newer, older);
        const runsOnAbsent = becomesOptional && wasRequired;
        return new MapEdit({ ...converting(converters, tools.where, parsed), newer, older, runsOnAbsent });
      };
      return tools.paths.at(shape, keys, make, becomesOptional) ?? tools.paths.notFound();
    },
  };
}

/** The model's own schema means its newest shape here, and no reference to the model, which would never end. */
function wholeShape(schema: unknown, tools: VerbTools): Shape {
  const parsed = tools.parse(schema);
  return parsed.kind === 'ref' && parsed.target.kind === 'model' && parsed.target.name === tools.model
    ? parsed.target.shape
    : parsed;
}
