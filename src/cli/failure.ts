export const BROKEN = 1;
export const MISUSE = 2;

/** A user's mistake: it is told in a sentence, with no stack trace. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: number = MISUSE,
  ) {
    super(message);
  }
}

/** By name, since the API's module may have its own copy of the package. */
export function isBackcastError(error: unknown): error is Error & { code: string } {
  return (error as Error | undefined)?.name === 'BackcastError';
}

/** What was thrown, less any list of files or frames in its message. */
export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message ?? error;
  return String(message)
    .replace(/\nRequire stack:[^]*|\n\s+at [^]*/, '')
    .replace(/\s*\n\s*/g, ' ')
    .trim();
}
