import { MAX_ISSUES } from '../../errors.js';
import { isList, isPlainObject, type Path } from '../../values.js';
import { issuesAt, runStandard, type Issue, type StandardSchema } from '../standard.js';
import { firstIssues, partOf } from './index.js';

/** A library keeps some hundred bytes for each fault, so a list past this could exhaust the memory. */
const LONG = 5000;

/** The first faults of a large value. A library that cannot be told to stop is given a few members at a time. */
export function firstIssuesOfLarge(
  library: StandardSchema,
  value: unknown,
): { value: unknown; issues: Issue[] } | undefined {
  if (sizeOf(value, LONG) < LONG) return undefined;
  const first = firstIssues(library, value);
  if (first) return first.length > 0 ? { value, issues: first } : undefined;
  const issues: Issue[] = [];
  const visit = (schema: StandardSchema | undefined, part: unknown, path: Path): void => {
    if (!schema || issues.length >= MAX_ISSUES) return;
    if (sizeOf(part, LONG) < LONG) {
      if (path.length > 0) issues.push(...issuesAt(path, runStandard(schema, part).issues));
      return;
    }
    const element = isList(part) ? partOf(schema, 0) : undefined;
    for (const [key, inner] of isList(part) ? part.entries() : Object.entries(part as object))
      visit(isList(part) ? element : partOf(schema, key), inner, [...path, key]);
  };
  visit(library, value, []);
  return issues.length >= MAX_ISSUES ? { value, issues } : undefined;
}

/** Counts no further than `limit`. */
function sizeOf(value: unknown, limit: number): number {
  let size = 1;
  for (const inner of isList(value) ? value : isPlainObject(value) ? Object.values(value) : []) {
    if ((size += sizeOf(inner, limit - size)) >= limit) break;
  }
  return size;
}
