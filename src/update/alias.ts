// An alias is a field of `had` with an `up`, which names some newer fields and leaves the others alone.
import { Fault } from '../compile/fault.js';
import { objectChange, type At, type Change, type Edited } from '../edits/change.js';
import type { Conversion } from '../edits/conversion.js';
import { fieldIn } from '../edits/stored.js';
import { flagged } from '../schema/marks.js';
import { fieldOf, type ValueShape } from '../schema/shape.js';
import { attempt, canonical, lazy, recordOf, type Fields } from '../values.js';
import { asSent, asStored } from './apply.js';
import { faultOf, type Calls } from './calls.js';
import type { Difference } from './differences.js';
import { Draft } from './draft.js';
import { refusal } from './inspect.js';
import { encodedOf } from './project.js';
import { UNREAD, unread } from './read-back.js';
import { refuseUnseenRemovals, takeBack } from './take-back.js';

/** The newer fields that an alias stands for, as `up` gives them for its stored value. */
export function fieldsBehind(calls: Calls, alias: Conversion, stored: unknown): Fields {
  return attempt(() => up(calls, alias, calls.down(alias, stored), undefined, undefined).made) ?? {};
}

/** A change for each newer field that `up` names. */
export function writeAlias(
  calls: Calls,
  alias: Conversion,
  change: Change,
  stored: unknown,
  isUnseen: (name: string) => boolean,
): Map<string, Change | undefined> {
  const { picker } = calls;
  const { newer, older } = alias;
  const { at } = change;
  const unedited = calls.down(alias, stored);
  if (unedited === undefined) calls.refuseUnloaded(alias, stored);
  const written = asSent.apply(change, encodedOf(older, unedited, picker), older);
  const baseline = lazy(() => fieldsBehind(calls, alias, stored));
  const { made, isParsedAlike } =
    written === undefined
      ? { made: withoutValues(baseline()), isParsedAlike: true }
      : up(calls, alias, written, change, at);

  // `up` does not mean to remove what it does not mention, nor elements that the client was never shown.
  // Nor is a placeholder meant that it puts into an object whatever the client writes.
  const doubtful: Difference[][] = [];
  const builds = Object.entries(made).flatMap(([name, incoming]) => {
    const field = fieldOf(newer as ValueShape, name)!;
    if (flagged(field, 'readOnly')) return [];
    const draft = new Draft(picker, at, true);
    const build = draft.compare(field, {
      stored: fieldIn(stored, name),
      incoming,
      unedited: () => fieldIn(baseline(), name),
      within: undefined,
      isResource: false,
      isNested: true,
    });
    const isDoubtful = ({ kind, isNoise }: Difference): boolean => {
      if (kind === 'field removed') return incoming !== undefined || written === undefined;
      return kind === 'element removed' ? isUnseen(name) : typeof incoming === 'object' && isNoise();
    };
    doubtful.push(...draft.differences.groups.map((group) => group.filter(isDoubtful)));
    return [[name, build] as const];
  });
  const changes = (): Map<string, Change | undefined> =>
    new Map(builds.map(([name, build]) => [name, build?.()]));
  if (!recordOf(stored)) return changes();

  const readBack = (): unknown => {
    const fields = [...changes()].filter((entry): entry is [string, Change] => !!entry[1]);
    return calls.down(alias, asStored.apply(objectChange(at, new Map(fields)), stored, newer));
  };
  const read = readBack();
  const missed = unread(change, older, { written, read: encodedOf(older, read, picker) }, picker);
  const isLost = written === undefined ? read !== undefined && read !== null : missed && !missed.isSecret;
  if (isLost && isParsedAlike) throw refusal(UNREAD, at);
  const expected = canonical(calls.wire(older, read));
  takeBack(doubtful, () => canonical(calls.wire(older, readBack())) === expected, false);
  refuseUnseenRemovals(doubtful, at);
  return changes();
}

function up(
  calls: Calls,
  alias: Conversion,
  value: unknown,
  edited: Edited,
  at: At,
): { made: Fields; isParsedAlike: boolean } {
  const { incoming, isParsedAlike } = calls.up({ ...alias, isPartial: true }, value, edited, at);
  const made = recordOf(incoming)!;
  const stray = Object.keys(made).find((name) => !fieldOf(alias.newer as ValueShape, name));
  if (stray !== undefined)
    throw faultOf(new Fault(`up gave '${stray}', which is no newer field.`), alias, at);
  return { made, isParsedAlike };
}

function withoutValues(fields: Fields): Fields {
  return Object.fromEntries(Object.keys(fields).map((name) => [name, undefined]));
}
