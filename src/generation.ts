import { BackcastError } from './errors.js';
import { lazy } from './values.js';

/** An API's code that is generated on first use, unless `api.compile()` asks for all of it now. */
export class Generation {
  // Weak, since a schema that a caller passes once must not be kept alive.
  private readonly waiting = new Set<WeakRef<() => unknown>>();
  private readonly collected = new FinalizationRegistry<WeakRef<() => unknown>>((entry) =>
    this.waiting.delete(entry),
  );

  /** Gives a function that calls `generate` at most once. */
  defer<T>(generate: () => T): () => T {
    const once: () => T = lazy(() => {
      try {
        const made = generate();
        this.waiting.delete(entry);
        return made;
      } catch (error) {
        throw isForbidden(error) ? forbidden(error) : error;
      }
    });
    const entry = new WeakRef(once);
    this.waiting.add(entry);
    this.collected.register(once, entry);
    return once;
  }

  /** Generating one function may defer others, which the loop then reaches. */
  finish(): void {
    for (const entry of this.waiting) entry.deref()?.();
  }
}

function isForbidden(error: unknown): boolean {
  const { name, cause } = Object(error) as Partial<Error>;
  return name === 'EvalError' || (cause as Partial<Error> | undefined)?.name === 'EvalError';
}

function forbidden(cause: unknown): BackcastError {
  return new BackcastError(
    'InvalidConfiguration',
    'Backcast generates code, which this runtime does not allow now. On Cloudflare Workers, call api.compile() ' +
      'at the top of the module, after the routes are declared. Elsewhere, allow code generation from strings.',
    { cause },
  );
}
