import { EACH } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { remember } from '../../../values.js';
import { keyCode, literal, memberCode, pathCode, sampleOf, schemaCode } from './code.js';
import type { SchemaChange } from '../compare/schema-change.js';
import type { Contract, Locked } from '../lock/lock.js';
import { ANY, propertiesOf, SchemaReader, takesType, type Option } from '../lock/schema-reader.js';

export interface SidedChange extends SchemaChange {
  readonly side: Side;
}

const TODO = '/* TODO */';
const CASTS = { string: 'String(value)', integer: 'Math.round(Number(value))', number: 'Number(value)' };

/** Code that brings a value within a schema's bounds, as far as cutting it does. */
function clamping(options: readonly Option[]): string {
  const [option, ...others] = options;
  if (!option || others.length > 0) return 'value';
  const { minimum, maximum, maxLength, maxItems } = option.node;
  const length = maxLength ?? maxItems;
  if (length !== undefined) return `value.slice(0, ${literal(length)})`;
  const raised = minimum === undefined ? 'value' : `Math.max(value, ${literal(minimum)})`;
  return maximum === undefined ? raised : `Math.min(${raised}, ${literal(maximum)})`;
}

/** Where `retype` or `convert` must restore the locked schema; undefined if a verb for the one field will do. */
export function anchorOf({
  kind,
  path,
  reach,
  was,
  now,
  isPresence,
}: SchemaChange): readonly string[] | undefined {
  if (reach !== undefined || !isPresence) return path.slice(0, reach);
  const hasVerb =
    kind === 'renamed' || (kind === 'required' && !was) || (kind === 'removed' && !now && path.length === 1);
  return hasVerb ? undefined : path.slice(0, -1);
}

/** Writes the verbs that give a model its locked shape again. Where only its author knows a value, they say TODO. */
export class Mender {
  private readonly was: SchemaReader;
  private readonly now: SchemaReader;
  private readonly isClosed: boolean;

  constructor(
    locked: Contract,
    current: Contract,
    private readonly lockedName: string,
    private readonly changes: readonly SidedChange[],
    sides: readonly Side[],
  ) {
    const side = sides.includes('response') ? 'response' : 'request';
    this.was = new SchemaReader(locked, side);
    this.now = new SchemaReader(current, side);
    this.isClosed = sides.length === 1 || locked.models.get(lockedName)?.request === undefined;
  }

  /** Renames come first, since every other path is in the locked names; then the deepest, since a retype hides what is in it. */
  verbs(): string[] {
    const renames = new Map<string, number>();
    const fields = new Set<string>();
    const anchors = new Map<string, SidedChange[]>();
    for (const change of this.changes.filter(({ breaks }) => breaks)) {
      const { path, newPath } = change;
      const anchor = anchorOf(change);
      if (anchor) remember(anchors, JSON.stringify(anchor), () => []).push(change);
      else if (!newPath) fields.add(this.fieldVerb(change));
      else
        renames.set(`rename(${pathCode(newPath)}, ${pathCode(path)})`, Math.min(path.length, newPath.length));
    }
    return [
      ...[...renames].sort(([, left], [, right]) => left - right).map(([verb]) => verb),
      ...fields,
      ...[...anchors]
        .map(([key, changes]) => ({ path: JSON.parse(key) as string[], changes }))
        .sort((left, right) => right.path.length - left.path.length)
        .map(({ path, changes }) => this.mapValues(path, changes) ?? this.retype(path, changes)),
    ];
  }

  private sample(schema: Locked | undefined, reader: SchemaReader): string {
    return `${literal(sampleOf(schema ?? ANY, reader))} ${TODO}`;
  }

  private schema(schema: Locked): string {
    return schemaCode(schema, this.was, this.now, this.isClosed);
  }

  private lockedAt(path: readonly string[]): Locked {
    return path.reduce((schema: Locked, key) => {
      const nodes = this.was.options(schema).map(({ node }) => node);
      const inner = nodes.map((node) => (key === EACH && node.items) || propertiesOf(node).get(key));
      return inner.find(Boolean) ?? ANY;
    }, this.was.get(this.lockedName));
  }

  private fieldVerb({ path, was, now, wasRequired }: SchemaChange): string {
    if (!was) return `without(${pathCode(path)}, { default: ${this.sample(now, this.now)} })`;
    const { computed, ...field } = this.lockedAt(path) || was;
    const isRequired = wasRequired && !field.writeOnly;
    const value = isRequired ? `(${this.sample(field, this.was)})` : `undefined ${TODO}`;
    return `had(${literal(path[0])}, ${this.schema(field)}, (newer) => ${value}${isRequired ? '' : ', { optional: true }'})`;
  }

