import { type Keys } from '../../keys.js';
import { EACH, keysOf, type FieldPath } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import {
  getField,
  isList,
  isPlainObject,
  remember,
  sameValue,
  setField,
  valueAt,
  type Fields,
} from '../../../values.js';
import type { TrialContext } from './context.js';
import { modelOf } from './samples.js';
import type { Converter } from '../../../edits/conversion.js';
import type { TrialVerb } from './verbs.js';

/** Stands where a value cannot be known: the output of a converter that is not run, or that failed. */
export class Unknown {
  constructor(
    readonly failure?: { readonly verb: TrialVerb; readonly thrown: unknown; readonly lacksContext: boolean },
  ) {}
}

/** Stands for a field that was in the model when a sample was recorded, and that a converter must no longer read. */
export class Gone {
  constructor(readonly field: string) {}
}

/** Marks the key that `lookUp` gives. `check` has no database, so it never calls `load`. */
export const LOOKED_UP = '$lookUp';

const keysIn = (path: FieldPath | undefined): Keys => (path === undefined ? [] : keysOf(path));

/** A copy in which `change` has replaced each value at `keys`. It is not called where the parent is absent. */
function updated(value: unknown, [key, ...rest]: Keys, change: (value: unknown) => unknown): unknown {
  if (key === undefined) return change(value);
  if (key === EACH && isList(value)) return value.map((item) => updated(item, rest, change));
  if (!isPlainObject(value) || key === EACH) return value;
  const copy = { ...value };
  setField(copy, key, updated(getField(value, key), rest, change));
  return copy;
}

/** A copy with `field` at `keys`, and with any objects that are needed on the way there. */
function withValue(holder: unknown, [key, ...rest]: Keys, field: unknown): unknown {
  if (key === undefined) return field;
  if (holder instanceof Unknown || (field === undefined && !isPlainObject(holder))) return holder;
  const copy = isPlainObject(holder) ? { ...holder } : {};
  setField(copy, key, withValue(getField(holder, key), rest, field));
  return copy;
}

function moved(value: unknown, from: Keys, to: Keys): unknown {
  const shared = from.slice(0, from.lastIndexOf(EACH) + 1);
  const [source, target] = [from.slice(shared.length), to.slice(shared.length)];
  return updated(value, shared, (holder) => {
    const onTheWay = source.map((_, depth) => valueAt(holder, source.slice(0, depth + 1)));
    if (onTheWay.at(-1) !== undefined)
      return withValue(withValue(holder, source, undefined), target, onTheWay.at(-1));
    const unknown = onTheWay.find((part) => part instanceof Unknown);
    return unknown ? withValue(holder, target, unknown) : holder;
  });
}

export function unknownsIn(value: unknown): Unknown[] {
  if (value instanceof Unknown) return [value];
  if (isList(value)) return value.flatMap(unknownsIn);
  return isPlainObject(value) && modelOf(value) === undefined ? Object.values(value).flatMap(unknownsIn) : [];
}

/**
 * Runs the verbs of one step on a sample, and notes what the converters read. The compiled code cannot do this
 * job: a sample may lack required fields, the locked verbs have to run too, and one converter that fails must not
 * hide what the others do. Nested models stay as they are.
 */
export class Trial {
  /** For each converter, the top-level fields that it read or wrote besides those that its verb names. */
  readonly touched = new Map<TrialVerb, Set<string>>();
  /** For each nested model, the fields that a converter read. */
  readonly nestedReads = new Map<string, Set<string>>();
  /** Each `had` whose `up` gave a field. */
  readonly writers = new Set<TrialVerb>();
  readonly goneReads: { readonly verb: TrialVerb; readonly field: string }[] = [];
  private readonly originals = new WeakMap<object, unknown>();

  constructor(private readonly context: TrialContext) {}

  /** A response goes down through the verbs, and a request up. */
  run(all: readonly TrialVerb[], value: unknown, side: Side): unknown {
    const isRestored = (hiding: TrialVerb, index: number): boolean =>
      hiding.verb === 'without' &&
      all.slice(index).some(({ verb, path }) => verb === 'restore' && sameValue(path, hiding.path));
    const verbs = all.filter((verb, index) => !isRestored(verb, index));
    return side === 'response'
      ? verbs.reduce((newer, verb) => this.down(verb, newer), value)
      : verbs.reduceRight((older, verb) => this.up(verb, older), value);
  }

  private down(verb: TrialVerb, value: unknown): unknown {
    const keys = keysIn(verb.path);
    switch (verb.verb) {
      case 'rename':
        return moved(value, keys, keysIn(verb.to));
      case 'without':
        return updated(value, keys, () => undefined);
      case 'had':
      case 'lookUp':
        return this.inHolder(value, keys, (holder, name) => {
          const result = this.call(verb, verb.converters?.down, holder, keys.length === 1);
          const isKey = verb.verb === 'lookUp' && result !== undefined && !(result instanceof Unknown);
          return withValue(holder, [name], isKey ? { [LOOKED_UP]: result } : result);
        });
      case 'replace':
        return this.replaced(verb, value, verb.newer!, verb.older!, verb.converters?.down);
      default:
        return this.mapped(verb, value, verb.values, verb.converters?.down);
    }
  }

