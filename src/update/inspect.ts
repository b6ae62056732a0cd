import { fault } from '../compile/fault.js';
import { pathTo, type At } from '../edits/change.js';
import { BackcastError, MAX_ISSUES } from '../errors.js';
import { isPlainObject, type Fields, type Path } from '../values.js';

export function tooDeep(limit: number): BackcastError {
  return new BackcastError(
    'BodyTooLarge',
    `The body is nested more than ${limit} levels deep. Send a flatter one.`,
  );
}

/** Whether a value is nothing but JSON. Throws if it is nested past `limit`. */
export function isPlainJson(value: unknown, limit: number, depth = 0): boolean {
  if (typeof value !== 'object')
    return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  if (value === null) return true;
  if (depth >= limit) throw tooDeep(limit);
  let isPlain = true;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      if (!isPlainJson(value[index], limit, depth + 1)) isPlain = false;
    return isPlain;
  }
  for (const key in value) {
    const inner = (value as Fields)[key];
    if (typeof inner !== 'string' && !isPlainJson(inner, limit, depth + 1)) isPlain = false;
  }
  return isPlain && isPlainObject(value);
}

/** The strings, numbers and other leaves of a value that pass `test`, each with its place: no more than a 422 lists. */
export function findLeaves(root: unknown, test: (leaf: unknown) => boolean): { path: Path; leaf: unknown }[] {
  const found: { path: Path; leaf: unknown }[] = [];
  const path: string[] = [];
  const visit = (value: unknown): void => {
    if (typeof value !== 'object' || value === null) {
      if (found.length < MAX_ISSUES && test(value)) found.push({ path: [...path], leaf: value });
      return;
    }
    for (const key of Object.keys(value)) {
      path.push(key);
      visit((value as Fields)[key]);
      path.pop();
    }
  };
  visit(root);
  return found;
}

export const TOO_LARGE = 'is an integer too large to be read exactly. Send one within ±9007199254740991';

/** Whether a body holds just what its client would read. In `seen`, a field may be undefined. */
export function isSame(seen: unknown, sent: unknown): boolean {
  if (seen === sent) return true;
  if (typeof seen !== 'object' || typeof sent !== 'object' || seen === null || sent === null) return false;
  if (Array.isArray(seen)) {
    if (!Array.isArray(sent) || seen.length !== sent.length) return false;
    for (let index = 0; index < seen.length; index++) if (!isSame(seen[index], sent[index])) return false;
    return true;
  }
  if (Array.isArray(sent)) return false;
  let count = 0;
  for (const name in seen) {
    const inner = (seen as Fields)[name];
    if (inner === undefined) continue;
    const other = (sent as Fields)[name];
    if (inner !== other && ((name === '__proto__' && !Object.hasOwn(sent, name)) || !isSame(inner, other)))
      return false;
    count++;
  }
  return count === Object.keys(sent).length;
}

export function stringsIn(value: unknown, found = new Set<string>()): Set<string> {
  if (typeof value === 'string') found.add(value);
  else if (typeof value === 'object' && value !== null)
    for (const inner of Object.values(value)) stringsIn(inner, found);
  return found;
}

/** A fault of the client's, at a place in its body. */
export function refusal(detail: string, at: At): unknown {
  return fault(detail, { at: [], from: pathTo(at).map(String) });
}
