import { isRecord } from '../../values.js';
import { runStandard, type Issue, type StandardSchema } from '../standard.js';
import { wholeRulesOf } from './index.js';

/**
 * Runs an object's own checks and transforms on a part of that object, whose fields are parsed already.
 * A check that reads a field which the part cannot have is left out.
 */
export function runWholeRules(
  library: StandardSchema,
  part: unknown,
  isUnknown: (name: string) => boolean,
): { value: unknown; issues: Issue[] } {
  let value: unknown = part;
  for (const { schema, transforms } of wholeRulesOf(library)) {
    const given = value;
    let isGuess = false;
    const watched = isRecord(given)
      ? new Proxy(given, {
          get(object, name) {
            isGuess ||= typeof name === 'string' && object[name] === undefined && isUnknown(name);
            return object[name as string];
          },
        })
      : given;
    try {
      const result = runStandard(schema, watched);
      if (result.issues.length > 0 && !isGuess) return { value: part, issues: result.issues };
      if (result.issues.length === 0 && result.value !== watched) value = result.value;
    } catch (error) {
      // To leave out a transform could store a password as it was sent.
      if (transforms || !isGuess) throw error;
    }
    // What a transform made of a field that is not there is no value of the client's.
    if (isGuess && isRecord(value))
      value = Object.fromEntries(Object.entries(value).filter(([name]) => Object.hasOwn(given!, name)));
  }
  return { value, issues: [] };
}
