import { EACH } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { remember } from '../../../values.js';
import { EXTRAS, type Container, type SidedChange } from '../compare/schema-change.js';
import type { Locked, LockedNode } from '../lock/lock.js';
import { ANY, propertiesOf, takesType, type SchemaReader } from '../lock/schema-reader.js';
import { keyCode, literal, memberCode, placeholder, TODO } from './code.js';
import {
  cast,
  choice,
  fitted,
  hasDateFormat,
  equalsAny,
  testFor,
  untyped,
  withoutTypes,
  type Case,
} from './expressions.js';

/** False if a whole element of a tuple, or all the values of a map, came or went. */
const isConvertible = ({ was, now, repeats }: SidedChange): boolean => !!(was ?? now ?? repeats);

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
    const inner = new Map<string, { holder: Container; changes: SidedChange[] }>();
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

  /** Code that tests for the branch in which the change lies. Empty if there is no other branch. */
  private testOf(value: string, { was, now, within }: Container): string {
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
      if (fitting.length === 0) return [test, cast(value, source, targets, this.from, this.to) ?? sample];
      const isNested = source.type === 'object' || source.type === 'array';
      if (open && isNested) {
        const whole = changes.some(({ kind, branch }) => kind === 'retyped' && !branch)
          ? `Object(${value}) ${TODO}`
          : value;
        return [test, isTighter ? fitted(body ?? untyped(value), source, open, true) : (body ?? whole)];
      }
      if (open) return [test, source.type === 'null' ? value : fitted(value, source, open, isTighter)];
      const allowed = fitting.flatMap(({ values }) => values!);
      if (hasDateFormat(source.node)) return [test, sample];
      if (!source.values) return [test, choice([[equalsAny(value, allowed), value]], sample)];
      const unknown = source.values.filter((each) => !allowed.includes(each));
      // Each value that the target lacks is paired with one that the source lacks, while there are any.
      const unused = allowed.filter((each) => !source.values!.includes(each));
      const pairs = unknown
        .slice(0, unused.length)
        .map((each, index): Case => [equalsAny(value, [each]), `${literal(unused[index])} ${TODO}`]);
      const rest = unknown.slice(unused.length);
      return [test, choice(rest.length > 0 ? [...pairs, [equalsAny(value, rest), sample]] : pairs, value)];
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

  /** Converts an object or a list by converting the parts of it that changed. */
  private inside(value: string, holder: Container, changes: readonly SidedChange[]): string {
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
