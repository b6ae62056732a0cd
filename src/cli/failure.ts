export const BROKEN = 1;
export const MISUSE = 2;

/** A user's mistake, which the command prints as one sentence with no stack trace. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: number = MISUSE,
  ) {
    super(message);
  }
}

/** Not `instanceof`, since the API's module may have loaded its own copy of the package. */
export function isBackcastError(error: unknown): error is Error & { code: string } {
  return (error as Error | undefined)?.name === 'BackcastError';
}

/** An error's message on one line, without the stack frames or the require stack that some messages hold. */
export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message ?? error;
  return String(message)
    .replace(/\nRequire stack:[^]*|\n\s+at [^]*/, '')
    .replace(/\s*\n\s*/g, ' ')
    .trim();
}
