import { isList, isRecord, remember, setField, type Fields } from '../../../values.js';
import { NATIVE_TYPE, type Locked, type LockedNode } from '../lock/lock.js';
import { ANY, isCarried, propertiesOf, type Option, type SchemaReader } from '../lock/schema-reader.js';
import { textSamples } from '../../../schema/text-samples.js';

/** On the sample of a nested model, the model's name. */
export const MODEL_NAME = Symbol('model');
export const modelOf = (value: unknown): string | undefined =>
  isRecord(value) ? (value as { [MODEL_NAME]?: string })[MODEL_NAME] : undefined;

/** Up to this many, an object's samples are all the combinations of its fields' samples. */
const MAX_COMBINATIONS = 12;
/** Behind this many references, a schema gets one sample with only its required fields. */
const MAX_DEPTH = 3;
const MAX_ITEMS = 50;

/** Rows with one value of each list, which together hold every value. */
function combine(lists: readonly (readonly unknown[])[]): unknown[][] {
  if (lists.reduce((count, { length }) => count * length, 1) <= MAX_COMBINATIONS)
    return lists.reduce<unknown[][]>(
      (rows, list) => list.flatMap((value) => rows.map((row) => [...row, value])),
      [[]],
    );
  const longest = Math.max(...lists.map(({ length }) => length));
  const row = (indexIn: (column: number) => number): unknown[] =>
    lists.map((list, column) => list[indexIn(column) % list.length]);
  return [
    ...Array.from({ length: longest }, (_, index) => row(() => index)),
    // The rows above give every boolean the same value. These mix them, so that `a && b` differs from `a || b`.
    ...[1, 2, 4].flatMap((bit) => [0, 1].map((first) => row((column) => first ^ Number((column & bit) > 0)))),
  ];
}

