import { typeOf } from '../../../schema/shape.js';
import { sameValue } from '../../../values.js';
import type { ListedVersion } from '../../../versions/version-list.js';
import type { VersionChange } from '../change.js';
import { valueChanges, undeclaredIn, type ValueChange } from './example-values.js';
import { fieldOfChange, showValue, type Examples } from './examples.js';
import { entryAt, type Lock, type LockedExample } from '../lock/lock.js';

/** A locked version, and today's of that label. */
export interface VersionPair {
  readonly label: string;
  readonly version: ListedVersion;
  /** Its schemas have breaks, which would show again in its examples. */
  readonly isBroken: boolean;
}

const kindOf = (value: unknown): unknown => (typeOf(value) === 'integer' ? 'number' : typeOf(value));
const keepsType = ({ was, now }: ValueChange): boolean => kindOf(was) === kindOf(now);

/**
 * The value of today that stands for a locked example. An edit to an example is no drift, so the locked value
 * is replayed as long as the model takes it. Once the model has moved on, the example that moved with it stands in.
 */
function standIn(
  lock: Lock,
  locked: LockedExample,
  index: number,
  examples: Examples,
  newest: VersionPair,
): unknown {
  if (examples.values.some((value) => sameValue(value, locked.value))) return locked.value;
  const sent = entryAt(lock, locked.versions, newest.label)?.sent;
  const replayed = examples.attempt(locked.value, newest.version).output;
  if (replayed && valueChanges(sent, replayed.sent).length === 0) return locked.value;

  const others = lock.examples[examples.definition.name]!;
  const isReshaped = (value: unknown): boolean =>
    value !== undefined &&
    !others.some((other) => sameValue(other.value, value)) &&
    !valueChanges(locked.value, value).some(keepsType);
  const isSentAlike = (value: unknown): boolean =>
    sameValue(sent, examples.attempt(value, newest.version).output?.sent);
  return examples.values.find(isSentAlike) ?? [examples.values[index]].find(isReshaped);
}

/** Where the converters of one model no longer give what the lock holds. */
export function driftOf(lock: Lock, examples: Examples, pairs: readonly VersionPair[]): VersionChange[] {
  const model = examples.definition.name;
  const newest = pairs.at(-1);
  if (!newest || !Object.hasOwn(lock.examples, model)) return [];

  return lock.examples[model]!.flatMap((locked, index): VersionChange[] => {
    const name = `example ${index + 1}`;
    const value = standIn(lock, locked, index, examples, newest);
    if (value === undefined)
      return [
        {
          kind: 'example-skipped',
          breaks: false,
          model,
          detail: `the locked ${name} no longer fits the model`,
        },
      ];

    // An example that still has a field's former name is at fault, and not the converter.
    const undeclared = undeclaredIn(value, [examples.definition.shape]);
    const isStale = ({ was, now }: ValueChange): boolean =>
      now === undefined && undeclared.some((each) => sameValue(each, was));

    return pairs.flatMap(({ label, version, isBroken }): VersionChange[] => {
      const before = entryAt(lock, locked.versions, label);
      const { output, fault } = examples.attempt(value, version);
      const remedy = 'Make the converter give what it gave before.';
      const told = { kind: 'example-drifted', breaks: true, model, version: label, remedy } as const;
      // A fault in one of today's examples is told where that is recorded.
      if (before && !output && fault && !isBroken && !examples.values.some((each) => sameValue(each, value)))
        return [{ ...told, detail: `the locked ${name} ${fault}` }];
      if (!before || !output) return [];

      const tell = (verb: string) => (change: ValueChange) => ({
        ...told,
        field: fieldOfChange(change),
        detail: `of ${name} was ${verb} as ${showValue(change.was)}, and now as ${showValue(change.now)}`,
      });
      const drifts = valueChanges(before.sent, output.sent);
      if (drifts.length > 0 && drifts.every(isStale))
        return [
          {
            kind: 'example-skipped',
            breaks: false,
            model,
            detail: `${name} has a field that the model lacks`,
          },
        ];
      if (drifts.length > 0 || isBroken)
        return drifts.filter((each) => !isBroken || keepsType(each)).map(tell('sent'));

      if (before.oneWay || fault || newest.isBroken || newest.label !== lock.versions.at(-1)!.label)
        return [];
      const expected = before.readBack ?? entryAt(lock, locked.versions, newest.label)?.sent;
      const readBack = examples.readBack(value, version, newest.version);
      return readBack === undefined
        ? []
        : examples.losses(expected, readBack, newest.version).map(tell('read'));
    });
  });
}
