import { annotate, COMPUTED, flagged } from '../../schema/shape.js';
import { keysOf, showPath, type FieldPath } from '../path.js';
import { inheritAccess } from '../reshape.js';
import { converting, type Converters, type Verb } from './verb.js';

export function retype(path: FieldPath, schema: unknown, converters: Converters): Verb {
  return {
    call: `retype('${showPath(path)}')`,
    summary: (code) => `Changed the type of ${code(showPath(path))}.`,
    apply(shape, tools) {
      const parsed = tools.parse(schema);
      const edit = tools.paths.at(shape, keysOf(path), (newer) => {
        const older = annotate(
          inheritAccess(parsed, [newer]),
          flagged(newer, COMPUTED) ? { [COMPUTED]: true } : {},
        );
        return { kind: 'map', newer, older, ...converting(converters, tools.where, parsed) };
      });
      return edit ?? tools.paths.notFound();
    },
  };
}
