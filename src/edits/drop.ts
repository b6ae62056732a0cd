import type { ValueShape } from '../schema/shape.js';
import type { Path } from '../values.js';
import { ObjectEdit, type Between, type Loss } from './base.js';
import { HIDDEN, setTo, type Hidden, type ObjectChange } from './change.js';
import type { Updating } from './conversion.js';
import { ABSENT, derived, withFields, type Direction, type Plan } from './plan.js';
import { withValue, type Stored } from './stored.js';

interface Dropping {
  /** Makes the field's value in a new object. */
  readonly fallback?: (() => unknown) | undefined;
  readonly gap?: string | undefined;
  /** What is lost, if that is not the field itself: it may be an object that renames have emptied. */
  readonly losses?: readonly Loss[] | undefined;
}

/** `without`: the older object lacks a field. It loses that field. */
export class DropEdit extends ObjectEdit<ValueShape> {
  readonly kind = 'drop';
  private readonly fallback: Dropping['fallback'];
  private readonly hidden: Hidden;

  constructor(
    between: Between<ValueShape>,
    readonly name: string,
    { fallback, gap, losses = [{ kind: 'field', of: name }] }: Dropping,
  ) {
    super(between, losses, gap);
    this.fallback = fallback;
    this.hidden = fallback ? { ...HIDDEN, fallback: () => setTo(fallback(), undefined) } : { ...HIDDEN, gap };
  }

  fuse(plan: Plan, direction: Direction): Plan {
    const fallback = direction === 'up' ? this.fallback : undefined;
    return withFields(plan, [
      [this.name, fallback ? { source: derived(fallback, [], ABSENT.source) } : ABSENT],
    ]);
  }

  down(stored: unknown): unknown {
    return withValue(stored, this.newer, this.name, undefined);
  }

  olderPath(path: Path): Path {
    return path[0] === this.name ? [] : path;
  }

  protected raiseFields(change: ObjectChange, _stored: Stored, update: Updating): void {
    update.isLoosened ||= this.loosens;
    change.fields.set(this.name, this.hidden);
  }
}
