import {
  COMPUTED,
  extraOf,
  fieldOf,
  fieldsOf,
  flagged,
  isRequired,
  itemOf,
  keyOf,
  type Definition,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../../schema/shape.js';
import {
  canonical,
  getField,
  isList,
  pointerOf,
  remember,
  setField,
  type Fields,
  type Path,
} from '../../values.js';
import { fault } from '../fault.js';
import { toWire } from '../runtime.js';
import { matchElements } from './match.js';
import type { Cleared } from './merge-patch.js';
import type { Origin } from './origin.js';
import { isUnchanged, type Stored } from './stored.js';

export const TOO_LARGE = 'is an integer too large to be read exactly. Send one within ±9007199254740991';

/** A stored value and an incoming one of the same shape. */
export interface Pair {
  readonly stored: unknown;
  readonly incoming: unknown;
  /** In the client's version. */
  readonly path: Path;
  /** Set for a converter's result, whose nested models are in their newest shape already. */
  readonly converted?: {
    /** What the converter makes of the stored value's own older form: where `incoming` equals it, nothing was edited. */
    readonly unedited: unknown;
  };
}

function refuse(detail: string, path: Path): never {
  throw fault(detail, { at: [], from: path.map(String) });
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/**
 * Lays an incoming value over a stored one, within one version. What the client cannot write is
 * kept, and whatever it left as it was sent comes back as the very object that is stored.
 */
export class Reconciler {
  /** Nested models that are done, and that a converter may hand on. */
  private readonly finished = new WeakSet<object>();

  constructor(
    private readonly stored: Stored,
    private readonly cleared: Cleared | undefined,
    private readonly origin: Origin | undefined,
    private readonly updateModel: (definition: Definition, pair: Pair) => unknown,
  ) {}

  merge(shape: Shape, pair: Pair): unknown {
    const { stored, incoming, converted } = pair;
    if (
      converted &&
      (incoming === stored || isUnchanged(incoming, converted.unedited)) &&
      incoming !== undefined &&
      stored !== undefined
    )
      return stored;
    if (incoming === undefined) return undefined;
    if (shape.kind === 'ref') return this.reference(shape.target, pair);
    if (shape.kind === 'union') return this.union(shape, pair);
    if (isList(incoming)) return this.list(shape, pair, incoming);
    if (this.stored.record(incoming)) return this.object(shape, pair);

    const sent = toWire(this.stored.contents(stored), shape.keywords.format);
    if (
      sent === incoming ||
      (typeof incoming === 'bigint' && typeof sent === 'number' && String(sent) === String(incoming))
    )
      return stored;
    return typeof incoming === 'bigint' && !converted ? refuse(TOO_LARGE, pair.path) : incoming;
  }

  /** The fields that two branches of one schema have in common, which a change of branch keeps. */
  shared(from: Shape | undefined, to: Shape, stored: unknown): Fields | undefined {
    if (from?.kind !== 'value' || to.kind !== 'value' || !this.stored.record(stored)) return undefined;
    const [before, after] = [fieldsOf(from), fieldsOf(to)];
    const common = [...before.keys()].filter((name) => before.get(name) === after.get(name));
    const undeclared = Object.keys(this.stored.record(stored)!).filter(
      (name) => !before.has(name) && !after.has(name),
    );
    return common.length > 0 ? this.stored.pick(stored, [...common, ...undeclared]) : undefined;
  }

  private reference(target: Definition, pair: Pair): unknown {
    const { incoming, converted } = pair;
    if (this.finished.has(incoming as object)) return incoming;
    const shape: Shape = { kind: 'ref', target, keywords: {} };
    // Another customer in the same place must not inherit this one's hidden fields.
    const [before, after] =
      target.isModel && pair.path.length > 0
        ? [this.storedKey(shape, pair.stored, !!converted), this.key(shape, incoming, !!converted, true)]
        : [];
    const own =
      before !== undefined && after !== undefined && before !== after ? { ...pair, stored: undefined } : pair;
    const result = converted ? this.merge(target.shape, own) : this.updateModel(target, own);
    if (target.isModel && typeof result === 'object' && result !== null) this.finished.add(result);
    return result;
  }

  private union(shape: UnionShape, pair: Pair): unknown {
    const { compiler } = this.stored;
    const before = pair.stored === undefined ? -1 : this.stored.branchOf(shape, pair.stored);
    const picked = (pair.converted ? compiler.newestPicker : compiler.versionPicker).pick(
      shape,
      pair.incoming,
      before,
    );
    const branch = shape.branches[picked];
    if (!branch) return pair.incoming;
    const kept = picked === before ? pair.stored : this.shared(shape.branches[before], branch, pair.stored);
    const result = this.merge(
      branch,
      picked === before
        ? pair
        : { ...pair, stored: kept, converted: pair.converted && { unedited: undefined } },
    );
    this.stored.trail(result).branches.set(shape.original ?? shape, picked);
    return result;
  }

  private object(shape: ValueShape, pair: Pair): unknown {
    const { path, converted } = pair;
    const incoming = this.stored.copy(pair.incoming, shape);
    const cleared = this.cleared?.get(pair.incoming as object);
    const isStored = !!this.stored.record(pair.stored);
    const stored = this.stored.copy(pair.stored, shape);
    const result: Fields = {};
    let isSame = isStored;

    for (const name of new Set([
      ...Object.keys(stored),
      ...fieldsOf(shape).keys(),
      ...Object.keys(incoming),
    ])) {
      const field = fieldsOf(shape).get(name) ?? extraOf(shape, name);
      const [before, sent] = [getField(stored, name), getField(incoming, name)];
      const unedited = converted && this.stored.field(converted.unedited, name);
      const isUnseen = converted
        ? isStored && !!this.stored.record(converted.unedited) && unedited === undefined
        : false;
      const keeps =
        !field ||
        flagged(field, 'readOnly') ||
        (!!this.origin &&
          isStored &&
          !converted &&
          this.staysBlank(this.origin, field, [...path, name], before)) ||
        (sent === undefined &&
          (isUnseen || flagged(field, COMPUTED) || (flagged(field, 'writeOnly') && !cleared?.has(name))));
      const value = keeps
        ? before
        : this.merge(field, {
            stored: before,
            incoming: sent,
            path: converted ? path : [...path, name],
            converted: converted && { unedited },
          });
      if (
        value === undefined &&
        !converted &&
        isRequired(shape, name, 'request') &&
        (!isStored || cleared?.has(name))
      )
        refuse('is required', [...path, name]);
      setField(result, name, value);
      isSame &&= value === before;
    }
    return isSame ? pair.stored : result;
  }

  /** A blank that stands where the client was sent one changes nothing, whichever kind of blank is stored. */
  private staysBlank(origin: Origin, field: Shape, path: Path, before: unknown): boolean {
    if (!origin.isBlank(path)) return false;
    const slot = this.stored.compiler.nestedSlot(field, 'value');
    return (
      before === undefined ||
      !!attempt(() => origin.withoutBlanks(path, slot.run(before, this.stored.context)) === undefined)
    );
  }

  private list(shape: ValueShape, pair: Pair, incoming: readonly unknown[]): unknown {
    const { path, converted } = pair;
    const stored = this.stored.list(pair.stored);
    const aligned =
      converted && isList(converted.unedited) && converted.unedited.length === stored.length
        ? converted.unedited
        : undefined;
    const fixed = Math.min(shape.tuple?.length ?? 0, incoming.length);
    const matches = [
      // A tuple's positions are its names.
      ...Array.from({ length: fixed }, (_, index) => index),
      ...this.match(
        itemOf(shape, fixed),
        (aligned ?? stored).slice(fixed),
        incoming.slice(fixed),
        !!converted,
        [...path, fixed],
      ).map((match) => (match < 0 ? match : match + fixed)),
    ];
    const result = incoming.map((item, index) => {
      const match = matches[index]!;
      return this.merge(itemOf(shape, index), {
        stored: stored[match],
        incoming: item,
        path: converted ? path : [...path, index],
        converted: converted && { unedited: aligned?.[match] },
      });
    });
    const isSame =
      isList(this.stored.contents(pair.stored)) &&
      result.length === stored.length &&
      result.every((item, index) => item === stored[index] && matches[index] === index);
    if (isSame) return pair.stored;
    this.stored.trail(result).matches = matches;
    return result;
  }

  private match(
    shape: Shape,
    stored: readonly unknown[],
    incoming: readonly unknown[],
    converted: boolean,
    path: Path,
  ): number[] {
    const { compiler, context } = this.stored;
    const slot = compiler.nestedSlot(shape, 'value');
    const sent = converted ? stored : stored.map((item) => attempt(() => slot.run(item, context)));
    const storedKeys = stored.map((item, index) =>
      sent[index] === undefined
        ? this.storedKey(shape, item, converted)
        : this.key(shape, sent[index], converted),
    );
    const keys = incoming.map((item) => this.key(shape, item, converted));
    const counts = new Map<string | undefined, number>();
    for (const key of [...storedKeys, ...keys]) counts.set(key, (counts.get(key) ?? 0) + 1);
    const told = (item: unknown): unknown =>
      this.origin && !converted ? (this.origin.withoutBlanks(path, item) ?? null) : item;
    // Comparing whole elements is needed only where a key does not settle the matter.
    const isAmbiguous = (key: string | undefined): boolean => key === undefined || counts.get(key)! > 2;
    const whole = (item: unknown, key: string | undefined): string | undefined =>
      isAmbiguous(key) && item !== undefined ? attempt(() => canonical(told(item))) : undefined;
    const writable = (item: unknown): string | undefined =>
      item === undefined ? undefined : attempt(() => canonical(this.writable(shape, told(item), converted)));

    // Elements of different kinds may each count their ids from 1.
    const kinds = new Map<unknown, number>();
    const ofKind = (item: unknown, key: string | undefined): string | undefined =>
      key !== undefined && isAmbiguous(key) && item !== undefined
        ? `${remember(kinds, this.shapeOf(shape, item, converted), () => kinds.size)} ${key}`
        : undefined;

    return matchElements(stored.length, incoming.length, [
      [(index) => whole(sent[index], storedKeys[index]), (index) => whole(incoming[index], keys[index])],
      [(index) => ofKind(sent[index], storedKeys[index]), (index) => ofKind(incoming[index], keys[index])],
      [(index) => storedKeys[index], (index) => keys[index]],
      // A client may leave out read-only fields, the key among them, or add fields of its own.
      [
        (index) => writable(sent[index]),
        (index) => (keys[index] === undefined ? writable(incoming[index]) : undefined),
      ],
    ]);
  }

  /** The shape that a value in the client's version takes, or else in the newest. */
  private shapeOf(shape: Shape, value: unknown, converted: boolean): ValueShape | undefined {
    const { compiler } = this.stored;
    if (shape.kind === 'value') return shape;
    const inner =
      shape.kind === 'ref'
        ? converted
          ? shape.target.shape
          : compiler.stage(shape.target).shape
        : shape.branches[(converted ? compiler.newestPicker : compiler.versionPicker).pick(shape, value)];
    return inner && this.shapeOf(inner, value, converted);
  }

  /** The part of a value that a client both reads and writes. */
  private writable(shape: Shape, value: unknown, converted: boolean): unknown {
    const found = this.shapeOf(shape, value, converted);
    if (found && isList(value))
      return value.map((item, index) => this.writable(itemOf(found, index), item, converted));
    if (!found || !this.stored.record(value)) return value;
    return Object.entries(this.stored.record(value)!)
      .flatMap(([name, inner]) => {
        const field = fieldOf(found, name);
        return field && !['readOnly', 'writeOnly', COMPUTED].some((flag) => flagged(field, flag))
          ? [pointerOf([name]) + canonical(this.writable(field, inner, converted))]
          : [];
      })
      .sort();
  }

  /** @param onlyWritable A read-only key that a client changed is ignored like any read-only field. */
  private key(shape: Shape, value: unknown, converted: boolean, onlyWritable = false): string | undefined {
    const object = this.stored.record(value) && this.shapeOf(shape, value, converted);
    const path = object && keyOf(object);
    const field = path && fieldsOf(object).get(path[0]!);
    if (!field || (onlyWritable && flagged(field, 'readOnly'))) return undefined;
    const key = toWire(this.stored.at(value, path), field.keywords.format);
    return key === undefined || key === null ? undefined : canonical(key);
  }

  /** A stored value's key as the client saw it, without converting more of the value than its own steps do. */
  private storedKey(shape: Shape, value: unknown, converted: boolean): string | undefined {
    if (converted || shape.kind === 'value' || value === undefined) return this.key(shape, value, converted);
    if (shape.kind === 'ref')
      return this.storedKey(
        this.stored.compiler.stage(shape.target).shape,
        this.stored.viewsOf(shape.target, value).at(-1),
        false,
      );
    const branch = shape.branches[this.stored.branchOf(shape, value)];
    return branch && this.storedKey(branch, value, false);
  }
}
