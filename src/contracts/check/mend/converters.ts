import { EACH } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { remember, sameValue } from '../../../values.js';
import { EXTRAS, type Holder, type SidedChange } from '../compare/schema-change.js';
import { NATIVE_TYPE, type Locked, type LockedNode } from '../lock/lock.js';
import { ANY, propertiesOf, takesType, type Option, type SchemaReader } from '../lock/schema-reader.js';
import { keyCode, literal, memberCode, placeholder, TODO } from './code.js';

// The code must be both JavaScript and strict TypeScript, so it has no annotations. `Object(value)` has the type
// `any`, which lets a converter of a whole object compile whatever the two schemas are.
const untyped = (value: string): string => (value === 'value' ? 'Object(value)' : value);

/** Makes the argument `any` wherever the code returns it or computes with it. `Object(value)` would box a number. */
function withoutTypes(code: string, values: 'objects' | 'any'): string {
  if (values === 'objects') return code.replace(/(?<=^|: )value(?=\)?$)/, 'Object(value)');
  const uses =
    /'(?:\\.|[^'\\])*'|(?<=^|[?:] |Math\.m..\(|Date\(|parse\(|BigInt\(|\[)value(?=$| :| \/|[).,\]])/g;
  return code.replace(uses, (found) => (found === 'value' ? 'Object([value])[0]' : found));
}

type Case = readonly [test: string, result: string];

function choice(cases: readonly Case[], otherwise: string): string {
  return cases.length === 0
    ? otherwise
    : `(${cases.map(([test, result]) => `${test} ? ${result} : `).join('')}${otherwise})`;
}

/** False if a whole element of a tuple, or all the values of a map, came or went. */
const isConvertible = ({ was, now, repeats }: SidedChange): boolean => !!(was ?? now ?? repeats);

const isNumeric = ({ type }: Option): boolean => type === 'integer' || type === 'number';
const isDate = ({ format }: LockedNode): boolean => format === 'date' || format === 'date-time';
const oneOf = (value: string, values: readonly unknown[]): string =>
  values.map((each) => `${value} === ${literal(each)}`).join(' || ');

/** Code that tells whether a value is of one option of a union. */
function testFor(value: string, option: Option, among: readonly Option[]): string {
  const { type, node } = option;
  if (type === 'array') return `Array.isArray(${value})`;
  if (type !== 'object') return `typeof ${value} === '${type === 'integer' ? 'number' : type}'`;
  const others = among.filter((other) => other.type === 'object' && other.node !== node);
  const required = [...propertiesOf(node)].filter(([name]) => node.required?.includes(name));
  const member = (name: string): string => memberCode(`Object(${value})`, name);
  const [tag] = required.flatMap(([name, { enum: values }]) =>
    values && others.every((other) => !sameValue(other.node.properties?.[name], node.properties![name]))
      ? oneOf(member(name), values)
      : [],
  );
  if (others.length > 0 && tag) return tag;
  const own = required.find(([name]) => others.every((other) => !propertiesOf(other.node).has(name)));
  if (others.length > 0 && own) return `${member(own[0])} !== undefined`;
  const isObject = `${value} && typeof ${value} === 'object' && !Array.isArray(${value})`;
  return others.length > 0 ? `${isObject} ${TODO}` : isObject;
}

/** Code that brings a value of the same type within the target's format and bounds, as far as that can be guessed. */
function fitted(value: string, { node: from }: Option, target: Option, isTighter: boolean): string {
  const { minimum, maximum, maxLength, maxItems, format } = target.node;
  const native = target.node[NATIVE_TYPE];
  if (native === 'date' && !isDate(from)) return `new Date(Date.parse(${value}) || 0) ${TODO}`;
  if (native)
    return `${native === 'date' ? 'new Date' : 'BigInt'}(${value})${isTighter || from.format !== format ? ` ${TODO}` : ''}`;
  if (isDate(from) && from.format !== format)
    return `new Date(${value}).toISOString()${format === 'date' ? '.slice(0, 10)' : ''} ${TODO}`;
  const plain = from.format === 'int64' && (isTighter || format !== 'int64') ? `Number(${value})` : value;
  if (!isTighter) return from.format === format || format === undefined ? plain : `${plain} ${TODO}`;
  const length = maxLength ?? maxItems;
  if (length !== undefined && !isDate(from)) return `${value}.slice(0, ${literal(length)}) ${TODO}`;
  const raised =
    minimum === undefined || !isNumeric(target) ? plain : `Math.max(${plain}, ${literal(minimum)})`;
  return `${maximum === undefined || !isNumeric(target) ? raised : `Math.min(${raised}, ${literal(maximum)})`} ${TODO}`;
}

