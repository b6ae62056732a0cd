import type { ValueShape } from '../schema/shape.js';
import { elementsOf, lazy, type Path } from '../values.js';
import { BaseEdit, type Between } from './base.js';
import { opened, type Change } from './change.js';
import type { Updating } from './conversion.js';
import type { Edit } from './edit.js';
import { itemPlan, type Direction, type Plan } from './plan.js';
import type { Stored } from './stored.js';

/** Leads to an edit of each element of a list. It loses what that loses. */
export class ItemsEdit extends BaseEdit<ValueShape> {
  readonly kind = 'items';

  constructor(
    between: Between<ValueShape>,
    readonly inner: Edit,
  ) {
    super(between);
  }

  fuse(plan: Plan, direction: Direction): Plan {
    const item = plan.item ?? itemPlan(plan, 'index');
    return { ...plan, item: { ...item, plan: this.inner.fuse(item.plan, direction) } };
  }

  down(stored: unknown, update: Updating): unknown {
    return elementsOf(stored)?.map((element) => this.inner.down(element, update)) ?? stored;
  }

  olderPath(path: Path): Path {
    return path.length > 0 ? [path[0]!, ...this.inner.olderPath(path.slice(1))] : path;
  }

  protected raise(given: Change, stored: Stored, update: Updating): Change {
    const change = opened(given);
    if (change.kind !== 'list') return change;
    update.isLoosened ||= this.loosens;
    const elements = lazy(() => elementsOf(stored()));
    for (const item of change.items)
      item.change &&= this.inner.up(
        item.change,
        () => (item.from < 0 ? undefined : elements()?.[item.from]),
        update,
      );
    return change;
  }
}
