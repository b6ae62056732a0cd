import { Mistake } from '../../errors.js';
import { annotate, ANYTHING, COMPUTED, flagged, keyOf } from '../../schema/shape.js';
import { isOptional } from '../../schema/standard.js';
import { isList, isRecord } from '../../values.js';
import { inheritAccess, swapFields } from '../reshape.js';
import { converting, type Converters, type Verb } from './verb.js';

export function replace(
  newerNames: readonly string[],
  schemas: Readonly<Record<string, unknown>>,
  converters: Converters,
): Verb {
  return {
    call: `replace('${isList(newerNames) ? newerNames.join("', '") : String(newerNames)}')`,
    summary: (code) =>
      `Replaced ${Object.keys(schemas).map(code).join(', ')} with ${newerNames.map(code).join(', ')}.`,
    apply(shape, tools) {
      if (
        !isList(newerNames) ||
        newerNames.length === 0 ||
        !isRecord(schemas) ||
        Object.keys(schemas).length === 0
      ) {
        throw new Mistake(
          'needs an array of the newer names, and an object with the schema of each older field.',
        );
      }
      const outputs = Object.entries(schemas).map(([name, schema]) => ({ name, shape: tools.parse(schema) }));
      const olderNames = Object.keys(schemas);

      const edit = tools.paths.inObjectAt(shape, [], (newer) => {
        const inputs = newerNames.flatMap((name) => tools.paths.field(newer, name) ?? []);
        if (inputs.length === 0) return undefined;
        if (inputs.length < newerNames.length) tools.paths.notFound();
        const required = newerNames.some((name) => newer.required?.has(name));
        const computed = inputs.every((input) => flagged(input, COMPUTED)) ? { [COMPUTED]: true } : {};
        const older = swapFields(
          newer,
          newerNames,
          outputs.map(({ name, shape }) => ({
            name,
            shape: annotate(inheritAccess(shape, inputs), computed),
            required: required && !isOptional(schemas[name]),
          })),
        );
        const translatesKey =
          newerNames.length === 1 && olderNames.length === 1 && keyOf(newer)?.[0] === newerNames[0];
        return {
          kind: 'replace',
          newerNames,
          olderNames,
          newer,
          older: translatesKey ? { ...older, key: olderNames } : older,
          ...converting(converters, tools.where, {
            ...ANYTHING,
            fields: new Map(outputs.map(({ name, shape }) => [name, shape])),
          }),
        };
      });
      return edit ?? tools.paths.notFound();
    },
  };
}
