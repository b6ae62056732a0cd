import { olderHead, type OlderAnswer, type OlderEntry } from '../http/response/older.js';

export const isDeclared = (entry: OlderEntry): entry is OlderAnswer => typeof entry !== 'function';

/** The status that a version answers with where the newest has `status`. What a function would make of it is unknown. */
export function olderStatus(entries: readonly OlderEntry[], status: number): number {
  return olderHead(entries.filter(isDeclared), status, () => ({}), undefined).status;
}

export const hasNoBody = (status: number): boolean => [204, 205, 304].includes(status);
