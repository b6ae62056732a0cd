import { BackcastError } from '../errors.js';
import type { Fields, Path } from '../values.js';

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
  return isPlain && Object.getPrototypeOf(value) === Object.prototype;
}

/** The strings, numbers and other leaves of a value that pass `test`, each with its place. */
export function findLeaves(root: unknown, test: (leaf: unknown) => boolean): { path: Path; leaf: unknown }[] {
  const found: { path: Path; leaf: unknown }[] = [];
  const path: string[] = [];
  const visit = (value: unknown): void => {
    if (typeof value !== 'object' || value === null) {
      if (test(value)) found.push({ path: [...path], leaf: value });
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