/** Writes the `down` or the `up` of a `retype`. It passes on all that did not change. */
export class ConverterWriter {
  private readonly from: SchemaReader;
  private readonly to: SchemaReader;
  private depth = 0;

  /** @param side `response` for `down`, and `request` for `up`. */
  constructor(
    was: SchemaReader,
    now: SchemaReader,
    private readonly side: Side,
  ) {
    [this.from, this.to] = this.ordered(was, now);
  }

  /**
   * @param depth How many keys of each change's path the verb's own path has.
   * @param references Whether the value is behind a `$ref`, or holds one. TypeScript then takes it for `unknown`.
   */
  write(changes: readonly SidedChange[], depth: number, references: 'none' | 'objects' | 'any'): string {
    this.depth = depth;
    const plain = this.convert('value', changes, depth);
    const body = references === 'none' ? plain : withoutTypes(plain, references);
    if (changes.some(({ repeats }) => repeats?.depth === depth))
      return `function convert(value) { return ${body}; }`;
    return `(value) => ${body.startsWith('{') ? `(${body})` : body}`;
  }

  private ordered<T>(was: T, now: T): [from: T, to: T] {
    return this.side === 'response' ? [now, was] : [was, now];
  }

  private convert(value: string, changes: readonly SidedChange[], depth: number): string {
    const own = changes.filter(
      ({ path, isPresence, repeats }) => path.length === depth && !isPresence && !repeats,
    );
    const inner = new Map<string, { holder: Holder; changes: SidedChange[] }>();
    for (const change of changes.filter((each) => !own.includes(each))) {
      const holder = change.holders!.find((each) => each.depth === depth)!;
      const test = this.testOf(value, holder);
      remember(inner, test, () => ({ holder, changes: [] })).changes.push(change);
    }
    const cases = [...inner].map(([test, each]): Case => [
      test,
      this.inside(value, each.holder, each.changes),
    ]);
    const { was, now } = own.find(({ side }) => side === this.side) ?? own[0] ?? {};
    const [from = ANY, to = ANY] = this.ordered(was, now);
    const always = cases.find(([test]) => test === '')?.[1];
    return own.length === 0
      ? (always ?? choice(cases, value))
      : this.convertValue(value, from, to, own, always === undefined ? cases : [], always);
  }

  /** Empty if the value can be nothing but the holder. */
  private testOf(value: string, { was, now, within }: Holder): string {
    const options = this.from.options(this.ordered(within.was, within.now)[0] ?? ANY);
    return options.length > 1 ? testFor(value, this.ordered(was, now)[0], options) : '';
  }

