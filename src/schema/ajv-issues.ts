// Ajv's errors in a client's words.
import type { ErrorObject } from 'ajv';
import { canonical, isList, pathOf, valueAt } from '../values.js';
import { formatFault, patternFault } from './formats.js';
import { FORMAT_NAME } from './publish.js';
import type { Issue } from './standard.js';

export interface SchemaIssue extends Issue {
  readonly keyword: string;
  /** The same for the same fault in another value. */
  readonly signature: string;
}

/** A union of constants, which is how TypeBox writes an enum, fails once for each and once more as a union. */
export function withConstantsJoined(errors: readonly ErrorObject[]): ErrorObject[] {
  const joined: ErrorObject[] = [];
  for (const error of errors) {
    const count = error.keyword === 'anyOf' && isList(error.schema) ? error.schema.length : 0;
    const branches = count > 0 ? joined.slice(-count) : [];
    const isEnum =
      count > 0 &&
      branches.length === count &&
      branches.every(
        ({ keyword, instancePath }) => keyword === 'enum' && instancePath === error.instancePath,
      );
    if (!isEnum) joined.push(error);
    else {
      const allowedValues = branches.flatMap(({ params }) => params.allowedValues as unknown[]);
      joined.splice(-count, count, { ...branches[0]!, params: { allowedValues } });
    }
  }
  return joined;
}

export function toIssue(
  { instancePath, keyword, params, parentSchema, message = 'is invalid' }: ErrorObject,
  root: unknown,
): SchemaIssue {
  const { missingProperty, additionalProperty, allowedValues } = params as {
    missingProperty?: string;
    additionalProperty?: string;
    allowedValues?: unknown[];
  };
  const name = missingProperty ?? additionalProperty;
  const value = valueAt(root, pathOf(instancePath));
  const details: Record<string, string | undefined> = {
    required: 'is required',
    format: formatFault(String(params.format), value),
    pattern: keyword === 'pattern' ? patternFault(parentSchema?.[FORMAT_NAME], value) : undefined,
    'false schema': 'takes no value',
    type: message.replaceAll(',', ' or '),
    additionalProperties: 'is not a field of this version',
    enum:
      allowedValues &&
      `must be one of ${allowedValues.slice(0, 20).map(canonical).join(', ')}${allowedValues.length > 20 ? ', …' : ''}`,
  };
  const path = [...pathOf(instancePath), ...(name === undefined ? [] : [name])];
  const detail = details[keyword] ?? message;
  // A client may reorder a list, so indexes are no part of it.
  const place = path.filter((key) => !/^\d+$/.test(key));
  const found = valueAt(root, path);
  return {
    path,
    keyword,
    detail,
    signature: canonical([place, detail, typeof found === 'object' ? null : found]),
  };
}
