import type { Compiler } from '../compile/compiler.js';
import { isShared, unshared } from '../edits/branches.js';
import { objectChange, setTo, type At, type Change, type ObjectChange } from '../edits/change.js';
import type { Updating } from '../edits/conversion.js';
import { NOTHING_STORED, type Stored } from '../edits/stored.js';
import { flagged, isExchanged } from '../schema/marks.js';
import { fieldOf, fieldsOf, type Shape, type UnionShape, type ValueShape } from '../schema/shape.js';
import { alternativesOf, open, resolve } from '../schema/walk.js';
import { getField, isRecord, setField, type Fields } from '../values.js';
import { refusal } from './inspect.js';
import { haveOtherKeys } from './keys.js';

/** One place, as the client would read it, as it sent it, and as it is stored. */
export interface Pair {
  readonly seen: unknown;
  readonly sent: unknown;
  readonly stored: Stored;
  readonly at: At;
}

interface BranchComparer {
  change(shape: Shape, pair: Pair): Change | undefined;
  object(shape: ValueShape, pair: Pair): ObjectChange | undefined;
}

/** Finds which branch of a union a client's value is in, and what it keeps of the stored one if that is another. */
export class UnionComparer {
  constructor(
    private readonly compiler: Compiler,
    private readonly update: Updating,
    private readonly comparer: BranchComparer,
  ) {}

  compare(shape: UnionShape, pair: Pair): Change | undefined {
    const { versionPicker } = this.compiler;
    const isKnown = typeof pair.seen === 'object' && pair.seen !== null;
    const only = versionPicker.onlyBranch(shape, pair.sent);
    const from = !isKnown
      ? -1
      : only >= 0 && only === versionPicker.onlyBranch(shape, pair.seen)
        ? only
        : this.update.branchOf(shape, pair.stored());
    const before = shape.branches[from];
    const to =
      only >= 0
        ? only
        : versionPicker.pick(shape, before ? this.withOwnMarked(before, pair) : pair.sent, from);
    const branch = shape.branches[to];
    if (!branch)
      throw refusal(
        before ? 'changes a read-only field that decides its kind' : 'fits no branch of its union',
        pair.at,
      );

    const change =
      to === from || !before
        ? this.comparer.change(branch, to === from ? pair : { ...pair, seen: undefined })
        : this.switched(shape, from, to, pair);
    if (change?.kind === 'object' || change?.kind === 'list')
      (change.branches ??= new Map()).set(shape.original ?? shape, to);
    return change;
  }

  /** A client cannot change a read-only field, so what it sent for one must not choose the branch. */
  private withOwnMarked(branch: Shape, { seen, sent, at }: Pair): unknown {
    if (!isRecord(sent) || !isRecord(seen)) return sent;
    let copy = sent;
    for (const object of alternativesOf(branch, this.compiler.shapeOf)) {
      if (at && haveOtherKeys(object, seen, sent)) return sent;
      for (const [name, field] of fieldsOf(object)) {
        if (
          flagged(field, 'readOnly') &&
          alternativesOf(field).every(({ values }) => values) &&
          getField(seen, name) !== undefined
        )
          setField(copy === sent ? (copy = { ...sent }) : copy, name, seen[name]);
      }
    }
    return copy;
  }

  private switched(shape: UnionShape, from: number, to: number, pair: Pair): Change | undefined {
    const [before, after] = [shape.branches[from]!, shape.branches[to]!];
    const declared = (shape.original ?? shape).branches;
    const isResource = !pair.at;
    const object = open(after);
    const shares = (branches: readonly Shape[], name: string): boolean =>
      isShared(branches[from], branches[to]!, name, isResource);
    const names =
      open(declared[to]!).kind === 'value' ? [...fieldsOf(resolve(declared[to]!) as ValueShape).keys()] : [];
    const isKept = isRecord(pair.seen) && isRecord(pair.sent) && open(before).kind === 'value';
    if (object.kind !== 'value' || !isKept || !(isResource || names.some((name) => shares(declared, name))))
      return this.comparer.change(after, { ...pair, seen: undefined, stored: NOTHING_STORED });

    const seen: Fields = {};
    for (const [name, inner] of Object.entries(pair.seen))
      if (shares(shape.branches, name) && shares(declared, name)) setField(seen, name, inner);
    const change = this.comparer.object(object, { ...pair, seen }) ?? objectChange(pair.at);
    // A field that both branches have under another name is written anew, so one that is left out must go.
    for (const [name, inner] of Object.entries(pair.seen)) {
      const field =
        inner !== undefined &&
        !change.fields.has(name) &&
        !Object.hasOwn(seen, name) &&
        fieldOf(object, name);
      if (field && isExchanged(field)) change.fields.set(name, setTo(undefined, pair.at));
    }
    change.isResource = isResource;
    change.dropped = unshared(before, after, isResource);
    return change;
  }
}
