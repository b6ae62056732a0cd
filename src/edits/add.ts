import { flagged } from '../schema/marks.js';
import { fieldOf, OMITTED, type Shape, type ValueShape } from '../schema/shape.js';
import { recordOf, type Path } from '../values.js';
import { ObjectEdit, type Between } from './base.js';
import {
  hasContent,
  isRemoval,
  isUnseenField,
  opened,
  setChild,
  setTo,
  type Change,
  type ObjectChange,
} from './change.js';
import type { Conversion, Converter, Updating } from './conversion.js';
import type { LookUp } from './look-up.js';
import { ABSENT, call, withFields, type Direction, type Plan } from './plan.js';
import { withValue, type Stored } from './stored.js';

interface Adding extends Pick<Conversion, 'where' | 'up' | 'parse'> {
  readonly field: Shape;
  /** Makes the field out of the newer object. */
  readonly down: Converter;
  readonly lookUp?: LookUp;
}

/** `had` and `lookUp`: the older object has one more field. It loses nothing. */
export class AddEdit extends ObjectEdit<ValueShape> {
  readonly kind = 'add';
  override readonly fusesUp: boolean;
  readonly lookUp: LookUp | undefined;
  private readonly conversion: Conversion & { readonly down: Converter };

  constructor(
    between: Between<ValueShape>,
    readonly name: string,
    { field, lookUp, ...functions }: Adding,
  ) {
    super(between);
    this.conversion = { ...functions, newer: between.newer, older: field };
    this.fusesUp = !functions.up;
    this.lookUp = lookUp;
  }

  fuse(plan: Plan, direction: Direction): Plan {
    if (direction === 'up') return withFields(plan, [[this.name, ABSENT]]);
    const { down: converter, where } = this.conversion;
    const { newer: inputShape, lookUp } = this;
    const computed = call({
      converter,
      where,
      input: plan,
      inputShape,
      needs: [plan.source],
      needsObject: true,
      givesFields: false,
      lookUp,
    });
    return withFields(plan, [[this.name, computed]]);
  }

  down(stored: unknown, update: Updating): unknown {
    if (!recordOf(stored)) return stored;
    return withValue(
      stored,
      this.newer,
      this.name,
      this.lookUp ? undefined : update.down(this.conversion, stored),
    );
  }

  olderPath(path: Path): Path {
    return path;
  }

  protected raiseFields(change: ObjectChange, stored: Stored, update: Updating): void {
    const { fields } = change;
    const sent = fields.get(this.name);
    fields.delete(this.name);
    update.isLoosened ||= this.loosens;
    if (!sent || !this.conversion.up || change.gone) return;
    const isUnseen = (name: string): boolean => fields.has(name) && isUnseenField(fields.get(name)!);
    const write = (alias: Change): void => {
      update.isLoosened = true;
      for (const [name, made] of update.upAlias(this.conversion, alias, stored, isUnseen))
        if (this.isWritable(name)) setChild(change, name, combined(fields.get(name), made));
    };
    if (sent.kind !== 'hidden')
      return hasContent(sent) || (isRemoval(sent) && !change.isNew) ? write(sent) : undefined;

    if (sent.alias === 'left out') {
      // A client that sees the newer fields may be using those instead.
      const names = Object.keys(update.fieldsBehind(this.conversion, stored));
      if (names.length > 0 && names.every(isUnseen)) write(setTo(undefined, sent.at));
    } else if (sent.alias === 'echoed' && leavesOut(change)) {
      update.isLoosened = true;
      for (const [name, value] of Object.entries(update.fieldsBehind(this.conversion, stored)))
        if (this.isWritable(name)) setChild(change, name, sparing(fields.get(name), setTo(value, change.at)));
    }
  }

  /** What an `omit` or `pick` leaves out cannot be written by another name either. */
  private isWritable(name: string): boolean {
    return !flagged(fieldOf(this.newer, name)!, OMITTED);
  }
}

/** A client that sends the older field as it read it does not mean to remove the newer ones that it leaves out. */
function sparing(own: Change | undefined, meant: Change | undefined): Change | undefined {
  if (!own || isLeftOut(own)) return undefined;
  const parts = meant && opened(meant);
  if (own.kind === 'object' && !own.isNew && !own.gone && parts?.kind === 'object')
    for (const [name, part] of parts.fields) setChild(own, name, sparing(own.fields.get(name), part));
  return own;
}

/** A newer field that the client changed wins over what `up` made. One that it only left out is still meant by that. */
function combined(own: Change | undefined, made: Change | undefined): Change | undefined {
  if (!own || !hasContent(own) || isLeftOut(own)) return made;
  if (!made || own.kind !== 'object' || own.gone) return own;
  const parts = own.isNew ? opened(made) : made;
  if (parts.kind === 'object' && !parts.gone)
    for (const [name, part] of parts.fields) setChild(own, name, combined(own.fields.get(name), part));
  return own;
}

const isLeftOut = (change: Change): boolean =>
  isRemoval(change) || (change.kind === 'set' && !!change.isDefault);
const leavesOut = (change: Change): boolean =>
  isLeftOut(change) || (change.kind === 'object' && [...change.fields.values()].some(leavesOut));
