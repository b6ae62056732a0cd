import {
  COMPUTED,
  fieldOf,
  fieldsOf,
  flagged,
  itemOf,
  keyOf,
  type Shape,
  type ValueShape,
} from '../schema/shape.js';
import { canonical, isList, pointerOf, remember, type Path } from '../values.js';
import { toWire } from '../compile/runtime.js';
import { matchElements } from './match.js';
import type { Origin } from './origin.js';
import type { Stored } from './stored.js';

export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Tells which stored value an incoming one stands for. `converted` says that nested models are in their newest shape. */
export class Identities {
  constructor(
    private readonly stored: Stored,
    private readonly origin: Origin | undefined,
  ) {}

  /** For each incoming element, the index of its stored counterpart, or -1. */
  match(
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

    // A new element has lost its read-only key by the time a converter returns it; the others have theirs.
    const keepsKeys = converted && keys.some((key) => key !== undefined);

    return matchElements(stored.length, incoming.length, [
      [(index) => whole(sent[index], storedKeys[index]), (index) => whole(incoming[index], keys[index])],
      [(index) => ofKind(sent[index], storedKeys[index]), (index) => ofKind(incoming[index], keys[index])],
      [(index) => storedKeys[index], (index) => keys[index]],
      // A client may leave out read-only fields, the key among them, or add fields of its own.
      [
        (index) => (keepsKeys && storedKeys[index] !== undefined ? undefined : writable(sent[index])),
        (index) => (keys[index] === undefined ? writable(incoming[index]) : undefined),
      ],
    ]);
  }

  /** For each element that came back from a converter, the stored one that it was made from. It may have kept only a name. */
  matchShown(shape: Shape, stored: readonly unknown[], shown: readonly unknown[]): number[] {
    const matches = this.match(shape, stored, shown, true, []);
    if (!matches.includes(-1)) return matches;
    const textOf = (item: unknown, name: string): string | undefined => {
      const field = this.stored.field(item, name);
      return typeof field === 'string' && field !== '' ? field : undefined;
    };
    return matchElements(
      stored.length,
      shown.length,
      Object.keys(this.stored.record(shown[0]) ?? {}).map((name) => [
        (index) => textOf(stored[index], name),
        (index) => textOf(shown[index], name),
      ]),
    );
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
  key(shape: Shape, value: unknown, converted: boolean, onlyWritable = false): string | undefined {
    const object = this.stored.record(value) && this.shapeOf(shape, value, converted);
    const path = object && keyOf(object);
    const field = path && fieldsOf(object).get(path[0]!);
    if (!field || (onlyWritable && flagged(field, 'readOnly'))) return undefined;
    const key = toWire(this.stored.at(value, path), field.keywords.format);
    return key === undefined || key === null ? undefined : canonical(key);
  }

  /** A stored value's key as the client saw it, without converting more of the value than its own steps do. */
  storedKey(shape: Shape, value: unknown, converted: boolean): string | undefined {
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
