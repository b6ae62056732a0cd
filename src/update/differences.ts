import type { Change } from '../edits/change.js';
import type { Stored } from '../edits/stored.js';
import type { Shape } from '../schema/shape.js';
import { remember } from '../values.js';

/** One difference between the stored value and what `up` gave. */
export interface Difference {
  readonly kind: 'value' | 'field removed' | 'element removed';
  /** False once it is taken back. */
  stands: boolean;
  /** The difference that replaces the whole object around this one. While that stands, this one does not count. */
  readonly within: Difference | undefined;
  /** Whether a round trip without any edit makes it too. Asking runs `up` once more. */
  readonly isNoise: () => boolean;
}

/** The same place in the stored value, in what `up` gave, and in what `up` gives when nothing is edited. */
export interface Compared {
  readonly stored: unknown;
  readonly incoming: unknown;
  readonly unedited: Stored;
  readonly within: Difference | undefined;
  readonly isResource: boolean;
  readonly isNested: boolean;
}

/** Gives the change that the differences which still stand make up. */
export type Build = () => Change | undefined;

export class Differences {
  /** Those at one place of the schema, such as in every element's `cost`, form a group. Outer places come first. */
  readonly groups: Difference[][] = [];
  private readonly groupsByShape = new Map<Shape, Map<string, Difference[]>>();

  note(
    shape: Shape,
    name: string,
    kind: Difference['kind'],
    within: Difference | undefined,
    isNoise: () => boolean,
  ): Difference {
    const difference = { kind, stands: true, within, isNoise };
    const byName = remember(this.groupsByShape, shape, () => new Map<string, Difference[]>());
    remember(byName, `${kind} ${name}`, () => this.groups[this.groups.push([]) - 1]!).push(difference);
    return difference;
  }
}
