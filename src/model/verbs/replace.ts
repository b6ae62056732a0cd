import type { Converter } from '../../edits/conversion.js';
import { ReplaceEdit } from '../../edits/replace.js';
import { Mistake } from '../../errors.js';
import { flagged, isRequired } from '../../schema/marks.js';
import { ANYTHING, keyOf, OMITTED, WAS_REQUIRED, type Shape, type ValueShape } from '../../schema/shape.js';
import { isOptional } from '../../schema/standard.js';
import { getField, isList, isRecord, sameValue } from '../../values.js';
import { placeOf, showPath, type FieldPath } from '../path.js';
import { followOmitted, inheritMarks, restating, swapFields, type NewField } from '../reshape.js';
import { converting, type ConverterPair, type Verb, type VerbTools } from './verb.js';

export function replace(
  newerPaths: readonly FieldPath[],
  schemas: Readonly<Record<string, unknown>>,
  converters: ConverterPair,
): Verb {
  return {
    call: `replace('${isList(newerPaths) ? newerPaths.map(showPath).join("', '") : String(newerPaths)}')`,
    apply(shape, tools) {
      if (
        !isList(newerPaths) ||
        newerPaths.length === 0 ||
        !isRecord(schemas) ||
        Object.keys(schemas).length === 0
      )
        throw new Mistake(
          'needs an array of the newer names, and an object with the schema of each older field.',
        );
      const places = newerPaths.map((path) => placeOf(shape, path));
      const { parent } = places[0]!;
      if (places.some((place) => !sameValue(place.parent, parent)))
        throw new Mistake('names fields of different objects. First rename them into one.');
      const outputs = outputsOf(schemas, parent, converters?.optional, tools);
      const names = places.map(({ name }) => name);
      const edit = tools.paths.inObjectAt(shape, parent, (newer) =>
        replaceIn(newer, names, outputs, converters, tools),
      );
      return edit ?? tools.paths.notFound();
    },
  };
}

/** An older field is written with its path, or with its name alone. */
function outputsOf(
  schemas: Readonly<Record<string, unknown>>,
  parent: readonly string[],
  optional: ConverterPair['optional'],
  tools: VerbTools,
): NewField[] {
  const prefix = `${showPath(parent)}.`;
  const nameIn = (path: string): string =>
    parent.length > 0 && path.startsWith(prefix) ? path.slice(prefix.length) : path;
  const names = Object.keys(schemas).map(nameIn);
  const optionals = typeof optional === 'object' ? optional.map(nameIn) : optional ? names : [];
  const stray = optionals.find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new Mistake(`makes '${stray}' optional, which it has no schema for. It has ${names.join(', ')}.`);
  return Object.values(schemas).map((schema, index) => ({
    name: names[index]!,
    shape: tools.parse(schema),
    required: !optionals.includes(names[index]!) && !isOptional(schema),
  }));
}

function replaceIn(
  newer: ValueShape,
  newerNames: readonly string[],
  outputs: readonly NewField[],
  converters: ConverterPair,
  tools: VerbTools,
): ReplaceEdit | undefined {
  const inputs = newerNames.flatMap((name) => tools.paths.field(newer, name) ?? []);
  if (inputs.length === 0) return undefined;
  if (inputs.length < newerNames.length) tools.paths.notFound();
  if (new Set(inputs.map((input) => flagged(input, OMITTED))).size > 1)
    throw new Mistake(
      'needs all of these fields, and an omit or pick of the model keeps only some. Keep all of them, or none.',
    );

  const wasRequired = newerNames.some((name) => newer.required?.has(name));
  const marked = ({ name, shape }: NewField): Shape => {
    const own = inputs[newerNames.indexOf(name)];
    const source = own ?? (inputs.length === 1 && outputs.length === 1 ? inputs[0] : undefined);
    return inheritMarks(source ? inheritMarks(restating(shape, source), [source]) : shape, inputs);
  };
  const fields = outputs.map((output) => ({
    ...output,
    shape: marked(output),
    required: wasRequired && output.required,
  }));
  for (const [index, input] of inputs.entries())
    followOmitted(input, fields.find(({ name }) => name === newerNames[index])?.shape ?? ANYTHING);
  const olderNames = outputs.map(({ name }) => name);
  const older = swapFields(newer, newerNames, fields);
  const translatesKey =
    newerNames.length === 1 && olderNames.length === 1 && keyOf(newer)?.[0] === newerNames[0];
  const given = { ...ANYTHING, fields: new Map(outputs.map(({ name, shape }) => [name, shape])) };
  const functions = converting(converters, tools.where, given);
  const needed = newerNames.filter((_, index) => inputs[index]!.keywords[WAS_REQUIRED]);
  return new ReplaceEdit(
    { newer, older: translatesKey ? { ...older, key: olderNames } : older },
    newerNames,
    olderNames,
    {
      ...functions,
      down: functions.down && needing(needed, functions.down),
      runsOnAbsent:
        newerNames.some((name) => isRequired(newer, name, 'request')) &&
        !fields.some(({ required }) => required),
    },
  );
}

/** A `partial` may lack what `down` counts on, which would then make "Ada undefined" of half a name. */
function needing(names: readonly string[], down: Converter): Converter {
  if (names.length === 0) return down;
  return (fields, context) => {
    const absent = names.find((name) => getField(fields, name) === undefined);
    if (absent !== undefined)
      throw new Error(`This partial value lacks '${absent}', which the converter needs.`);
    return down(fields, context);
  };
}
