import type { Context } from '../model/types/model.js';
import type { Converter, Edit } from '../edits/edit.js';
import {
  fieldOf,
  fieldsOf,
  resolve,
  type Definition,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { getField, isList, isRecord, remember, setField, unwrap, type Fields, type Path } from '../values.js';
import type { Compiler } from '../compile/compiler.js';
import { converterFault } from '../compile/fault.js';
import { narrowed } from '../edits/plan.js';
import { checkResult } from '../compile/runtime.js';

/** What is known of an object or a list, and of every copy of it along the chain. */
interface Trail {
  /** By union as first declared, the branch that the value is in. */
  readonly branches: Map<UnionShape, number>;
  /** For each element of an incoming list, the index of its stored counterpart, or -1. */
  matches?: readonly number[];
  /** It is the resource itself, and so the same thing in whichever branch of its union. */
  isResource?: boolean;
  /** The defaults of hidden fields that have no stored value, each at the place that the field has reached. */
  defaults?: readonly { readonly path: readonly string[]; readonly make: () => unknown }[];
}

/** The stored value of one update, as each step on the way down sees it. */
export class Stored {
  private readonly trails = new WeakMap<object, Trail>();
  private readonly unwrapped = new WeakMap<object, unknown>();
  private readonly views = new Map<Definition, Map<unknown, readonly unknown[]>>();

  constructor(
    readonly compiler: Compiler,
    readonly context: Context,
  ) {}

  /** The value before the first edit and after each. Models nested in it stay in their newest shape. */
  viewsOf(definition: Definition, stored: unknown): readonly unknown[] {
    return remember(
      remember(this.views, definition, () => new Map<unknown, readonly unknown[]>()),
      stored,
      () => {
        const views = [stored];
        for (const edit of this.compiler.stage(definition).edits) views.push(this.down(edit, views.at(-1)));
        return views;
      },
    );
  }

  /** `toJSON` runs once for an object, so that its parts keep their identity. */
  contents(value: unknown): unknown {
    return isRecord(value) && 'toJSON' in value
      ? remember(this.unwrapped, value, () => unwrap(value))
      : value;
  }

  record(value: unknown): Fields | undefined {
    const contents = this.contents(value);
    return isRecord(contents) && !(contents instanceof Date) ? contents : undefined;
  }

  list(value: unknown): readonly unknown[] {
    const contents = this.contents(value);
    return isList(contents) ? contents : [];
  }

  field(value: unknown, name: string): unknown {
    return getField(this.record(value), name);
  }

  pick(value: unknown, names: Iterable<string>): Fields {
    const picked: Fields = {};
    for (const name of names) setField(picked, name, this.field(value, name));
    return picked;
  }

  trail(value: unknown): Trail {
    const create = (): Trail => ({ branches: new Map() });
    return typeof value === 'object' && value !== null ? remember(this.trails, value, create) : create();
  }

  /** Makes `copy` known by what is known of `original`. */
  follow<T extends object>(original: unknown, copy: T): T {
    const trail = this.trails.get(original as object);
    if (trail) this.trails.set(copy, trail);
    return copy;
  }

  /** A plain copy with `changes`. It has the declared getters of a class instance as fields. */
  copy(value: unknown, shape?: ValueShape, changes: Iterable<readonly [string, unknown]> = []): Fields {
    const record = this.record(value) ?? {};
    const copy = { ...record };
    if (shape && (record !== value || Object.getPrototypeOf(record) !== Object.prototype)) {
      // What `toJSON` leaves out, such as a password's hash, is stored all the same.
      for (const name of fieldsOf(shape).keys())
        if (!Object.hasOwn(copy, name)) setField(copy, name, getField(record, name) ?? getField(value, name));
    }
    for (const [name, inner] of changes) setField(copy, name, inner);
    return this.follow(value, copy);
  }

  /** Edits put the fields that they touch last, which would reshuffle a stored document at each update. */
  inOrderOf(original: unknown, value: unknown): unknown {
    const isPlain = isRecord(value) && Object.getPrototypeOf(value) === Object.prototype;
    if (value === original || !isPlain || !isRecord(original)) return value;
    return this.follow(value, this.pick(value, [...Object.keys(original), ...Object.keys(value)]));
  }

  /** A copy with `inner` at `path`, and with the objects on the way if it needs them. */
  put(value: unknown, [name, ...rest]: readonly string[], inner: unknown, shape?: Shape): unknown {
    if (name === undefined) return inner;
    if (inner === undefined && !this.record(value)) return value;
    const object = shape && (resolve(shape) as ValueShape);
    return this.copy(value, object, [
      [
        name,
        this.put(
          this.field(value, name),
          rest,
          inner,
          rest.length > 0 ? object?.fields?.get(name) : undefined,
        ),
      ],
    ]);
  }

  at(value: unknown, path: readonly string[]): unknown {
    return path.reduce((parent, name) => this.field(parent, name), value);
  }

  /** The branch that a stored value is in, picked once, before any step has changed it. */
  branchOf(union: UnionShape, value: unknown): number {
    const original = union.original ?? union;
    return remember(this.trail(value).branches, original, () =>
      this.compiler.newestPicker.pick(original, value),
    );
  }

  /** Runs a user's function on the declared fields of `input`. */
  convert(
    converter: Converter,
    where: string,
    shape: Shape,
    input: unknown,
    givesFields: boolean,
    path: Path = [],
  ): unknown {
    const object =
      shape.kind === 'value' && shape.fields && this.record(input) ? this.copy(input, shape) : undefined;
    const argument = object
      ? this.pick(
          object,
          Object.keys(object).filter((name) => fieldOf(shape as ValueShape, name)),
        )
      : this.contents(input);
    try {
      const result = converter(argument, this.context);
      checkResult(result, givesFields);
      return result;
    } catch (error) {
      const place = path.map(String);
      throw converterFault(error, { at: place, from: place, name: where });
    }
  }

  private down(edit: Edit, value: unknown): unknown {
    if (value === undefined) return value;
    if (edit.kind === 'map') return this.convert(edit.down, edit.where, edit.newer, value, false);
    if (edit.kind === 'branches') {
      const inner = edit.inners[this.branchOf(edit.newer, value)];
      return inner ? this.down(inner, value) : value;
    }
    if (edit.kind === 'items') {
      return isList(this.contents(value))
        ? this.follow(
            value,
            this.list(value).map((item) => this.down(edit.inner, item)),
          )
        : value;
    }
    if (!this.record(value)) return value;

    switch (edit.kind) {
      case 'field':
        return this.copy(value, edit.newer, [
          [edit.name, this.down(edit.inner, this.field(value, edit.name))],
        ]);
      case 'drop':
        return this.copy(value, edit.newer, [[edit.name, undefined]]);
      case 'add':
        return this.copy(value, edit.newer, [
          [edit.name, this.convert(edit.down, edit.where, edit.newer, value, false)],
        ]);
      case 'move': {
        const taken = this.put(value, edit.from, undefined, edit.newer);
        const cleared = this.put(taken, edit.to.slice(0, edit.existing + 1), undefined, edit.older);
        return this.put(cleared, edit.to, this.at(value, edit.from));
      }
      case 'replace': {
        const inputs = this.pick(value, edit.newerNames);
        const outputs =
          Object.keys(inputs).length > 0
            ? this.convert(edit.down, edit.where, narrowed(edit.newer, edit.newerNames), inputs, true)
            : {};
        const removed = edit.newerNames.map((name) => [name, undefined] as const);
        return this.copy(value, edit.newer, [
          ...removed,
          ...edit.olderNames.map((name) => [name, this.field(outputs, name)] as const),
        ]);
      }
    }
  }
}

/** Equal, where two instances of a class count as different: their state may be hidden. */
export function isUnchanged(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (left instanceof Date && right instanceof Date) return left.getTime() === right.getTime();
  if (isList(left) && isList(right))
    return left.length === right.length && left.every((item, index) => isUnchanged(item, right[index]));
  if (![left, right].every((value) => isRecord(value) && Object.getPrototypeOf(value) === Object.prototype))
    return false;
  const names = new Set([...Object.keys(left as Fields), ...Object.keys(right as Fields)]);
  return [...names].every((name) => isUnchanged(getField(left, name), getField(right, name)));
}