  private up(verb: TrialVerb, value: unknown): unknown {
    const keys = keysIn(verb.path);
    switch (verb.verb) {
      case 'rename':
        return moved(value, keysIn(verb.to), keys);
      case 'without':
        return updated(value, keys, () => verb.default);
      case 'defaulted':
        return updated(value, keys, (field) => (field === undefined ? verb.default : field));
      case 'had':
      case 'lookUp':
        return this.inHolder(value, keys, (holder, name) => {
          const [field, up] = [getField(holder, name), verb.converters?.up];
          const result = field === undefined || !up ? {} : this.call(verb, up, field);
          if (result instanceof Unknown) return withValue(holder, [name], result);
          for (const written of Object.keys(result ?? {})) {
            this.writers.add(verb);
            if (keys.length === 1) this.touch(verb, written);
          }
          return { ...(withValue(holder, [name], undefined) as Fields), ...(result as Fields) };
        });
      case 'replace':
        return this.replaced(verb, value, verb.older!, verb.newer!, verb.converters?.up);
      default:
        return this.mapped(verb, value, verb.back, verb.converters?.up);
    }
  }

  /** `mapValues`, `retype` and `convert`. The other verbs that end up here change nothing in this direction. */
  private mapped(verb: TrialVerb, value: unknown, table: Fields | undefined, converter?: Converter): unknown {
    if (!table && verb.verb !== 'retype' && verb.verb !== 'convert') return value;
    return updated(value, keysIn(verb.path), (field) => {
      if (field === undefined || field instanceof Gone) return field;
      if (!table) return this.call(verb, converter, field);
      const text = typeof field === 'object' && field !== null ? undefined : `${field as string}`;
      return text !== undefined && Object.hasOwn(table, text) ? table[text] : field;
    });
  }

  private replaced(
    verb: TrialVerb,
    value: unknown,
    from: readonly FieldPath[],
    to: readonly FieldPath[],
    converter?: Converter,
  ): unknown {
    const nameOf = (path: FieldPath): string => keysOf(path).at(-1)!;
    return this.inHolder(value, keysOf(verb.newer![0]!), (holder) => {
      const inputs: Fields = {};
      const result = { ...holder };
      for (const name of from.map(nameOf)) {
        setField(inputs, name, getField(holder, name));
        setField(result, name, undefined);
      }
      if (Object.keys(inputs).length === 0) return holder;
      const outputs = this.call(verb, converter, inputs);
      for (const name of to.map(nameOf))
        setField(result, name, outputs instanceof Unknown ? outputs : getField(outputs, name));
      return result;
    });
  }

  private inHolder(value: unknown, keys: Keys, change: (holder: Fields, name: string) => unknown): unknown {
    return updated(value, keys.slice(0, -1), (holder) =>
      isPlainObject(holder) ? change(holder, keys.at(-1)!) : holder,
    );
  }

  private touch(verb: TrialVerb, name: string): void {
    remember(this.touched, verb, () => new Set<string>()).add(name);
  }

  private call(verb: TrialVerb, converter: Converter | undefined, input: unknown, isRoot = false): unknown {
    if (!converter) return new Unknown();
    const met: Unknown[] = [];
    const watch = (value: unknown, isTop = false): unknown => {
      if (value instanceof Unknown) return void met.push(value);
      if (isList(value)) return value.map((item) => watch(item));
      if (!isPlainObject(value)) return value instanceof Date ? new Date(value) : value;
      const model = modelOf(value);
      const watched = {};
      for (const [name, field] of Object.entries(value)) {
        const get = (): unknown => {
          if (field instanceof Gone) return void this.goneReads.push({ verb, field: field.field });
          if (isTop) this.touch(verb, name);
          if (model !== undefined) remember(this.nestedReads, model, () => new Set<string>()).add(name);
          return watch(field);
        };
        Object.defineProperty(watched, name, { get, enumerable: !(field instanceof Gone) });
      }
      if (model !== undefined) this.originals.set(watched, value);
      return watched;
    };

    this.context.wasMissed = false;
    try {
      const result = this.unwatched(converter(watch(input, isRoot), this.context.value));
      return met[0] ?? result;
    } catch (thrown) {
      return met[0] ?? new Unknown({ verb, thrown, lacksContext: this.context.wasMissed });
    }
  }

  private unwatched(value: unknown): unknown {
    if (isList(value)) return value.map((item) => this.unwatched(item));
    if (Number.isNaN(value instanceof Date ? value.getTime() : value)) throw new Error('it gave NaN');
    if (!isPlainObject(value)) return value;
    if (this.originals.has(value)) return this.originals.get(value);
    const copy: Fields = {};
    for (const [name, field] of Object.entries(value)) setField(copy, name, this.unwatched(field));
    return copy;
  }
}
