import { NEWEST, resolve, type ShapeOf } from '../../schema/walk.js';
import type { JsonSchema } from '../../schema/publish.js';
import { decode } from '../../schema/document.js';
import { fieldsOf, type Shape, type Side, type UnionShape } from '../../schema/shape.js';
import { isRequired } from '../../schema/marks.js';
import { isList, type Fields } from '../../values.js';
import { asRecord, recordsIn } from './schemas.js';

type FieldsByBranch = readonly ReadonlyMap<string, Shape>[];

/** The field that tells a union's branches apart in one version, and its values in each branch. */
interface Discriminant {
  readonly name: string;
  readonly values: readonly (readonly string[])[];
  /** The branches' own schemas demand those values, so no value fits two branches. */
  readonly isExclusive: boolean;
}

/** Holds a `Tag` in a published union, until its branches have their final names. */
const DISCRIMINANT = 'x-pending-discriminator';

const isNull = (shape: Shape): boolean => shape.kind === 'value' && shape.types?.join() === 'null';

/**
 * Prepares a union whose author gave it a `discriminator`. Steps may have renamed that field or mapped its values, so
 * both are read from this version's branches. If the branches no longer have such a field, there is no discriminator.
 *
 * @param named Gives a reference to an inline branch, since OpenAPI's discriminator sees only references.
 */
export function withDiscriminator(
  union: UnionShape,
  shapeOf: ShapeOf,
  side: Side,
  named: (branch: Shape, tag: string) => Shape,
): Shape {
  const declared = (union.original ?? union).discriminator;
  if (!declared) return union;
  const objects = union.branches.filter((branch) => !isNull(branch));
  const fields = objects.map((branch) => requiredFieldsOf(branch, shapeOf, side));
  const original = union.original ?? union;
  const newest = original.branches
    .filter((branch) => !isNull(branch))
    .map((branch) => requiredFieldsOf(branch, NEWEST, side));
  const isListed = !!listedDiscriminant([declared.propertyName], newest, NEWEST);
  const tag = isListed
    ? listedDiscriminant([declared.propertyName, ...(fields[0]?.keys() ?? [])], fields, shapeOf)
    : mappedDiscriminant(original, newest, fields);
  // A discriminator picks a branch although the value may fit several.
  if (!tag) return { ...union, exclusive: false };
  const branches = objects.map((branch, index) =>
    branch.kind === 'ref' && branch.target.kind !== 'refinement'
      ? branch
      : named(branch, tag.values[index]![0]!),
  );
  const tagged: UnionShape = { kind: 'union', branches, exclusive: false, keywords: { [DISCRIMINANT]: tag } };
  return objects.length === union.branches.length
    ? { ...tagged, keywords: { ...union.keywords, ...tagged.keywords } }
    : { ...tagged, branches: [tagged, ...union.branches.filter(isNull)], keywords: union.keywords };
}

function requiredFieldsOf(branch: Shape, shapeOf: ShapeOf, side: Side): ReadonlyMap<string, Shape> {
  const object = resolve(branch, shapeOf);
  if (object.kind === 'union') return new Map();
  return new Map([...fieldsOf(object)].filter(([name]) => isRequired(object, name, side)));
}

const areDistinct = (values: Discriminant['values']): boolean =>
  values.every((own) => own.length > 0) && new Set(values.flat()).size === values.flat().length;

/** The first of the fields for which each branch lists strings of its own, as with `const`. */
function listedDiscriminant(
  names: readonly string[],
  fields: FieldsByBranch,
  shapeOf: ShapeOf,
): Discriminant | undefined {
  const valuesOf = (field: Shape | undefined): string[] => {
    const found = field && resolve(field, shapeOf);
    const values = (found?.kind === 'value' && found.values) || [];
    return values.every((value) => typeof value === 'string') ? [...values] : [];
  };
  return names
    .map((name) => ({ name, values: fields.map((own) => valuesOf(own.get(name))), isExclusive: true }))
    .find(({ values }) => areDistinct(values));
}

/** For branches that list no values of their own: the author's `mapping`, else each branch's name, unless a step converts the field. */
function mappedDiscriminant(
  declared: UnionShape,
  newest: FieldsByBranch,
  fields: FieldsByBranch,
): Discriminant | undefined {
  const { propertyName, mapping = {} } = declared.discriminator!;
  const branches = declared.branches.filter((branch) => !isNull(branch));
  const values = branches.map((branch) => {
    if (branch.kind !== 'ref') return [];
    const isTarget = (ref: string): boolean => decode(ref).split('/').at(-1) === branch.target.name;
    const own = Object.keys(mapping).filter((value) => isTarget(mapping[value]!));
    return own.length > 0 ? own : [branch.target.name];
  });
  // A renamed field keeps its shape, and a converted one gets a new shape.
  const names = newest.map((own, index) => {
    const field = own.get(propertyName);
    const same = [...(fields[index] ?? [])].filter(([, shape]) => shape === field).map(([name]) => name);
    return same.length === 1 ? same[0] : same.find((name) => name === propertyName);
  });
  const [name] = names;
  const isShared = name !== undefined && names.every((each) => each === name);
  return isShared && areDistinct(values) ? { name, values, isExclusive: false } : undefined;
}

/** A merge patch need not hold the field. */
export function withoutDiscriminator({ [DISCRIMINANT]: tag, ...schema }: JsonSchema): JsonSchema {
  return schema;
}

/** Writes the `discriminator` of a union from `withDiscriminator`, once its references are final. */
export function finishDiscriminator(schema: Fields): Fields {
  const { [DISCRIMINANT]: tag, anyOf, ...rest } = schema;
  if (!isList(asRecord(tag).values)) return schema;
  const { name, values, isExclusive } = tag as Discriminant;
  const mapping = recordsIn(anyOf).flatMap(({ $ref }, index) =>
    values[index]!.map((value) => [value, $ref] as const),
  );
  return {
    [isExclusive ? 'oneOf' : 'anyOf']: anyOf,
    discriminator: { propertyName: name, mapping: Object.fromEntries(mapping) },
    ...rest,
  };
}
