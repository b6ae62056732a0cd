import {
  COMPUTED,
  extraOf,
  fieldsOf,
  flagged,
  isAlike,
  isRequired,
  itemOf,
  type Definition,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { getField, isList, setField, type Fields, type Path } from '../values.js';
import { fault } from '../compile/fault.js';
import { toWire } from '../compile/runtime.js';
import { attempt, Identities } from './identities.js';
import { withUnseen } from './match.js';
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

/**
 * Lays an incoming value over a stored one, within one version. What the client cannot write is
 * kept, and whatever it left as it was sent comes back as the very object that is stored.
 */
export class Reconciler {
  /** Nested models that are done, and that a converter may hand on. */
  private readonly finished = new WeakSet<object>();
  private readonly identities: Identities;

  constructor(
    private readonly stored: Stored,
    private readonly cleared: Cleared | undefined,
    private readonly origin: Origin | undefined,
    private readonly updateModel: (definition: Definition, pair: Pair) => unknown,
  ) {
    this.identities = new Identities(stored, origin);
  }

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
      (!converted && this.origin?.isRewriteOf(pair.path, incoming, sent)) ||
      (typeof incoming === 'bigint' && typeof sent === 'number' && String(sent) === String(incoming))
    )
      return stored;
    return typeof incoming === 'bigint' && !converted ? refuse(TOO_LARGE, pair.path) : incoming;
  }

  /**
   * The fields that two branches of one schema have in common, which a change of branch keeps. Inside a
   * resource, another branch may be another thing, so only those declared once for both count there.
   */
  shared(from: Shape | undefined, to: Shape, stored: unknown, isResource = false): Fields | undefined {
    if (from?.kind !== 'value' || to.kind !== 'value' || !this.stored.record(stored)) return undefined;
    const [before, after] = [fieldsOf(from), fieldsOf(to)];
    const common = [...before.keys()].filter((name) =>
      isResource ? isAlike(before.get(name), after.get(name)) : before.get(name) === after.get(name),
    );
    const undeclared = Object.keys(this.stored.record(stored)!).filter(
      (name) => !before.has(name) && !after.has(name),
    );
    return common.length > 0 || isResource ? this.stored.pick(stored, [...common, ...undeclared]) : undefined;
  }

  private reference(target: Definition, pair: Pair): unknown {
    const { incoming, converted } = pair;
    if (this.finished.has(incoming as object)) return incoming;
    const shape: Shape = { kind: 'ref', target, keywords: {} };
    // Another customer in the same place must not inherit this one's hidden fields.
    const [before, after] =
      target.isModel && pair.path.length > 0
        ? [
            this.identities.storedKey(shape, pair.stored, !!converted),
            this.identities.key(shape, incoming, !!converted, true),
          ]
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
    const isResource = pair.path.length === 0 && !pair.converted;
    const kept =
      picked === before ? pair.stored : this.shared(shape.branches[before], branch, pair.stored, isResource);
    const result = this.merge(
      branch,
      picked === before
        ? pair
        : { ...pair, stored: kept, converted: pair.converted && { unedited: undefined } },
    );
    const trail = this.stored.trail(result);
    trail.branches.set(shape.original ?? shape, picked);
    trail.isResource = isResource;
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
      ...this.identities
        .match(itemOf(shape, fixed), (aligned ?? stored).slice(fixed), incoming.slice(fixed), !!converted, [
          ...path,
          fixed,
        ])
        .map((match) => (match < 0 ? match : match + fixed)),
    ];
    const written = incoming.map((item, index) => {
      const match = matches[index]!;
      const value = this.merge(itemOf(shape, index), {
        stored: stored[match],
        incoming: item,
        path: converted ? path : [...path, index],
        converted: converted && { unedited: aligned?.[match] },
      });
      return { value, match };
    });
    const shown = converted?.unedited;
    const elements =
      isList(shown) && shown.length < stored.length && !shape.tuple
        ? withUnseen(written, stored, this.identities.matchShown(itemOf(shape, 0), stored, shown))
        : written;
    const isSame =
      isList(this.stored.contents(pair.stored)) &&
      elements.length === stored.length &&
      elements.every(({ value, match }, index) => value === stored[index] && match === index);
    if (isSame) return pair.stored;
    const result = elements.map(({ value }) => value);
    this.stored.trail(result).matches = elements.map(({ match }) => match);
    return result;
  }
}
