import { AddEdit } from '../../edits/add.js';
import type { Converter, Edit } from '../../edits/edit.js';
import { ALIAS, annotate, COMPUTED, OMITTED, type Shape } from '../../schema/shape.js';
import { isOptional } from '../../schema/standard.js';
import { NothingThere, placeOf, showPath, type FieldPath } from '../path.js';
import { hasWholeValueConstraints, swapFields } from '../reshape.js';
import { checkFunction, converting, type Verb, type VerbTools } from './verb.js';

export function had(
  path: FieldPath,
  schema: unknown,
  down: Converter,
  options: { optional?: boolean; up?: Converter } = {},
): Verb {
  return {
    call: `had('${showPath(path)}')`,
    apply(shape, tools) {
      checkFunction('converter', down);
      const { up } = options;
      const field = tools.parse(schema);
      const functions = { ...converting({ down, up }, tools.where, field), down, field };
      return addField(shape, path, !options.optional && !isOptional(schema), functions, tools);
    },
  };
}

export function addField(
  shape: Shape,
  path: FieldPath,
  isRequired: boolean,
  adding: ConstructorParameters<typeof AddEdit>[2],
  { paths, selection }: VerbTools,
): Edit {
  const { parent, name } = placeOf(shape, path);
  const isOmitted = parent.length === 0 && !!selection?.omits(name);
  const field = {
    name,
    shape: annotate(adding.field, {
      [adding.up ? ALIAS : COMPUTED]: true,
      ...(isOmitted && { [OMITTED]: true }),
    }),
    required: isRequired && !isOmitted && !(parent.length === 0 && selection?.isPartial),
  };
  const edit = paths.inObjectAt(shape, parent, (newer) => {
    const between = {
      newer,
      older: swapFields(newer, [], [field]),
      loosens: hasWholeValueConstraints(newer),
    };
    return new AddEdit(between, name, adding);
  });
  if (edit) return edit;
  if (parent.length > 0) paths.notFound();
  throw new NothingThere('needs a model that is an object. Use convert.');
}
