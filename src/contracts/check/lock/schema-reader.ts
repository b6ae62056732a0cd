import { EACH } from '../../../model/path.js';
import { regExpOf, typeOf, type JsonType, type Side } from '../../../schema/shape.js';
import { getField, isList, isPlainObject, isRecord, sameValue, type Path } from '../../../values.js';
import type { Locked, LockedNode, Schemas } from './lock.js';

export const ANY: LockedNode = {};
const EVERY_TYPE: readonly JsonType[] = ['string', 'number', 'boolean', 'object', 'array', 'null'];

/** One kind of value that a schema allows. `{ type: ['string', 'null'] }` has two, and a union those of each branch. */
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
    private readonly schemas: Schemas,
    readonly side: Side,
  ) {}

  get(name: string): Locked {
    return this.schemas.schema(name, this.side) ?? false;
  }

  isModel(name: string): boolean {
    return this.schemas.isModel(name);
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

  /** The schemas at a path, in any branch. An index or `[]` enters a list. */
  at(schemas: readonly Locked[], path: Path): LockedNode[] {
    return path.reduce<LockedNode[]>(
      (found, key) =>
        this.options({ anyOf: found })
          .map((option) => childOf(option, key))
          .filter((child) => child !== false),
      schemas.filter((schema) => schema !== false),
    );
  }

  /** Whether a path leads through a nested model. */
  isInModel(root: Locked, path: Path): boolean {
    return path.some(
      (_, depth) =>
        depth > 0 &&
        this.branches({ anyOf: this.at([root], path.slice(0, depth)) }).some(
          ({ $ref }) => $ref !== undefined,
        ),
    );
  }

  /** Whether a value, or its absence, is allowed at a path. */
  allowsAt(root: Locked, path: Path, value: unknown): boolean {
    if (value !== undefined) return this.fits({ anyOf: this.at([root], path) }, value);
    const key = String(path.at(-1));
    const holders = this.options({ anyOf: this.at([root], path.slice(0, -1)) });
    return holders.some(({ node }) => propertiesOf(node).has(key) && !node.required?.includes(key));
  }

  /**
   * Whether a value has the schema's types, enum values, bounds and required fields. Any object passes for a nested
   * model, which is judged under its own name.
   *
   * @param options.isPartial Required fields may be missing.
   */
  fits(schema: Locked, value: unknown, options: { isPartial?: boolean } = {}): boolean {
    return this.options(schema).some((option) => {
      const { node, type, values, model } = option;
      if (!takesType(type, typeOf(value))) return false;
      if (values) return values.some((each) => sameValue(each, value));
      if (!isWithinBounds(node, value)) return false;
      if (isList(value))
        return value.every((item, index) => this.fits(childOf(option, index), item, options));
      if (!isRecord(value) || type !== 'object' || model !== undefined) return true;
      return [...propertiesOf(node)].every(([name, field]) => {
        const inner = getField(value, name);
        // A class's instance passes: it is an `Unknown` or a `Gone`, or a value such as a Decimal.
        if (isRecord(inner) && !isPlainObject(inner)) return true;
        if (inner !== undefined) return this.fits(field, inner, options);
        return !!options.isPartial || !node.required?.includes(name) || !isCarried(field, this.side);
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

function childOf({ node, type }: Option, key: string | number): Locked {
  if (typeof key === 'number' || key === EACH)
    return type === 'array' && (node.prefixItems?.[Number(key)] ?? node.items ?? ANY);
  if (type !== 'object') return false;
  if (node.properties && Object.hasOwn(node.properties, key)) return node.properties[key]!;
  const patterns = Object.entries(node.patternProperties ?? {});
  return patterns.find(([pattern]) => regExpOf(pattern).test(key))?.[1] ?? extrasOf(node);
}

function isWithinBounds(node: LockedNode, value: unknown): boolean {
  const [size, least, most] =
    typeof value === 'string'
      ? [[...value].length, node.minLength, node.maxLength]
      : isList(value)
        ? [value.length, node.minItems, node.maxItems]
        : [typeof value === 'number' ? value : NaN, node.minimum, node.maximum];
  if (typeof value === 'string' && typeof node.pattern === 'string' && !regExpOf(node.pattern).test(value))
    return false;
  const isOutside =
    typeof value === 'number' &&
    (value <= Number(node.exclusiveMinimum) || value >= Number(node.exclusiveMaximum));
  return !(isOutside || size < Number(least) || size > Number(most));
}

/** Whether a field is sent in responses, or taken from requests. */
export function isCarried(field: Locked | undefined, side: Side): boolean {
  return !!field && (side === 'response' ? !field.writeOnly : !field.readOnly && !field.computed);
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
