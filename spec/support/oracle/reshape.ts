import { EACH, type Path } from './plain.js';
import { fieldNamed, notNull, type Field, type ObjectShape, type Shape } from './shapes.js';

/** An object that a path can name. */
export interface Site {
  path: Path;
  object: ObjectShape;
  isBranch: boolean;
  /** Its field names, and those of the branches beside it. */
  names: Set<string>;
}

const branchesOf = (shape: Shape): Shape[] =>
  shape.kind === 'union' ? shape.branches : shape.kind === 'nullable' ? branchesOf(shape.inner) : [shape];

export function sitesOf(shape: Shape, path: Path = []): Site[] {
  const branches = branchesOf(shape);
  const objects = branches.filter((branch) => branch.kind === 'object');
  const names = objects.flatMap(({ fields }) => fields.map(({ name }) => name));
  return [
    ...objects.map((object) => ({ path, object, isBranch: branches.length > 1, names: new Set(names) })),
    ...objects.flatMap(({ fields }) =>
      fields.flatMap((field) => sitesOf(field.shape, [...path, field.name])),
    ),
    ...branches.flatMap((branch) => (branch.kind === 'list' ? sitesOf(branch.item, [...path, EACH]) : [])),
  ];
}

export const shapesAt = (shape: Shape, path: Path): Shape[] =>
  sitesOf(shape)
    .filter((site) => JSON.stringify(site.path) === JSON.stringify(path))
    .map(({ object }) => object);

function inBranches(shape: Shape, change: (branch: Shape) => Shape): Shape {
  if (shape.kind === 'nullable') return { ...shape, inner: inBranches(shape.inner, change) };
  return shape.kind === 'union' ? { ...shape, branches: shape.branches.map(change) } : change(shape);
}

export function editAt(shape: Shape, [name, ...rest]: Path, change: (found: Shape) => Shape): Shape {
  if (name === undefined) return change(shape);
  return inBranches(shape, (branch) => {
    if (branch.kind === 'list' && name === EACH)
      return { ...branch, item: editAt(branch.item, rest, change) };
    if (branch.kind !== 'object') return branch;
    const edit = (field: Field) => ({ ...field, shape: editAt(field.shape, rest, change) });
    return { ...branch, fields: branch.fields.map((field) => (field.name === name ? edit(field) : field)) };
  });
}

export const editFields = (shape: Shape, path: Path, change: (fields: Field[]) => Field[]): Shape =>
  editAt(shape, path, (found) =>
    inBranches(found, (branch) =>
      branch.kind === 'object' ? { ...branch, fields: change(branch.fields) } : branch,
    ),
  );

const isAlwaysThere = (field: Field) => field.required && field.shape.kind !== 'nullable';

/** The fields that a move can reach from an object. */
export const fieldsBelow = (object: ObjectShape): { path: Path; field: Field; isAlways: boolean }[] =>
  object.fields.flatMap((field) => {
    const inner = notNull(field.shape);
    const below = inner.kind === 'object' && !field.access ? fieldsBelow(inner) : [];
    return [{ path: [], field, isAlways: true }, ...below].map((each) => ({
      field: each.field,
      path: [field.name, ...each.path],
      isAlways: each.isAlways && isAlwaysThere(field),
    }));
  });

const inside = (parent: Field, field: Field): Field =>
  field.required && !isAlwaysThere(parent) ? { ...field, required: false, isNeeded: true } : field;

const withInner = (
  object: ObjectShape,
  parent: Field,
  inner: ObjectShape,
  changes: Partial<Field>,
): ObjectShape => ({
  ...object,
  fields: object.fields.map((field) =>
    field === parent ? { ...field, ...changes, shape: inBranches(field.shape, () => inner) } : field,
  ),
});

export function takeField(object: ObjectShape, [name, ...rest]: Path): [rest: ObjectShape, taken: Field] {
  const field = fieldNamed(object, name)!;
  if (rest.length === 0)
    return [{ ...object, fields: object.fields.filter((each) => each !== field) }, field];
  const [inner, taken] = takeField(notNull(field.shape) as ObjectShape, rest);
  return [
    withInner(object, field, inner, {
      isNeeded: field.isNeeded || inner.fields.some(({ required }) => required),
    }),
    inside(field, taken),
  ];
}

/** A null object is not made to hold a moved field, if it would then lack a required one. */
export const staysNull = ({ shape }: Field): boolean =>
  shape.kind === 'nullable' &&
  shape.inner.kind === 'object' &&
  shape.inner.fields.some(({ required }) => required);

export function placeField(object: ObjectShape, [name, ...rest]: Path, field: Field): ObjectShape {
  const add = (added: Omit<Field, 'name'>) => ({
    ...object,
    fields: [...object.fields, { ...added, name: `${name}` }],
  });
  if (rest.length === 0) return add(field);
  const parent = fieldNamed(object, name);
  if (!parent)
    return add({ shape: placeField({ kind: 'object', fields: [] }, rest, field), required: field.required });
  const inner = notNull(parent.shape) as ObjectShape;
  if (staysNull(parent)) return withInner(object, parent, placeField(inner, rest, field), {});
  // Any other object that may be missing is at times made just to hold the field.
  const fields = inner.fields.map((each) => inside(parent, each));
  return withInner(object, parent, placeField({ ...inner, fields }, rest, field), {
    required: parent.required || field.required,
  });
}
