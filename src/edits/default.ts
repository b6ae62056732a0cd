import type { ValueShape } from '../schema/shape.js';
import type { Path } from '../values.js';
import { ObjectEdit, type Between } from './base.js';
import { isRemoval, setTo, type ObjectChange } from './change.js';
import type { Updating } from './conversion.js';
import type { Plan } from './plan.js';
import type { Stored } from './stored.js';

/** `defaulted`: an older request that leaves a field out means a certain value. It loses nothing. */
export class DefaultEdit extends ObjectEdit<ValueShape> {
  readonly kind = 'default';
  override readonly fusesUp = false;

  constructor(
    between: Between<ValueShape>,
    readonly name: string,
    readonly makeValue: () => unknown,
  ) {
    super(between);
  }

  fuse(plan: Plan): Plan {
    return plan;
  }

  down(stored: unknown): unknown {
    return stored;
  }

  olderPath(path: Path): Path {
    return path;
  }

  protected raiseFields({ fields, at, gone }: ObjectChange, _stored: Stored, update: Updating): void {
    const sent = fields.get(this.name);
    const make = (): ReturnType<typeof setTo> => setTo(this.makeValue(), sent?.at ?? at);
    if (!sent || (sent.kind === 'hidden' && !sent.fallback))
      fields.set(this.name, { kind: 'hidden', alias: sent?.alias, fallback: make });
    else if (isRemoval(sent) && !gone) fields.set(this.name, { ...make(), isDefault: true });
    update.isLoosened ||= this.loosens;
  }
}