export function numberSamples({ node, type }: Option, name: string): number[] {
  const limit = (keyword: string, otherwise: number): number => Number(node[keyword] ?? otherwise);
  const step = limit('multipleOf', type === 'integer' ? 1 : 0.25);
  const least = Math.max(
    Math.ceil(limit('minimum', -Infinity) / step),
    Math.floor(limit('exclusiveMinimum', -Infinity) / step) + 1,
  );
  const most = Math.min(
    Math.floor(limit('maximum', Infinity) / step),
    Math.ceil(limit('exclusiveMaximum', Infinity) / step) - 1,
  );
  if (least > most)
    return [
      limit('minimum', limit('maximum', (limit('exclusiveMinimum', 0) + limit('exclusiveMaximum', 0)) / 2)),
    ];
  // Each field gets its own number, so that a swap of two shows. An odd one such as 1275 also shows a change in rounding.
  const offset = [...name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % 10;
  return [1275 + 2 * offset, 3, 0].map((steps) => Math.min(Math.max(steps, least), most) * step + 0);
}

/**
 * Makes up values of a schema, the same on every run. Together they reach every field, enum value and branch.
 * The first has every field.
 */
export class Samples {
  private readonly named = new Map<string, unknown[]>();

  /** @param prefersDates Gives a Date for every date format, as some handlers do, and not only for `z.date()`. */
  constructor(
    readonly reader: SchemaReader,
    private readonly prefersDates = false,
  ) {}

  /** @param depth How many references lead to the schema. A higher start gives smaller samples. */
  of(schema: Locked, name = '', depth = 0): unknown[] {
    if (!schema) return [];
    const { $ref, anyOf } = schema;
    if ($ref !== undefined) return this.ofNamed($ref, depth + 1);
    const all = anyOf
      ? anyOf.flatMap((branch) => this.of(branch, name, depth))
      : this.reader.options(schema).flatMap((option) => this.ofOption(option, name, depth));
    const distinct = [...new Set([...all.filter((value) => value !== null), ...all])];
    return depth >= MAX_DEPTH ? distinct.slice(0, 1) : distinct;
  }

  /** Samples of some fields of an object. Each also has the other fields, as the first sample has them. */
  varying(schema: Locked, names: ReadonlySet<string>): unknown[] {
    const [only, ...others] = this.reader.options(schema);
    if (others.length > 0 || !only?.node.properties || only.type !== 'object') return this.of(schema);
    const fields = [...propertiesOf(only.node)];
    const part = (isVaried: boolean): LockedNode => ({
      ...only.node,
      properties: Object.fromEntries(fields.filter(([name]) => names.has(name) === isVaried)),
    });
    const [rest] = this.ofObject(part(false), 0, 1);
    return this.ofObject(part(true), 0).map((varied) => ({ ...rest, ...varied }));
  }

  private ofNamed(name: string, depth: number): unknown[] {
    const key = `${Math.min(depth, MAX_DEPTH)} ${name}`;
    return remember(this.named, key, () => {
      // Ends a recursion: inside itself the schema has no sample, so another branch or an empty list is used.
      this.named.set(key, []);
      const values = this.of(this.reader.get(name), '', depth);
      if (!this.reader.isModel(name)) return values;
      return values.map((value) =>
        isRecord(value) && !(value instanceof Date) ? { ...value, [MODEL_NAME]: name } : value,
      );
    });
  }

  private ofOption(option: Option, name: string, depth: number): readonly unknown[] {
    const { node, type, values } = option;
    const isDeclared =
      !!node.type ||
      !!node.enum ||
      (node.properties ? type === 'object' : node.items ? type === 'array' : type === 'string');
    if (!isDeclared) return [];
    if (values) return type === 'boolean' ? values.toReversed() : values;
    if (type === 'null') return [null];
    if (type === 'object') return this.ofObject(node, depth, depth >= MAX_DEPTH ? 1 : Infinity);
    if (type === 'array') return this.ofList(node, name, depth);
    const given = examplesOf(node).filter((value) => typeof value === (type === 'string' ? type : 'number'));
    const plain =
      given.length > 0 ? given : type === 'string' ? textSamples(node, name) : numberSamples(option, name);
    if (node[NATIVE_TYPE] === 'bigint') return plain.map((value) => BigInt(value as number));
    const isDate =
      node[NATIVE_TYPE] === 'date' || (this.prefersDates && /^date(-time)?$/.test(String(node.format)));
    return isDate ? plain.map((value) => new Date(value as string)) : plain;
  }

  private ofList(node: LockedNode, name: string, depth: number): unknown[][] {
    if (node.prefixItems) {
      const lists = node.prefixItems.map((item, index) => this.of(item, `${name}${index}`, depth));
      return lists.some(({ length }) => length === 0) ? [] : combine(lists);
    }
    const least = Math.min(Number(node.minItems ?? 0), MAX_ITEMS);
    const items = depth >= MAX_DEPTH && least === 0 ? [] : this.of(node.items ?? ANY, name, depth);
    const length = Math.min(Math.max(least, Math.min(items.length, 2)), Number(node.maxItems ?? Infinity));
    const lists = Array.from({ length: length > 0 ? Math.ceil(items.length / length) : 0 }, (_, list) =>
      Array.from({ length }, (_, index) => items[(list * length + index) % items.length]),
    );
    return least === 0 ? [...lists, []] : lists;
  }

  private ofObject(node: LockedNode, depth: number, most = Infinity): Fields[] {
    const isRequired = (name: string): boolean => !!node.required?.includes(name);
    // Converters see a writeOnly field on the way down, though it is not sent.
    const fields = [...propertiesOf(node)].filter(
      ([name, field]) =>
        (this.reader.side === 'response' || isCarried(field, 'request')) &&
        (depth < MAX_DEPTH || isRequired(name)),
    );
    const extras = node.additionalProperties || (node.properties ? undefined : ANY);
    if (extras && fields.length === 0 && !node.patternProperties && depth < MAX_DEPTH)
      fields.push(['key', extras]);
    const lists = fields.map(([name, field]) =>
      [...this.of(field, name, depth), ...(isRequired(name) ? [] : [undefined])].slice(0, most),
    );
    if (lists.some(({ length }) => length === 0)) return [];
    return combine(lists).map((row) => {
      const object: Fields = {};
      fields.forEach(([name], column) => setField(object, name, row[column]));
      return object;
    });
  }
}

export function examplesOf({ examples, example }: LockedNode): unknown[] {
  return [...(isList(examples) ? examples : []), ...(example === undefined ? [] : [example])];
}
