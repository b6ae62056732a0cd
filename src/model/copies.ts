// A copy of a model's schema, whole or in part, is another schema: none of the model's steps runs on it.
import { partOf, sharesField } from '../schema/libraries/index.js';
import { ANYTHING, type Definition, type Shape, type ValueShape } from '../schema/shape.js';
import { isAlike, resolve } from '../schema/walk.js';
import { isStandard, type StandardSchema } from '../schema/standard.js';
import { hidesIdentity, mapObjects } from './lookalikes.js';
import { EACH, showPath } from './path.js';
import type { ModelOptions } from './types/model.js';

/** A model that has steps. */
interface Original {
  readonly model: Definition;
  readonly library: StandardSchema | undefined;
  readonly oldest: () => Shape;
}

interface Holder {
  readonly name: string;
  readonly shape: Shape;
  readonly schema: unknown;
  /** Absent if it is no model. */
  readonly nested: ModelOptions['nested'];
  readonly hasSteps: boolean;
}

/** A warning for each inline object that seems to be such a copy. */
export function copiesIn(
  { name, shape, schema, nested, hasSteps }: Holder,
  originals: readonly Original[],
): string[] {
  const warnings: string[] = [];
  if (originals.length === 0) return warnings;
  mapObjects({ ...ANYTHING, fields: new Map([['', shape]]) }, (object, _, [, ...keys]) => {
    const path = showPath(keys);
    const isModel = !!nested && keys.length === 0;
    if ((nested && Object.hasOwn(nested, path)) || (isModel && hasSteps)) return undefined;
    const part = (): StandardSchema | undefined =>
      keys.reduce(
        (outer, key) => outer && partOf(outer, key === EACH ? 0 : key),
        isStandard(schema) ? schema : undefined,
      );
    const model = originals.find((original) => isCopy(object, part, original, hidesIdentity(schema), isModel))
      ?.model.name;
    if (model === undefined) return undefined;
    const otherwise = nested
      ? isModel
        ? 'give it an empty step'
        : `say so with { nested: { '${path}': null } }`
      : 'make it a model of its own';
    warnings.push(
      `${nested ? name : 'A schema that is no model'}: ${path ? `'${path}'` : 'it'} looks like a copy of ${model}'s fields, and ${model}'s steps do not run on a copy. ` +
        `Use ${model} itself, or ${model}.pick(), .omit() or .partial(). If it is something else, ${isModel ? `${otherwise}, as in .always((v) => v)` : otherwise}.`,
    );
    return undefined;
  });
  return warnings;
}

function isCopy(
  object: ValueShape,
  part: () => StandardSchema | undefined,
  { model, library, oldest }: Original,
  mayBePicked: boolean,
  isModel: boolean,
): boolean {
  const newest = resolve(model.shape);
  const fields = [...object.fields!];
  if (newest.kind !== 'value' || fields.length === 0 || !fields.every(([name]) => newest.fields?.has(name)))
    return false;
  const older = resolve(oldest());
  const isWhole = fields.length === newest.fields!.size;
  const isStepped =
    isWhole ||
    older.kind !== 'value' ||
    fields.some(([name]) => older.fields?.get(name) !== newest.fields!.get(name));
  if (!isStepped) return false;

  const own = library && part();
  const shared = own ? fields.map(([name]) => sharesField(own, library, name)) : [undefined];
  if (!shared.includes(undefined)) return shared.every(Boolean);
  // By structure alone, two models may well be alike, and one field proves little.
  const isPlausible = !isModel && (isWhole || (mayBePicked && fields.length > 1));
  return isPlausible && fields.every(([name, field]) => isAlike(field, newest.fields!.get(name)));
}
