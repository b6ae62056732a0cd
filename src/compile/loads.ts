// The values of `lookUp`. A response is converted twice: first only as far as it takes to find the keys,
// and then, once they are loaded, in full.
import type { LookUp } from '../edits/look-up.js';
import { BackcastError } from '../errors.js';
import type { Definition, Shape } from '../schema/shape.js';
import { canonical, isList, remember, unwrap } from '../values.js';
import { Fault } from './fault.js';

/** One `load` function's part in a response. */
interface Batch {
  readonly lookUp: LookUp;
  readonly values: Map<unknown, unknown>;
  /** The keys that are yet to be loaded, by their identities. */
  readonly wanted: Map<unknown, unknown>;
}

/** Converters are synchronous, so no other response can run while this is set. */
let current: Loads | undefined;

/** An ObjectId and its digits are one key, and so are 1 and 1n. */
function identityOf(given: unknown): unknown {
  const key = unwrap(given);
  if (typeof key === 'bigint' && Number.isSafeInteger(Number(key))) return Number(key);
  return typeof key === 'object' ? `\0${canonical(key)}` : key;
}

/** Called by generated code, in the place of a looked-up field. */
export function loaded(lookUp: LookUp, key: unknown): unknown {
  return current!.get(lookUp, key);
}

/** Loads in rounds, since a loaded model may have look-ups of its own. */
export async function loadAll(
  compiler: { lookUpsBelow(shape: Shape): ReadonlySet<LookUp> },
  definition: Definition,
  findKeys: () => unknown,
  context: unknown,
): Promise<Loads> {
  const loads = new Loads();
  const reveals = (outer: LookUp, { load }: LookUp): boolean =>
    [...compiler.lookUpsBelow(outer.shape)].some((inner) => inner.load === load);
  const all = [...compiler.lookUpsBelow(definition.reference)];
  for (;;) {
    loads.collect(findKeys);
    const { waiting } = loads;
    // One waits if another may yet give it more keys, so that it is called once.
    const ready = waiting.filter(
      (each) => !waiting.some((other) => reveals(other, each) && !reveals(each, other)),
    );
    await Promise.all(ready.map((lookUp) => loads.load(lookUp, context)));
    if (waiting.length === 0 || (all.length === 1 && !reveals(all[0]!, all[0]!))) return loads;
  }
}

/** What has been loaded for one response, or for one batch of a stream. */
export class Loads {
  private readonly batches = new Map<LookUp['load'], Batch>();
  private isComplete = false;

  /** The look-ups that have keys to load. */
  get waiting(): LookUp[] {
    return [...this.batches.values()].filter(({ wanted }) => wanted.size > 0).map(({ lookUp }) => lookUp);
  }

  /** Runs generated code that notes the keys it meets. */
  collect(convert: () => unknown): void {
    this.during(convert);
  }

  /** Runs generated code that needs every value. */
  finish<T>(convert: () => T): T {
    this.isComplete = true;
    return this.during(convert);
  }

  get(lookUp: LookUp, key: unknown): unknown {
    // A null or absent key refers to nothing, as an empty foreign key does.
    if (key === undefined || key === null) return this.missing(lookUp, lookUp.isOptional ? key : null);
    const { values, wanted } = remember(this.batches, lookUp.load, (): Batch => ({
      lookUp,
      values: new Map(),
      wanted: new Map(),
    }));
    const identity = identityOf(key);
    const value = values.get(identity);
    if (value !== undefined && value !== null) return value;
    if (!values.has(identity)) wanted.set(identity, key);
    return this.missing(lookUp, value);
  }

  async load({ load, where }: LookUp, context: unknown): Promise<void> {
    const { values, wanted } = this.batches.get(load)!;
    const identities = [...wanted.keys()];
    const keys = [...wanted.values()];
    wanted.clear();
    let found: unknown;
    try {
      found = await load(keys, context);
    } catch (cause) {
      throw new BackcastError(
        'ConverterFailed',
        `${where} failed in load. Its own error is this error's cause.`,
        { cause },
      );
    }
    for (const identity of identities) values.set(identity, undefined);
    if (isList(found) && found.length === identities.length) {
      // `load` may have sorted its keys in place, and then answers in that order.
      const now = keys.map(identityOf);
      const order = now.length === found.length && now.every((key) => values.has(key)) ? now : identities;
      for (const [index, identity] of order.entries()) values.set(identity, found[index]);
    } else if (found instanceof Map) {
      for (const [key, value] of found) values.set(identityOf(key), value);
    } else {
      throw new BackcastError(
        'ConverterFailed',
        `${where}: load must give a Map, or an array with one element for each key, in their order.`,
      );
    }
  }

  private missing({ isOptional, takesNull }: LookUp, found: null | undefined): null | undefined {
    if (found === null && takesNull) return null;
    if (isOptional || !this.isComplete) return undefined;
    throw new Fault(
      'There is no value for a key of this required field. Let load give one, or make the field optional.',
    );
  }

  private during<T>(convert: () => T): T {
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;
    try {
      return convert();
    } finally {
      current = outer;
    }
  }
}
