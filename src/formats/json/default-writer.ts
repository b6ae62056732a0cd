type Runtime = Readonly<Record<string, string | undefined>>;

/** Enough to judge a response by. */
const MAX_VALUES = 2000;
/** The engine takes about as long for one fraction as our writer loses on this many characters of text. */
const CHARACTERS_PER_FRACTION = 25;

/**
 * Which writer is faster, from the measurements in docs/performance.md. From Node 25 the engine copies text faster
 * than any script can, but is slow with fractions, so there it depends on what a route sends.
 */
export function defaultWriter(
  runtime: Runtime = globalThis.process?.versions ?? {},
): 'bytes' | 'JSON.stringify' | 'by sample' {
  // Bun and Deno also name a version of Node.
  if (!runtime.node || runtime.bun || runtime.deno) return 'JSON.stringify';
  return parseInt(runtime.node) >= 25 ? 'by sample' : 'bytes';
}

export function isFullOfFractions(sample: unknown): boolean {
  let balance = 0;
  let left = MAX_VALUES;
  const weigh = (value: unknown): void => {
    left--;
    if (typeof value === 'string') balance -= value.length;
    else if (typeof value === 'number' && (value | 0) !== value) balance += CHARACTERS_PER_FRACTION;
    else if (typeof value === 'object' && value !== null) {
      for (const inner of Array.isArray(value) ? value : Object.values(value)) {
        if (left <= 0) return;
        weigh(inner);
      }
    }
  };
  weigh(sample);
  return balance > 0;
}
