import { isRecord } from '../../values.js';
import { runStandard, type Issue, type StandardSchema } from '../standard.js';
import { wholeRulesOf } from './index.js';

/** What is known of the fields of an object that is only a part, or only partly the client's. */
export interface Knowledge {
  /** The object cannot have this field, so a check that reads it is left out. */
  readonly isUnknown?: (name: string) => boolean;
  /** Set in an update. A check that reads no such field failed before, and is left out. */
  readonly isEdited?: (name: string) => boolean;
}

/** Runs an object's own checks and transforms on a value whose fields are parsed already. */
export function runWholeRules(
  library: StandardSchema,
  part: unknown,
  { isUnknown, isEdited }: Knowledge,
): { value: unknown; issues: Issue[]; excused: Issue[] } {
  let value: unknown = part;
  const excused: Issue[] = [];
  for (const { schema, transforms } of wholeRulesOf(library)) {
    const given = value;
    let [isGuess, isClients] = [false, !isEdited || given !== part || !isRecord(given)];
    const watched = isRecord(given)
      ? new Proxy(given, {
          // Which fields there are depends on every edit.
          ownKeys: (object) => ((isClients = true), Reflect.ownKeys(object)),
          has: (object, name) => ((isClients ||= isEdited!(String(name))), name in object),
          get(object, name) {
            if (typeof name !== 'string') return undefined;
            isGuess ||= object[name] === undefined && !!isUnknown?.(name);
            isClients ||= isEdited!(name);
            return object[name];
          },
        })
      : given;
    try {
      const result = runStandard(schema, watched);
      if (result.issues.length > 0 && !isGuess && (isClients || transforms))
        return { value: part, issues: result.issues, excused };
      excused.push(...result.issues);
      if (result.issues.length === 0 && result.value !== watched) value = result.value;
    } catch (error) {
      // To leave out a transform could store a password as it was sent.
      if (transforms || !isGuess) throw error;
    }
    // What a transform made in the place of a field that is not there is no value of the client's.
    if (isGuess && isRecord(value))
      value = Object.fromEntries(
        Object.entries(value).filter(([name]) => Object.hasOwn(given!, name) || !isUnknown!(name)),
      );
  }
  return { value, issues: [], excused };
}
