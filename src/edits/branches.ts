import { fieldsOf, type Shape, type UnionShape } from '../schema/shape.js';
import { isAlike, namesOf, open } from '../schema/walk.js';
import type { Path } from '../values.js';
import { BaseEdit, type Between } from './base.js';
import { opened, type Change } from './change.js';
import type { Updating } from './conversion.js';
import type { Edit } from './edit.js';
import type { Direction, Plan } from './plan.js';
import { inBranch, inherited, type Stored } from './stored.js';

/** Leads to an edit in some branches of a union. It loses what they lose, and perhaps what told them apart. */
export class BranchesEdit extends BaseEdit<UnionShape> {
  readonly kind = 'branches';

  constructor(
    between: Between<UnionShape>,
    readonly inners: readonly (Edit | undefined)[],
  ) {
    super(between);
  }

  fuse(plan: Plan, direction: Direction): Plan {
    const { pickedFrom, plans } = plan.branches ?? {
      pickedFrom: direction === 'down' ? this.newer : this.older,
      plans: this.inners.map(() => plan),
    };
    const fused = this.inners.map((inner, index) => inner?.fuse(plans[index]!, direction) ?? plans[index]!);
    return { ...plan, branches: { pickedFrom, plans: fused } };
  }

  down(stored: unknown, update: Updating): unknown {
    const index = update.branchOf(this.newer, stored);
    const inner = this.inners[index];
    return inner ? inBranch(inner.down(stored, update), this.newer, index) : stored;
  }

  olderPath(path: Path): Path {
    const moved = this.inners.map((inner) => inner?.olderPath(path));
    return moved.find((older) => older && older.join() !== path.join()) ?? path;
  }

  protected raise(given: Change, stored: Stored, update: Updating): Change | undefined {
    const change = opened(given);
    if (change.kind !== 'object' && change.kind !== 'list') return change;
    const original = this.older.original!;
    const isWhole = change.kind === 'list' || !(change.gone ?? change.implied);
    const to =
      change.branches?.get(original) ??
      (isWhole ? update.branchFor(this.older, change) : update.branchOf(this.newer, stored()));
    (change.branches ??= new Map()).set(original, to);
    if (change.kind === 'list' || !change.dropped)
      return this.inners[to]?.up(change, stored, update) ?? change;

    const from = this.newer.branches[update.branchOf(this.newer, stored())];
    change.dropped = unshared(from, this.newer.branches[to]!, !!change.isResource);
    return this.inners[to]?.up(change, inherited(change, stored), update) ?? change;
  }
}

/**
 * Whether a field outlives a change of branch. The body itself keeps what both branches have alike. Inside it,
 * another branch may be another thing, so only a field that is declared once for both counts there.
 */
export function isShared(from: Shape | undefined, to: Shape, name: string, isResource: boolean): boolean {
  const [before, after] = [from, to].map((branch) => {
    const object = branch && open(branch);
    return object?.kind === 'value' ? fieldsOf(object).get(name) : undefined;
  });
  return !!before && (isResource ? isAlike(before, after) : before === after);
}

/** The declared fields that do not outlive it. */
export function unshared(from: Shape | undefined, to: Shape, isResource: boolean): string[] {
  return [...(from ? namesOf(from) : []), ...namesOf(to)].filter(
    (name) => !isShared(from, to, name, isResource),
  );
}
