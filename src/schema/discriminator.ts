import { getField, remember } from '../values.js';
import { fieldsOf, type UnionShape } from './shape.js';
import { alternativesOf, resolve, type ShapeOf } from './walk.js';

/** One branch's discriminating field, as a version names it, and the values that mean that branch. */
interface Tag {
  readonly name: string;
  readonly values: ReadonlySet<unknown>;
}

/** Tells a value's branch by OpenAPI's `discriminator`, in one version. */
export class Discriminators {
  private readonly tags = new WeakMap<UnionShape, readonly (Tag | undefined)[]>();

  constructor(private readonly shapeOf: ShapeOf) {}

  /** The branch that a value names, or -1. */
  pick(union: UnionShape, value: unknown): number {
    if (!(union.original ?? union).discriminator) return -1;
    const tags = remember(this.tags, union, () => union.branches.map((_, index) => this.tagOf(union, index)));
    return tags.findIndex((tag) => tag?.values.has(getField(value, tag.name)));
  }

  /** Undefined if a step has hidden the field or changed its values, so that only the structure can tell. */
  private tagOf(union: UnionShape, index: number): Tag | undefined {
    const { discriminator, branches } = union.original ?? union;
    const { propertyName, mapping = {} } = discriminator!;
    const declared = branches[index]!;
    const field = alternativesOf(declared).map((object) => fieldsOf(object).get(propertyName))[0];
    const older = alternativesOf(union.branches[index]!, this.shapeOf).flatMap((object) => [
      ...fieldsOf(object),
    ]);
    // A rename keeps the field's shape.
    const name = field ? older.find(([, shape]) => shape === field)?.[0] : propertyName;
    if (name === undefined) return undefined;

    const names = declared.kind === 'ref' ? [declared.target.name] : [];
    const mapped = Object.keys(mapping).filter((value) => names.includes(mapping[value]!.split('/').at(-1)!));
    const own = field && resolve(field);
    const constant = own?.kind === 'value' && own.values?.length === 1 ? own.values : [];
    const implied = names.filter((each) => !Object.hasOwn(mapping, each));
    return { name, values: new Set(constant.length > 0 ? constant : [...mapped, ...implied]) };
  }
}
