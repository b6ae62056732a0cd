import type { ValueShape } from '../schema/shape.js';
import type { Path } from '../values.js';
import { ObjectEdit, type Between } from './base.js';
import { impliedObject, setChild, type ObjectChange } from './change.js';
import type { Updating } from './conversion.js';
import type { Edit } from './edit.js';
import { fieldPlan, withFields, type Direction, type Plan } from './plan.js';
import { fieldIn, withValue, type Stored } from './stored.js';

/** Leads to an edit of one field. It loses what that loses. */
export class FieldEdit extends ObjectEdit<ValueShape> {
  readonly kind = 'field';

  constructor(
    between: Between<ValueShape>,
    readonly name: string,
    readonly inner: Edit,
  ) {
    super(between);
  }

  fuse(plan: Plan, direction: Direction): Plan {
    return withFields(plan, [[this.name, this.inner.fuse(fieldPlan(plan, this.name), direction)]]);
  }

  down(stored: unknown, update: Updating): unknown {
    const field = fieldIn(stored, this.name);
    return field === undefined
      ? stored
      : withValue(stored, this.newer, this.name, this.inner.down(field, update));
  }

  olderPath(path: Path): Path {
    return path[0] === this.name ? [this.name, ...this.inner.olderPath(path.slice(1))] : path;
  }

  protected raiseFields(change: ObjectChange, stored: Stored, update: Updating): void {
    const { name, inner } = this;
    update.isLoosened ||= this.loosens;
    // A new object gets the defaults of hidden fields, also of those that were hidden inside an object it lacks.
    const child =
      change.fields.get(name) ?? (change.isNew || change.implied ? impliedObject(change.at) : undefined);
    if (child)
      setChild(
        change,
        name,
        inner.up(child, () => fieldIn(stored(), name), update),
      );
  }
}
