import type { Compiler } from '../compile/compiler.js';
import { encodeIfAble } from '../compile/runtime.js';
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
import { fieldIn, NOTHING_STORED } from '../edits/stored.js';
import { isExchanged, isRequired, isSent, isTaken } from '../schema/marks.js';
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
  type ValueShape,
} from '../schema/shape.js';
import { memberOf, open } from '../schema/walk.js';
import { elementsOf, getField, isList, isRecord, lazy, pointerOf, valueAt, type Fields } from '../values.js';
import { asSent } from './apply.js';
import { climb, viewsOf } from './climb.js';
import { UnionComparer, type Pair } from './compare-unions.js';
import { isSame, refusal, TOO_LARGE } from './inspect.js';
import { haveOtherKeys } from './keys.js';
import { matchSent } from './lists.js';
import type { Origin } from './origin.js';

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

  change(shape: Shape, pair: Pair): Change | undefined {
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
    if (shape.kind === 'union')
      return new UnionComparer(this.compiler, this.update, this).compare(shape, pair);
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

  object(shape: ValueShape, pair: Pair): ObjectChange | undefined {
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
