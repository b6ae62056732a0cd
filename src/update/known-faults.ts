// What was wrong with a stored value already is not the client's doing, or no such row could ever be updated.
import { inside, type Edited } from '../edits/change.js';
import { partOf } from '../schema/libraries/index.js';
import { runWholeRules, type Knowledge } from '../schema/libraries/whole-rules.js';
import type { Issue, StandardSchema } from '../schema/standard.js';
import { attempt, isRecord, lazy, valueAt } from '../values.js';

export const editedIn = (edited: Edited): Knowledge['isEdited'] =>
  edited === 'new' ? undefined : (name) => !!inside(edited, name);

const signatureOf = ({ path, detail }: Issue): string =>
  `${path.filter((key) => !/^\d+$/.test(String(key))).join('/')} ${detail}`;

/** Whether the stored value has a library's issue too, in a field or by a rule that no edit bears on. */
export function knownFaults(
  library: StandardSchema,
  value: unknown,
  edited: Edited,
  ofStored: () => readonly Issue[],
): (issue: Issue) => boolean {
  const known = lazy(() => new Set(ofStored().map(signatureOf)));
  return (issue) => {
    // A rule across fields may blame any of them, so each edited object on the way is asked.
    let [schema, own]: [StandardSchema | undefined, Edited] = [library, edited];
    for (let depth = 0; own && own !== 'new'; depth++) {
      const [rules, object, isEdited] = [schema, valueAt(value, issue.path.slice(0, depth)), editedIn(own)];
      const found =
        rules && isRecord(object) ? attempt(() => runWholeRules(rules, object, { isEdited })) : undefined;
      const isSame = ({ detail, path }: Issue): boolean =>
        detail === issue.detail && path.length === issue.path.length - depth;
      if (found?.issues.some(isSame)) return false;
      if (found?.excused.some(isSame)) return true;
      const key = issue.path[depth];
      if (key === undefined) return false;
      schema &&= partOf(schema, own.kind === 'list' ? Number(key) : key);
      own = inside(own, key);
    }
    return !own && known().has(signatureOf(issue));
  };
}