  /** Each new value stands for one that went, or else for the first that there was. */
  private mapValues(path: readonly string[], breaks: readonly SchemaChange[]): string | undefined {
    const [{ was, now }] = breaks as [SchemaChange];
    const isPlain = breaks.every(({ values, reach }) => values && reach === undefined);
    if (!isPlain || !was || !now || !was.enum || !now.enum) return undefined;
    const came = now.enum.filter((value) => value !== null && !was.enum!.includes(value));
    const gone = was.enum.filter((value) => value !== null && !now.enum!.includes(value));
    const values = [...was.enum, ...now.enum].filter((value) => value !== null);
    const isRespelling = breaks.every((each) =>
      each.values!.every((value) => [...came, ...gone].includes(value)),
    );
    if (!isRespelling || came.length < gone.length || values.some((value) => typeof value !== 'string'))
      return undefined;
    const pairs = came.map(
      (value, index) => `${keyCode(String(value))}: ${literal(gone[index] ?? values[0])}`,
    );
    return `mapValues(${pathCode(path)}, { ${pairs.join(', ')} ${TODO} })`;
  }

  private retype(path: readonly string[], breaks: readonly SidedChange[]): string {
    const locked = this.lockedAt(path);
    const converter = (side: Side): string => {
      const own = breaks.filter((change) => change.side === side || change.kind === 'retyped');
      const isWithinReach = breaks.every(({ reach }) => reach === undefined);
      if (!isWithinReach) return `(value) => value ${TODO}`;
      const fields = own.filter(({ isPresence }) => isPresence);
      // A value that went is none that a response could hold.
      const whole = own.filter(
        ({ isPresence, kind }) => !isPresence && (side === 'request' || kind !== 'enum-value-removed'),
      );
      if (fields.length > 0) return `(value) => ${this.filling(fields, side, locked)}`;
      const [first = 'value', ...more] = new Set(whole.map((change) => this.converting(change, side)));
      return `(value) => ${more.reduce((inner, outer) => `((value) => ${outer})(${inner})`, first)}`;
    };
    const rest = `${this.schema(locked)}, { down: ${converter('response')}, up: ${converter('request')} }`;
    return path.length === 0 ? `convert(${rest})` : `retype(${pathCode(path)}, ${rest})`;
  }

  /** An object with the fields that its reader needs. */
  private filling(fields: readonly SchemaChange[], side: Side, locked: Locked): string {
    const members = fields.flatMap(({ kind, path, was, now, wasRequired }) => {
      const name = path.at(-1)!;
      if (kind === 'removed' && side === 'request') return [];
      const value = side === 'response' ? this.sample(was, this.was) : this.sample(now, this.now);
      if (kind === 'removed') return `${keyCode(name)}: ${wasRequired ? value : `undefined ${TODO}`}`;
      return `${keyCode(name)}: ${memberCode('value', name)} ?? ${value}`;
    });
    if (members.length === 0) return 'value';
    const object = `({ ...value, ${members.join(', ')} })`;
    return this.was.options(locked).length > 1 ? `value && ${object}` : object;
  }

  /** A value of one schema as a value of the other. */
  private converting({ kind, was = ANY, now = ANY, values }: SchemaChange, side: Side): string {
    const [from, to] =
      side === 'response'
        ? [this.now.options(now), this.was.options(was)]
        : [this.was.options(was), this.now.options(now)];
    const sample = side === 'response' ? this.sample(was, this.was) : this.sample(now, this.now);
    if (kind === 'nullable') return `value ?? (${sample})`;
    if (values)
      return `(${values.map((value) => `value === ${literal(value)}`).join(' || ')} ? ${sample} : value)`;
    if (kind === 'tightened') return `${clamping(to)} ${TODO}`;
    const [source, target] = [from, to].map((options) => options.filter(({ type }) => type !== 'null'));
    if (source!.every((option) => target!.some(({ type }) => takesType(type, option.type))))
      return `value ${TODO}`;

    const [{ type, values: listed } = { type: 'null' }] = target!;
    const isScalar = source!.every((option) => option.type in CASTS);
    const cast =
      isScalar && type in CASTS && !listed
        ? `${CASTS[type as keyof typeof CASTS]} ${TODO}`
        : type === 'array' && isScalar
          ? `[value] ${TODO}`
          : `(${sample})`;
    const passesNull = from.length > source!.length && to.length > target!.length;
    return passesNull ? `(value === null ? null : ${cast})` : cast;
  }
}