  private convertValue(
    value: string,
    from: Locked,
    to: Locked,
    changes: readonly SidedChange[],
    inner: readonly Case[],
    body?: string,
  ): string {
    const [sources, targets] = [this.from.options(from), this.to.options(to)];
    const sample = placeholder(to, this.to);
    const isTighter = this.side === 'request' && changes.some(({ kind }) => kind === 'tightened');
    const unmatched = changes.flatMap(({ branch, side }): Case[] =>
      branch && side === this.side
        ? [
            [
              testFor(value, branch, sources),
              /^[{[]/.test(sample) ? `Object(${sample})` : `Object([${sample}])[0]`,
            ],
          ]
        : [],
    );

    const results = sources.map((source): Case => {
      const test = source.type === 'null' ? `${value} === null` : testFor(value, source, []);
      const fitting = targets.filter(({ type }) => takesType(type, source.type));
      const open = fitting.find(({ values }) => !values);
      if (fitting.length === 0) return [test, this.cast(value, source, targets) ?? sample];
      const isNested = source.type === 'object' || source.type === 'array';
      if (open && isNested) {
        const whole = changes.some(({ kind, branch }) => kind === 'retyped' && !branch)
          ? `Object(${value}) ${TODO}`
          : value;
        return [test, isTighter ? fitted(body ?? untyped(value), source, open, true) : (body ?? whole)];
      }
      if (open) return [test, source.type === 'null' ? value : fitted(value, source, open, isTighter)];
      const allowed = fitting.flatMap(({ values }) => values!);
      if (!source.values) return [test, choice([[oneOf(value, allowed), value]], sample)];
      const unknown = source.values.filter((each) => !allowed.includes(each));
      // Each value that the target lacks is paired with one that the source lacks, while there are any.
      const unused = allowed.filter((each) => !source.values!.includes(each));
      const pairs = unknown
        .slice(0, unused.length)
        .map((each, index): Case => [oneOf(value, [each]), `${literal(unused[index])} ${TODO}`]);
      const rest = unknown.slice(unused.length);
      return [test, choice(rest.length > 0 ? [...pairs, [oneOf(value, rest), sample]] : pairs, value)];
    });
    // Null is tested first, and the last case needs no test.
    const ordered = results.toSorted(
      ([left], [right]) => Number(right.endsWith('null')) - Number(left.endsWith('null')),
    );
    const last = ordered.at(-1)?.[1] ?? sample;
    return choice(
      [...unmatched, ...inner, ...new Map(ordered.filter(([, result]) => result !== last))],
      last,
    );
  }

  /** A guess at how a value becomes one of another type. */
  private cast(value: string, source: Option, targets: readonly Option[]): string | undefined {
    const target = targets.find(({ type, values }) => type !== 'null' && !values);
    if (!target || source.type === 'null' || source.type === 'object') return undefined;
    const holds = (list: Option, reader: SchemaReader, { type }: Option): boolean =>
      !list.node.prefixItems &&
      reader.options(list.node.items ?? false).some((item) => item.type === type && !item.values);
    if (source.type === 'array')
      return holds(source, this.from, target)
        ? `(${untyped(value)}[0] ?? ${placeholder(target.node, this.to)})`
        : undefined;
    if (target.type === 'array') return holds(target, this.to, source) ? `[${value}] ${TODO}` : undefined;
    if (isDate(source.node) && isNumeric(target) && !target.node[NATIVE_TYPE])
      return `new Date(${value}).getTime() ${TODO}`;
    if (isDate(target.node)) {
      const text = target.node.format === 'date' ? '.toISOString().slice(0, 10)' : '.toISOString()';
      return isNumeric(source)
        ? `new Date(Number(${value}))${target.node[NATIVE_TYPE] ? '' : text} ${TODO}`
        : undefined;
    }
    if (target.type === 'string') return `String(${value}) ${TODO}`;
    if (!isNumeric(target)) return undefined;
    const number = `Number(${value})${source.type === 'string' ? ' || 0' : ''}`;
    const whole = target.node[NATIVE_TYPE] ? `BigInt(Math.round(${number}))` : `Math.round(${number})`;
    return `${target.type === 'integer' ? whole : `(${number})`} ${TODO}`;
  }

  /** Converts an object or a list by converting the parts of it that changed. */
  private inside(value: string, holder: Holder, changes: readonly SidedChange[]): string {
    const { depth } = holder;
    const { repeats } = changes.find(({ path }) => path.length === depth) ?? {};
    if (repeats)
      return repeats.depth === this.depth ? `Object(convert)(${value})` : `Object(${value}) ${TODO}`;
    const byKey = new Map<string, SidedChange[]>();
    for (const change of changes) remember(byKey, change.path[depth]!, () => []).push(change);
    const [{ node: from }, { node: to }] = this.ordered(holder.was, holder.now);
    if (holder.was.type === 'array') return this.insideList(value, to, byKey, depth);

    const object = untyped(value);
    const members = new Map<string, string>();
    const moves = changes.filter(({ newPath, holders }) => newPath && holders!.at(-1)!.depth === depth);
    let extras = '';
    for (const [name, inner] of byKey) {
      const deeper = inner.filter((change) => !moves.includes(change));
      const values = deeper.filter(({ path, isPresence }) => path.length > depth + 1 || !isPresence);
      const field = memberCode(object, name);
      if (name === EXTRAS && !propertiesOf(holder.was.node).has(name)) {
        const key = `key${depth || ''}`;
        const declared = [...propertiesOf(from).keys()];
        const keys = `Object.keys(${object})${declared.length > 0 ? `.filter((${key}) => !${literal(declared)}.includes(${key}))` : ''}`;
        const converted = values.every(isConvertible)
          ? this.convert(`${object}[${key}]`, values, depth + 1)
          : undefined;
        extras = converted
          ? `, ...Object.fromEntries(${keys}.map((${key}) => [${key}, ${converted}]))`
          : ` ${TODO}`;
        continue;
      }
      const converted = values.length > 0 ? this.convert(field, values, depth + 1) : field;
      const isNeeded = !!to.required?.includes(name) && deeper.length > values.length;
      const absent = isNeeded ? placeholder(to.properties![name]!, this.to) : 'undefined';
      if (!propertiesOf(from).has(name) && deeper.length > values.length) {
        if (propertiesOf(to).has(name)) members.set(name, isNeeded ? absent : `undefined ${TODO}`);
      } else if (from.required?.includes(name) && !isNeeded) {
        if (converted !== field) members.set(name, converted);
      } else if (converted !== field || isNeeded)
        members.set(name, choice([[`${field} === undefined`, absent]], converted));
    }

    for (const [name, code] of this.moved(object, moves, depth)) members.set(name, code);
    const listed = [...members].map(([name, code]) => `, ${keyCode(name)}: ${code}`).join('');
    return `{ ...${object}${extras}${listed} }`;
  }

  /** The members that put renamed fields in their place. A field moves by one level at most. */
  private moved(object: string, changes: readonly SidedChange[], depth: number): Map<string, string> {
    const members = new Map<string, string>();
    const groups = new Map<string, Set<string>>();
    for (const { path, newPath } of changes) {
      const [from, to] = this.ordered(path.slice(depth), newPath!.slice(depth));
      const source = from.reduce((code, name, index) => memberCode(code, name, index > 0), object);
      members.set(from[0]!, 'undefined');
      if (to.length === 1) members.set(to[0]!, source);
      else remember(groups, to[0]!, () => new Set<string>()).add(`${keyCode(to[1]!)}: ${source}`);
    }
    for (const [name, fields] of groups) members.set(name, `{ ${[...fields].join(', ')} }`);
    return members;
  }

  private insideList(
    value: string,
    to: LockedNode,
    byKey: ReadonlyMap<string, SidedChange[]>,
    depth: number,
  ): string {
    const [item, index] = [`item${depth || ''}`, `index${depth || ''}`];
    const convert = (key: string): string => {
      const changes = (byKey.get(key) ?? []).filter(isConvertible);
      return changes.length > 0 ? this.convert(item, changes, depth + 1) : item;
    };
    const items = `[...${untyped(value)}]`;
    if (!to.prefixItems) return `${items}.map((${item}) => ${convert(EACH).replace(/^\{[^]*/, '($&)')})`;
    const cases = to.prefixItems.flatMap((_, at): Case[] =>
      convert(String(at)) === item ? [] : [[`${index} === ${at}`, convert(String(at))]],
    );
    const cut = to.items === false ? `.slice(0, ${to.prefixItems.length})` : '';
    return cases.length > 0
      ? `Object(${items}${cut}.map((${item}, ${index}) => ${choice(cases, item)}))`
      : `Object(${items}${cut}) ${TODO}`;
  }
}
