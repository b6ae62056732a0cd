import type { Side } from '../../../schema/shape.js';
import type { LiveModels } from '../live-models.js';
import { Contract, SIDES, type Lock } from './lock.js';

/** Whether clients receive a model, send it, or both, in any version of a lock. */
export class ModelSides {
  /** The models that no route carries, such as a webhook's. */
  readonly unrouted: readonly string[];
  private readonly routed: Readonly<Record<Side, ReadonlySet<string>>>;

  constructor(
    lock: Lock,
    private readonly live: LiveModels,
  ) {
    const contracts = lock.versions.map(({ label }) => new Contract(lock, label));
    const on = (side: Side): Set<string> =>
      new Set(contracts.flatMap((contract) => [...contract.onRoutes(side)]));
    this.routed = { response: on('response'), request: on('request') };
    this.unrouted = Object.keys(lock.models).filter((name) =>
      SIDES.every((side) => !this.routed[side].has(name)),
    );
  }

  /**
   * The sides on which a model's steps run, for it or for an `omit` of it. A model on no route may go either way,
   * through `api.convert` or `api.upgrade`.
   */
  of(model: string): readonly Side[] {
    const follows = (name: string | undefined): boolean =>
      name !== undefined && (name === model || follows(this.live.originalOf(name)));
    const sides = SIDES.filter((side) => [...this.routed[side]].some(follows));
    return sides.length > 0 ? sides : SIDES;
  }
}
