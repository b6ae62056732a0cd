type Runtime = Readonly<Record<string, string | undefined>>;

/** Enough to judge a response by. */
const MAX_VALUES = 2000;
/** What our writer gains on each of these, in the characters of text on which it loses as much. */
const GAINS = { shortFraction: 25, longFraction: -10, integerInList: 6, slowKey: 60 };
/** Past this many keys, or with a number for one, an object leaves the engine's fast path. */
const MAX_FAST_KEYS = 128;

/**
 * Which writer is faster, from the measurements in docs/performance.md. From Node 25 the engine copies text faster
 * than any script can, but is slow with fractions and large maps, so there it depends on what a route sends.
 */
export function defaultWriter(
  runtime: Runtime = globalThis.process?.versions ?? {},
): 'bytes' | 'JSON.stringify' | 'by sample' {
  // Bun and Deno also name a version of Node.
  if (!runtime.node || runtime.bun || runtime.deno) return 'JSON.stringify';
  return parseInt(runtime.node) >= 25 ? 'by sample' : 'bytes';
}

/** Whether a sample has more of what the engine is slow with than of text. */
export function favoursBytes(sample: unknown): boolean {
  let balance = 0;
  let left = MAX_VALUES;
  const weigh = (value: unknown, isInList: boolean): void => {
    if (left-- <= 0) return;
    if (typeof value === 'string') balance -= value.length;
    else if (typeof value === 'number' && (value | 0) === value)
      balance += isInList ? GAINS.integerInList : 0;
    else if (typeof value === 'number')
      balance += String(value).length > 16 ? GAINS.longFraction : GAINS.shortFraction;
    else if (Array.isArray(value)) for (const item of value.slice(0, left)) weigh(item, true);
    else if (typeof value === 'object' && value !== null) {
      const keys = Object.keys(value);
      const isSlow = keys.length > MAX_FAST_KEYS || /^\d+$/.test(keys[0] ?? '');
      for (const key of keys) {
        if (left <= 0) return;
        if (isSlow) balance += GAINS.slowKey;
        weigh((value as Record<string, unknown>)[key], false);
      }
    }
  };
  weigh(sample, false);
  return balance > 0;
}
