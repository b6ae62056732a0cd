/**
 * The stable reasons for a {@link BackcastError}. Later releases may add to them.
 *
 * @example
 * const clientFaults: ErrorCode[] = ['MalformedBody', 'InvalidBody', 'InvalidQuery'];
 */
export type ErrorCode =
  | 'InvalidConfiguration'
  | 'InvalidSchema'
  | 'InvalidStep'
  | 'UnsupportedApiVersion'
  | 'UnsupportedMediaType'
  | 'InvalidResponse'
  | 'ConverterFailed'
  | 'MalformedBody'
  | 'InvalidBody'
  | 'InvalidQuery'
  | 'BodyTooLarge';

/**
 * One fault of a body, at a JSON pointer in the client's own version.
 *
 * @example
 * const issue: BodyIssue = { pointer: '/address/city', detail: 'is required' };
 */
export interface BodyIssue {
  readonly pointer: string;
  readonly detail: string;
}

/**
 * What Backcast throws. The message names the cause and the remedy, never a value.
 *
 * @example
 * if (error instanceof BackcastError && error.code === 'InvalidBody') console.log(error.errors);
 */
export class BackcastError extends Error {
  static {
    shareAcrossCopies(this, 'BackcastError');
  }

  override readonly name: string = 'BackcastError';
  readonly code: ErrorCode;
  /** For `InvalidBody` and `InvalidQuery`: what is wrong, and where. */
  readonly errors: readonly BodyIssue[];

  constructor(
    code: ErrorCode,
    message: string,
    options: { cause?: unknown; errors?: readonly BodyIssue[] } = {},
  ) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    this.code = code;
    this.errors = options.errors ?? [];
  }
}

/**
 * Thrown by an `up` converter to refuse a client's value: the client gets a 422 with this message.
 *
 * @example
 * if (!fullName.includes(' ')) throw new InvalidValueError('must hold a first and a last name');
 */
export class InvalidValueError extends Error {
  static {
    shareAcrossCopies(this, 'InvalidValueError');
  }

  override readonly name: string = 'InvalidValueError';
}

/** Lets `instanceof` know the errors of another copy of the package, as when both of its builds are loaded. */
function shareAcrossCopies(type: { readonly prototype: Error }, name: string): void {
  const brand = Symbol.for(`backcast.${name}`);
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      return this === type
        ? brand in Object(value)
        : Function.prototype[Symbol.hasInstance].call(this, value);
    },
  });
}

/** A mistake in a declaration, thrown where its model and version are not known. */
export class Mistake extends Error {
  static {
    shareAcrossCopies(this, 'Mistake');
  }
}

/** Runs `action`, and says in which declaration any {@link Mistake} was made. */
export function blame<T>(code: ErrorCode, where: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof Mistake ? new BackcastError(code, `${where}: ${error.message}`) : error;
  }
}

export function misconfigured(message: string): never {
  throw new BackcastError('InvalidConfiguration', message);
}

/** A misspelt option would otherwise be ignored in silence. */
export function refuseUnknownOptions(owner: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    misconfigured(`${owner} has no option '${unknown}'. It takes ${known.join(', ')}.`);
}

export const MAX_ISSUES = 50;
const MAX_POINTERS_LENGTH = 50_000;

export function invalidBody(subject: string, issues: readonly BodyIssue[]): BackcastError {
  // Every pointer below a long key repeats it.
  let room = MAX_POINTERS_LENGTH;
  const errors = issues
    .slice(0, MAX_ISSUES)
    .filter(({ pointer }, index) => (room -= pointer.length) >= 0 || index === 0);
  const shown = errors.slice(0, 3).map(({ pointer, detail }) => `${pointer || 'the body'} ${detail}`);
  return new BackcastError('InvalidBody', `${subject}: ${shown.join('; ')}.`, { errors });
}
