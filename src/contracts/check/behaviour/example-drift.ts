import { typeOf } from '../../../schema/shape.js';
import { sameValue } from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { VersionComparison } from '../compare/version.js';
import { entryAt, type Lock, type LockedExample } from '../lock/lock.js';
import type { ExampleRunner } from './examples.js';
import { fieldOfChange, lostValues, showValue, type ValueChange } from './value-changes.js';

const kindOf = (value: unknown): unknown => (typeOf(value) === 'integer' ? 'number' : typeOf(value));
const keepsType = ({ was, now }: ValueChange): boolean => kindOf(was) === kindOf(now);

/**
 * The value to replay for a locked example. That is the locked value itself while the model still takes it, so
 * that editing an example is no break. After a change to the model, it is today's example in the same position.
 */
function valueToReplay(
  lock: Lock,
  locked: LockedExample,
  index: number,
  examples: ExampleRunner,
  { was, now }: VersionComparison,
): unknown {
  if (examples.values.some((value) => sameValue(value, locked.value))) return locked.value;
  const sent = entryAt(lock, locked.versions, was.label)?.sent;
  const replayed = examples.attempt(locked.value, now.label).output;
  if (replayed && lostValues(sent, replayed.sent).length === 0) return locked.value;

  const others = lock.examples[examples.model]!;
  const isReshaped = (value: unknown): boolean =>
    value !== undefined &&
    !others.some((other) => sameValue(other.value, value)) &&
    !lostValues(locked.value, value).some(keepsType);
  const isSentAlike = (value: unknown): boolean =>
    sameValue(sent, examples.attempt(value, now.label).output?.sent);
  return examples.values.find(isSentAlike) ?? [examples.values[index]].find(isReshaped);
}

/** Where a model's locked examples are no longer converted to what the lock holds. */
export function exampleDrift(
  lock: Lock,
  examples: ExampleRunner,
  versions: readonly VersionComparison[],
): VersionChange[] {
  const { model } = examples;
  const newest = versions.at(-1);
  if (!newest || !Object.hasOwn(lock.examples, model)) return [];
  const skipped = (detail: string): VersionChange[] => [
    { kind: 'example-skipped', breaks: false, model, detail },
  ];

  return lock.examples[model]!.flatMap((locked, index): VersionChange[] => {
    const name = `example ${index + 1}`;
    const value = valueToReplay(lock, locked, index, examples, newest);
    if (value === undefined) return skipped(`the locked ${name} no longer fits the model`);

    // If the example still says `mail` after a rename to `email`, the value is missing by the example's fault.
    const undeclared = examples.undeclaredIn(value);
    const isStale = ({ was, now }: ValueChange): boolean =>
      now === undefined && undeclared.some((each) => sameValue(each, was));

    return versions.flatMap(({ was: { label }, now: { label: version }, isBroken }): VersionChange[] => {
      const before = entryAt(lock, locked.versions, label);
      const { output, fault } = examples.attempt(value, version);
      const remedy = 'Make the converter give what it gave before.';
      const drift = { kind: 'example-drifted', breaks: true, model, version: label, remedy } as const;
      // `ExampleRunner.record` already reports a fault in one of today's examples.
      if (before && !output && fault && !isBroken && !examples.values.some((each) => sameValue(each, value)))
        return [{ ...drift, detail: `the locked ${name} ${fault}` }];
      if (!before || !output) return [];

      const report = (verb: string) => (change: ValueChange) => ({
        ...drift,
        field: fieldOfChange(change),
        detail: `of ${name} was ${verb} as ${showValue(change.was)}, and now as ${showValue(change.now)}`,
      });
      const lost = lostValues(before.sent, output.sent);
      if (lost.length > 0 && lost.every(isStale)) return skipped(`${name} has a field that the model lacks`);
      // A break in the schema is reported already, and would show here again as a missing or retyped value.
      if (lost.length > 0 || isBroken)
        return lost.filter((each) => !isBroken || keepsType(each)).map(report('sent'));

      if (before.oneWay || fault || newest.isBroken || newest.was.label !== lock.versions.at(-1)!.label)
        return [];
      const expected = before.readBack ?? entryAt(lock, locked.versions, newest.was.label)?.sent;
      const readBack = examples.readBack(value, version, newest.now.label);
      return readBack === undefined
        ? []
        : examples.losses(expected, readBack, newest.now.label).map(report('read'));
    });
  });
}
