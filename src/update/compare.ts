import type { Compiler } from '../compile/compiler.js';
import { encodeIfAble } from '../compile/runtime.js';
import { isShared, unshared } from '../edits/branches.js';
import {
  ECHOED_ALIAS,
  objectChange,
  pathTo,
  setChild,
  setTo,
  type At,
  type Change,
  type ObjectChange,
} from '../edits/change.js';
import type { Updating } from '../edits/conversion.js';
import { fieldIn, NOTHING_STORED, type Stored } from '../edits/stored.js';
import { flagged, isExchanged, isRequired, isSent, isTaken } from '../schema/marks.js';
import {
  ALIAS,
  ENCODE,
  fieldOf,
  fieldsOf,
  GROUP,
  itemOf,
  keyOf,
  type Definition,
  type Encode,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { alternativesOf, memberOf, open, resolve } from '../schema/walk.js';
import {
  elementsOf,
  getField,
  isList,
  isRecord,
  lazy,
  pointerOf,
  setField,
  valueAt,
  type Fields,
} from '../values.js';
import { asSent } from './apply.js';
import { climb, viewsOf } from './climb.js';
import { isSame, refusal, TOO_LARGE } from './inspect.js';
import { haveOtherKeys } from './keys.js';
import { matchSent } from './lists.js';
import type { Origin } from './origin.js';

/** One place, as the client would read it, as it sent it, and as it is stored. */
interface Pair {
  readonly seen: unknown;
  readonly sent: unknown;
  readonly stored: Stored;
  readonly at: At;
}

/** Finds what a client changed, by comparing its body with what it would read, and takes that up each model's edits. */
export class Comparer {
  /** A second look at a body that has been judged already refuses nothing. */
  private isSecondLook = false;

  constructor(
    private readonly compiler: Compiler,
    private readonly update: Updating,
    private readonly origin: Origin | undefined,
    private readonly isPatch: boolean,
  ) {}

  /** The change to a model's newest shape. */
  model(definition: Definition, pair: Pair): Change | undefined {
    const { update } = this;
    const { shape, edits } = this.compiler.stage(definition);
    if (edits.length === 0) return this.change(shape, pair);
    const view = viewsOf(edits, pair.stored, update);
    const change = this.change(shape, { ...pair, stored: () => view(edits.length) });
    const isOther = change?.kind === 'object' && change.isNew && isRecord(pair.seen);
    const asNew = (): Change | undefined => {
      this.isSecondLook = true;
      const whole = this.change(shape, { ...pair, seen: undefined, stored: NOTHING_STORED });
      this.isSecondLook = false;
      return whole;
    };
    return climb(
      change,
      { edits, view: isOther ? NOTHING_STORED : view, isResource: !pair.at, asNew },
      update,
    );
  }

  private change(shape: Shape, pair: Pair): Change | undefined {
    const { seen, sent } = pair;
    if (isSame(seen, sent))
      return isRecord(sent) && shape.keywords[GROUP] ? this.object(shape as ValueShape, pair) : undefined;
    if (sent === undefined) return this.replaced(shape, pair);
    const encode = shape.keywords[ENCODE] as Encode | undefined;
    return encode ? this.encoded(shape, encode, pair) : this.changeOfValue(shape, pair);
  }

  /** A codec's stored value has another structure. So its wire form is edited, and then decoded as a whole. */
  private encoded(shape: Shape, encode: Encode, pair: Pair): Change | undefined {
    const stored = lazy(() => encodeIfAble(encode, pair.stored()));
    const change = this.changeOfValue(shape, { ...pair, stored });
    if (!change || change.kind === 'set' || pair.seen === undefined) return change;
    return setTo(asSent.apply(change, stored(), shape), pair.at);
  }

  private changeOfValue(shape: Shape, pair: Pair): Change | undefined {
    const { seen, sent, at } = pair;
    if (shape.kind === 'ref') return this.model(shape.target, pair);
    if (typeof sent !== 'object' || sent === null) {
      if (seen !== undefined && this.origin?.isRewriteOf(pathTo(at), sent, seen)) return undefined;
      const doubt = this.origin?.doubts?.get(pointerOf(pathTo(at)));
      if (doubt && !this.isSecondLook) throw refusal(doubt.detail, at);
      // From 1e21 on, a stored number is written with an exponent.
      if (typeof sent === 'bigint' && [sent, Number(sent).toExponential()].map(String).includes(String(seen)))
        return undefined;
      if (typeof sent === 'bigint' && !this.isSecondLook) throw refusal(TOO_LARGE, at);
      // The branch may be a model, whose steps have to run.
      const branch = shape.kind === 'union' && shape.branches[this.compiler.versionPicker.pick(shape, sent)];
      return branch && branch.kind !== 'value' ? this.change(branch, pair) : this.replaced(shape, pair);
    }
    if (shape.kind === 'union') return this.union(shape, pair);
    return isList(sent) ? this.list(shape, pair) : this.object(shape, pair);
  }

  /** Where an object goes, so does each field that the client saw in it: an edit may have put it there from elsewhere. */
  private replaced(shape: Shape, { seen, sent, at }: Omit<Pair, 'stored'>): Change {
    const inline = isRecord(seen) ? open(shape) : undefined;
    if (inline?.kind !== 'value') return setTo(sent, at);
    const change = objectChange(at);
    change.gone = { value: sent };
    for (const [name, field] of fieldsOf(inline)) {
      const inner = getField(seen, name);
      if (inner !== undefined && isExchanged(field))
        change.fields.set(
          name,
          this.replaced(field, { seen: inner, sent: undefined, at: { parent: at, key: name } }),
        );
    }
    return change;
  }

  private union(shape: UnionShape, pair: Pair): Change | undefined {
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
        ? this.change(branch, to === from ? pair : { ...pair, seen: undefined })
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
      return this.change(after, { ...pair, seen: undefined, stored: NOTHING_STORED });

    const seen: Fields = {};
    for (const [name, inner] of Object.entries(pair.seen))
      if (shares(shape.branches, name) && shares(declared, name)) setField(seen, name, inner);
    const change = this.object(object, { ...pair, seen }) ?? objectChange(pair.at);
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

  private object(shape: ValueShape, pair: Pair): ObjectChange | undefined {
    const { at } = pair;
    const sent = pair.sent as Fields;
    const seen = isRecord(pair.seen) && !this.isOtherEntity(shape, pair) ? pair.seen : undefined;
    const change = objectChange(at);
    change.isNew = !seen;
    change.isResource = !at;
    const stored = seen ? pair.stored : NOTHING_STORED;

    for (const name of Object.keys(sent)) {
      const [before, after] = [getField(seen, name), sent[name]];
      const field = fieldOf(shape, name);
      if (!field || (before === after && after !== undefined && !field.keywords[ALIAS]) || !isTaken(field))
        continue;
      const inside = {
        seen: before,
        sent: after,
        stored: () => fieldIn(stored(), name),
        at: { parent: at, key: name },
      };
      if (seen && this.staysBlank(inside)) continue;
      // A merge patch marks so a secret that it clears.
      if (after === undefined && isRequired(shape, name, 'request')) throw refusal('is required', inside.at);
      const inner = after === undefined ? setTo(undefined, inside.at) : this.change(field, inside);
      setChild(change, name, inner ?? (field.keywords[ALIAS] ? ECHOED_ALIAS : undefined));
    }
    if (!seen) return this.complete(shape, sent, change);

    for (const name of Object.keys(seen)) {
      const field = seen[name] !== undefined && !Object.hasOwn(sent, name) && fieldOf(shape, name);
      if (field && field.keywords[ALIAS] && !this.isPatch && !shape.required?.has(name))
        change.fields.set(name, { kind: 'hidden', at: { parent: at, key: name }, alias: 'left out' });
      const inside = field &&
        isExchanged(field) && { seen: seen[name], sent: undefined, at: { parent: at, key: name } };
      if (inside && !this.staysBlank(inside)) change.fields.set(name, this.replaced(field, inside));
    }
    // An echo matters only beside a change, which may stand outside an object that `rename` made.
    const matters = shape.keywords[GROUP] ? change.fields.size > 0 : !isOnlyEchoes(change);
    return matters ? change : undefined;
  }

  /** An update may leave out a required secret, but only where one is stored. */
  private complete(shape: ValueShape, sent: Fields, change: ObjectChange): ObjectChange {
    for (const name of this.isSecondLook ? [] : (shape.required ?? []))
      if (getField(sent, name) === undefined && isRequired(shape, name, 'request'))
        throw refusal('is required', { parent: change.at, key: name });
    return change;
  }

  /** Another customer in the same place must not inherit this one's hidden fields. */
  private isOtherEntity(shape: ValueShape, { seen, sent, at }: Pair): boolean {
    if (!at || !haveOtherKeys(shape, seen, sent)) return false;
    const key = keyOf(shape)!;
    if (this.origin?.isRewriteOf([...pathTo(at), ...key], valueAt(sent, key), valueAt(seen, key)))
      return false;
    const field = key.reduce<Shape>(
      (holder, name) => memberOf(holder, name, this.compiler.shapeOf) ?? holder,
      shape,
    );
    if (isTaken(field) || !isSent(field)) return true;
    throw refusal(
      'is read-only, so it cannot name another object here. Send the stored one, or leave it out',
      key.reduce<At>((parent, name) => ({ parent, key: name }), at),
    );
  }

  /** A blank that stands where the client was sent one changes nothing, whichever kind of blank is stored. */
  private staysBlank({ seen, at }: Pick<Pair, 'seen' | 'at'>): boolean {
    const { origin } = this;
    if (!origin?.isBlank(pathTo(at))) return false;
    return seen === undefined || origin.withoutBlanks(pathTo(at), seen) === undefined;
  }

  private list(shape: ValueShape, pair: Pair): Change | undefined {
    const { at } = pair;
    const sent = pair.sent as readonly unknown[];
    const seen = isList(pair.seen) ? pair.seen : undefined;
    const stored = lazy(() => elementsOf(pair.stored()));
    const compare = (from: number, index: number): Change | undefined =>
      this.change(itemOf(shape, index), {
        seen: seen?.[from],
        sent: sent[index],
        stored: from < 0 ? NOTHING_STORED : () => stored()?.[from],
        at: { parent: at, key: index },
      });
    const { matches, isEqual } = matchSent(shape, seen ?? [], sent, {
      picker: this.compiler.versionPicker,
      origin: this.origin,
      at,
    });
    const items = matches.map((from, index) => ({
      from,
      change: isEqual[index] ? undefined : compare(from, index),
    }));
    const isUnchanged =
      items.length === seen?.length && items.every(({ from, change }, index) => from === index && !change);
    return isUnchanged ? undefined : { kind: 'list', at, items };
  }
}

function isOnlyEchoes(change: Change): boolean {
  if (change.kind !== 'object') return change === ECHOED_ALIAS;
  if (change.isNew || change.gone || change.dropped) return false;
  for (const inner of change.fields.values()) if (!isOnlyEchoes(inner)) return false;
  return true;
}
