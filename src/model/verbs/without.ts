import { allows, fieldsOf, isRequired, restOf, type Shape, type ValueShape } from '../../schema/shape.js';
import type { DropEdit } from '../../edits/edit.js';
import { keysOf, open, showPath, type FieldPath } from '../path.js';
import { hasWholeValueConstraints, swapFields } from '../reshape.js';
import type { Verb } from './verb.js';

export function without(path: FieldPath, options: { default?: unknown } = {}): Verb {
  return {
    call: `without('${showPath(path)}')`,
    summary: (code) => `Added ${code(showPath(path))}.`,
    apply(shape, { paths, where }) {
      const keys = keysOf(path);
      const name = keys.at(-1) ?? paths.notFound();
      const edit = paths.inObjectAt(
        shape,
        keys.slice(0, -1),
        (object) => paths.field(object, name) && drop(object, name, options.default, where),
      );
      return edit ?? paths.notFound();
    },
  };
}

/** Drops the object at `keys` if renames have taken all its fields. */
export function withoutIfEmptied(keys: readonly string[]): Verb {
  const name = keys.at(-1)!;
  return {
    ...without(keys),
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
  const empty = emptied(fieldsOf(newer).get(name));
  const implied = empty && required ? (allows(empty, 'null') ? null : {}) : undefined;
  const value = given === undefined ? implied : given;
  const hidden = [...(newer.hidden ?? []), ...(empty ? (empty.hidden ?? []) : [name])];
  return {
    kind: 'drop',
    name,
    newer,
    older: { ...swapFields(newer, [name], []), hidden },
    // Each body gets its own copy, since handlers may change it.
    fallback:
      value === undefined
        ? undefined
        : typeof value === 'object'
          ? () => structuredClone(value)
          : () => value,
    loosens: hasWholeValueConstraints(newer),
    gap:
      required && value === undefined
        ? `${where} hides a required field, so a body of this version would lack it. Give it a { default }, or mark the field readOnly.`
        : undefined,
  };
}
