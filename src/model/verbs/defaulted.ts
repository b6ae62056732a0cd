import { DefaultEdit } from '../../edits/default.js';
import { Mistake } from '../../errors.js';
import { isTaken } from '../../schema/marks.js';
import { allows, annotate, DEFAULTED, typeOf, type Shape } from '../../schema/shape.js';
import { alternativesOf } from '../../schema/walk.js';
import { keysOf, showPath, type FieldPath } from '../path.js';
import { withField } from '../reshape.js';
import { copies, type Verb } from './verb.js';

export function defaulted(path: FieldPath, value: unknown): Verb {
  return {
    call: `defaulted('${showPath(path)}')`,
    apply(shape, { paths, selection }) {
      if (value === undefined || typeof value === 'function')
        throw new Mistake('needs the value that a request meant by leaving the field out.');
      const keys = keysOf(path);
      const name = keys.at(-1) ?? paths.notFound();
      // In a model of changes, a field that is left out is one that does not change.
      if (selection?.isPartial && keys.length === 1) return undefined;
      let isOmitted = false;
      const edit = paths.inObjectAt(shape, keys.slice(0, -1), (newer) => {
        const field = paths.field(newer, name);
        if (!field || (isOmitted = !!selection && !isTaken(field))) return undefined;
        if (!isTaken(field))
          throw new Mistake('names a field that no request can hold. Give the default in the handler.');
        if (!mayHold(field, value))
          throw new Mistake('gives a value that the field cannot hold. Spell it as the newer version does.');
        const older = withField(newer, name, annotate(field, { [DEFAULTED]: true, default: value }));
        return new DefaultEdit({ newer, older, loosens: true }, name, copies(value));
      });
      return edit ?? (isOmitted ? undefined : paths.notFound());
    },
  };
}

/** Otherwise the client would be blamed for it. Anything but a plain value is left to the validation of each body. */
function mayHold(field: Shape, value: unknown): boolean {
  if (!['string', 'number', 'boolean'].includes(typeof value)) return true;
  return alternativesOf(field).some(
    (each) => allows(each, typeOf(value)!) && (each.values?.includes(value) ?? true),
  );
}
