import { allows, fieldsOf, OMITTED, restOf, type Shape, type ValueShape } from '../../schema/shape.js';
import { flagged, isRequired } from '../../schema/marks.js';
import { lossesOf } from '../../edits/base.js';
import { DropEdit } from '../../edits/drop.js';
import { keysOf, showPath, type FieldPath } from '../path.js';
import { open } from '../../schema/walk.js';
import { hasWholeValueConstraints, swapFields } from '../reshape.js';
import { copies, type Verb } from './verb.js';

export function without(path: FieldPath, options: { default?: unknown } = {}): Verb {
  return {
    call: `without('${showPath(path)}')`,
    hides: path,
    apply(shape, { paths, where, selection }) {
      const keys = keysOf(path);
      const fallback = selection?.isPartial && keys.length === 1 ? undefined : options.default;
      const name = keys.at(-1) ?? paths.notFound();
      const edit = paths.inObjectAt(
        shape,
        keys.slice(0, -1),
        (object) => paths.field(object, name) && drop(object, name, fallback, where),
      );
      return edit ?? paths.notFound();
    },
  };
}

/** Drops the object at `keys` if renames have taken all its fields. */
export function withoutIfEmptied(keys: readonly string[]): Verb {
  const name = keys.at(-1)!;
  return {
    call: without(keys).call,
    apply: (shape, { paths, where }) =>
      paths.inObjectAt(shape, keys.slice(0, -1), (object) =>
        emptied(paths.field(object, name)) ? drop(object, name, undefined, where) : undefined,
      ),
  };
}

function emptied(field: Shape | undefined): ValueShape | undefined {
  const object = field && open(field);
  return object?.kind === 'value' &&
    object.reserved &&
    fieldsOf(object).size === 0 &&
    !restOf(object) &&
    !object.patterns
    ? object
    : undefined;
}

function drop(newer: ValueShape, name: string, given: unknown, where: string): DropEdit {
  const required = isRequired(newer, name, 'request');
  const field = fieldsOf(newer).get(name)!;
  const empty = emptied(field);
  const implied = empty && required ? (allows(empty, 'null') ? null : {}) : undefined;
  const isOmitted = flagged(field, OMITTED);
  const value = given === undefined || isOmitted ? implied : given;
  return new DropEdit(
    { newer, older: swapFields(newer, [name], []), loosens: hasWholeValueConstraints(newer) },
    name,
    {
      fallback: value === undefined ? undefined : copies(value),
      losses: isOmitted ? [{ kind: 'omitted', of: name }] : empty && lossesOf(empty),
      gap:
        required && value === undefined
          ? `${where} hides a required field, so a body of this version would lack it. Give it a { default }, or mark the field readOnly.`
          : undefined,
    },
  );
}
