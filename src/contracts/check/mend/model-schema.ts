import { type Keys } from '../../keys.js';
import { EACH } from '../../../model/path.js';
import { canonical } from '../../../values.js';
import { NATIVE_TYPE, nodesIn, type Locked, type LockedNode } from '../lock/lock.js';
import { propertiesOf, type SchemaReader } from '../lock/schema-reader.js';

/** One model's schema, as locked or as it is today. */
export class ModelSchema {
  constructor(
    readonly reader: SchemaReader,
    private readonly name: string,
  ) {}

  /** The schemas at a path, one for each branch of the unions on the way. */
  at(path: Keys): LockedNode[] {
    return this.reader.at([this.reader.get(this.name)], path);
  }

  /** The objects that hold the field at a path, or could. */
  holders(path: Keys): LockedNode[] {
    const options = this.reader.options({ anyOf: this.at(path.slice(0, -1)) });
    return options.filter(({ type }) => type === 'object').map(({ node }) => node);
  }

  declares(path: Keys): boolean {
    return this.holders(path).some((holder) => propertiesOf(holder).has(path.at(-1)!));
  }

  requires(path: Keys): boolean {
    return this.holders(path).some(({ required }) => required?.includes(path.at(-1)!));
  }

  /** The path and value of each default at or below a path. */
  defaults(path: Keys): [Keys, unknown][] {
    const [node] = this.at(path);
    if (!node || !this.isUniform(path)) return [];
    const inline = [node, ...(node.anyOf ?? [])].filter((each) => each !== false);
    const keys = new Set(
      inline.flatMap((each) => [
        ...propertiesOf(each).keys(),
        ...(each.items && !each.prefixItems ? [EACH] : []),
      ]),
    );
    const below = [...keys].flatMap((key) => this.defaults([...path, key]));
    return node.default !== undefined && this.declares(path) ? [[path, node.default], ...below] : below;
  }

  /** Whether every branch that has the path has the same schema there. */
  isUniform(path: Keys): boolean {
    return new Set(this.at(path).map(canonical)).size <= 1;
  }

  /** Whether a `$ref` stands on the way to a path, or in the schema there. */
  hasReference(path: Keys): boolean {
    const isReference = (node: LockedNode): boolean =>
      node.$ref !== undefined || !!node.anyOf?.some((branch) => branch && isReference(branch));
    return (
      path.some((_, depth) => this.at(path.slice(0, depth)).some(isReference)) ||
      canonical(this.at(path)).includes('"$ref":')
    );
  }

  /** Whether a schema library wants a Date or a bigint at a path, or below it. */
  hasNative(path: Keys): boolean {
    const nodes = new Set<Locked>(this.at(path));
    for (const node of nodes) if (node) for (const child of nodesIn(node)) nodes.add(child ?? false);
    return [...nodes].some((node) => node && node[NATIVE_TYPE] !== undefined);
  }

  /** Whether the value at a path is a model, or may be one. */
  isModel(path: Keys): boolean {
    return this.reader.branches({ anyOf: this.at(path) }).some(({ $ref }) => $ref !== undefined);
  }

  /** Whether a union on the way holds a model that has the path too, which a verb would then refuse to enter. */
  meetsModel(path: Keys): boolean {
    return path.some((_, depth) =>
      this.reader
        .branches({ anyOf: this.at(path.slice(0, depth)) })
        .some(
          (branch) => branch.$ref !== undefined && this.reader.at([branch], path.slice(depth)).length > 0,
        ),
    );
  }
}
