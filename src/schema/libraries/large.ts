import { MAX_ISSUES } from '../../errors.js';
import { isList, isPlainObject, type Path } from '../../values.js';
import { runStandard, type Issue, type StandardSchema } from '../standard.js';
import { partOf } from './index.js';

/** A library keeps some hundred bytes for each fault, so a list past this could exhaust the memory. */
const LONG = 5000;

/** The first faults among the members of a long list or map, for a library that cannot be told to stop. */
export function firstIssuesOfLarge(
  library: StandardSchema,
  value: unknown,
): { value: unknown; issues: Issue[] } | undefined {
  const issues: Issue[] = [];
  const visit = (schema: StandardSchema | undefined, part: unknown, path: Path): void => {
    if (!schema || issues.length >= MAX_ISSUES) return;
    if (sizeOf(part, LONG) < LONG) {
      if (path.length > 0)
        issues.push(
          ...runStandard(schema, part).issues.map((issue) => ({ ...issue, path: [...path, ...issue.path] })),
        );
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
