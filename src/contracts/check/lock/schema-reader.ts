import type { JsonType, Side } from '../../../schema/shape.js';
import { typeOf } from '../../../schema/shape.js';
import type { Contract, Locked, LockedNode } from './lock.js';

export const ANY: LockedNode = {};
const EVERY_TYPE: readonly JsonType[] = ['string', 'number', 'boolean', 'object', 'array', 'null'];

/** One kind of value that a schema allows. */
export interface Option {
  readonly node: LockedNode;
  readonly type: JsonType;
  /** Absent: any value of the type. */
  readonly values?: readonly unknown[];
  /** The model that it belongs to, if that is not the one being read. */
  readonly model?: string;
}

export const takesType = (type: JsonType, given: JsonType | undefined): boolean =>
  type === given || (type === 'number' && given === 'integer');

/** Reads the schemas of one version and side. */
export class SchemaReader {
  constructor(
    readonly contract: Contract,
    private readonly side: Side,
  ) {}

  get(name: string): Locked {
    return this.contract.schema(name, this.side) ?? false;
  }

  isModel(name: string): boolean {
    return this.contract.models.has(name);
  }

  /** A schema's branches, through unions and definitions. A reference to a model stays as it is. */
  branches(schema: Locked, seen = new Set<Locked>()): LockedNode[] {
    if (!schema || seen.has(schema)) return [];
    seen.add(schema);
    if (schema.anyOf) return schema.anyOf.flatMap((branch) => this.branches(branch, seen));
    return schema.$ref === undefined || this.isModel(schema.$ref)
      ? [schema]
      : this.branches(this.get(schema.$ref), seen);
  }

  /** Every kind of value that a schema allows, through models too. */
  options(schema: Locked, seen = new Set<Locked>(), model?: string): Option[] {
    return this.branches(schema, seen).flatMap((node): Option[] => {
      if (node.$ref !== undefined) return this.options(this.get(node.$ref), seen, node.$ref);
      return [node.type ?? EVERY_TYPE].flat().flatMap((type) => {
        const all = node.enum ?? (type === 'boolean' ? [false, true] : undefined);
        const values = all?.filter((value) => takesType(type, typeOf(value)));
        return values?.length === 0 ? [] : { node, type, values, model };
      });
    });
  }

  /** A schema in a few words, such as `string or null`. */
  describe(schema: Locked, depth = 0): string {
    const names = this.branches(schema).flatMap((node) => {
      if (node.$ref !== undefined || !node.type) return node.$ref ?? 'anything';
      return [node.type]
        .flat()
        .map((type) =>
          type === 'array' && node.items && depth < 2
            ? `array of ${this.describe(node.items, depth + 1)}`
            : type,
        );
    });
    const [nulls, others] = [
      names.filter((name) => name === 'null'),
      names.filter((name) => name !== 'null'),
    ];
    return [...new Set([...others, ...nulls])].join(' or ') || 'nothing';
  }
}

/** The schema of the fields that `properties` does not name; false if they are dropped or refused. */
export function extrasOf(node: LockedNode): Locked {
  return node.additionalProperties ?? (node.properties ? false : ANY);
}

export function propertiesOf(node: LockedNode): Map<string, LockedNode> {
  return new Map(
    Object.entries(node.properties ?? {}).flatMap(([name, field]) => (field ? [[name, field]] : [])),
  );
}
