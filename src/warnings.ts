import { BackcastError, type ErrorCode } from './errors.js';

/** Mistakes that an earlier release took, so that a program which started then still starts. */
export class Warnings {
  private readonly byMessage = new Map<string, BackcastError>();

  constructor(
    private readonly isStrict: boolean,
    private readonly listener: (warning: BackcastError) => unknown,
  ) {}

  get heard(): readonly BackcastError[] {
    return [...this.byMessage.values()];
  }

  /** Throws under `strict`. Otherwise the listener hears of it, once. */
  add(code: ErrorCode, message: string): void {
    if (this.byMessage.has(message)) return;
    const warning = new BackcastError(code, message);
    if (this.isStrict) throw warning;
    this.byMessage.set(message, warning);
    this.listener(warning);
  }
}
