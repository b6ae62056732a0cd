// A library tries each branch of a union in full, so unions within unions can cost it exponential time.
// It cannot be told to stop, but a read of the value can throw.
import { fault } from '../compile/fault.js';
import type { Fields } from '../values.js';

const FREE_READS = 50_000;
const READS_PER_FIELD = 20;

export class ReadBudget {
  private left = FREE_READS;

  /** The object, as one whose reads count. */
  watch(object: Fields): Fields {
    this.left += READS_PER_FIELD * (Object.keys(object).length + 1);
    return new Proxy(object, {
      get: (target, name): unknown => {
        if (this.left-- < 0)
          throw fault('nests unions too deeply to be checked. Send a flatter one', { at: [], from: [] });
        return Reflect.get(target, name);
      },
    });
  }

  /** Once the library is done, reads are free: its result may hold a watched object. */
  close(): void {
    this.left = Infinity;
  }
}
