import { parseLabel } from '../../../versions/label.js';
import { plainChange, type VersionChange } from '../change.js';
import type { Lock, LockedVersion } from '../lock/lock.js';

const sunsetOf = ({ sunset }: LockedVersion): number =>
  sunset === undefined ? Infinity : Date.parse(sunset);

export function findVersion(lock: Lock, label: string): LockedVersion | undefined {
  return lock.versions.find((version) => parseLabel(version.label).key === parseLabel(label).key);
}

/** The versions that a lock still promises. */
export function liveVersions(lock: Lock, time: number): LockedVersion[] {
  return lock.versions.filter((version) => !(sunsetOf(version) <= time));
}

export function versionListChanges(was: Lock, now: Lock, time: number): VersionChange[] {
  const live = liveVersions(was, time);
  const changes = was.versions.flatMap((locked): VersionChange | [] => {
    const { label } = locked;
    const current = findVersion(now, label);
    if (!live.includes(locked))
      return current
        ? []
        : plainChange('changed', 'the version was removed after its sunset', undefined, { version: label });
    if (!current) {
      const remedy =
        'List it in versions again. Give it a sunset, record that, and remove it once the day has passed.';
      return plainChange('version-removed', 'the version was removed', remedy, { version: label });
    }
    if (sunsetOf(current) === sunsetOf(locked)) return [];
    const detail = `the sunset moved from ${locked.sunset ?? 'never'} to ${current.sunset ?? 'never'}`;
    // A first sunset is an announcement, unless it has passed already.
    const isSooner = sunsetOf(current) <= time || (!!locked.sunset && sunsetOf(current) < sunsetOf(locked));
    return isSooner
      ? plainChange('sunset-moved', detail, 'Move it back: clients were told of no such day.', {
          version: label,
        })
      : plainChange('changed', detail, undefined, { version: label });
  });
  const added = now.versions.filter(({ label }) => !findVersion(was, label));
  return [
    ...changes,
    ...added.map(({ label }) => plainChange('added', 'the version was added', undefined, { version: label })),
  ];
}

/** The version of a client that names none. Undefined if a function decides, or if that client is refused. */
function defaultOf(lock: Lock, time: number): string | undefined {
  const live = liveVersions(lock, time);
  const setting = lock.defaultVersion ?? 'required';
  if (setting === 'oldest' || setting === 'latest') return live.at(setting === 'oldest' ? 0 : -1)?.label;
  return live.find((version) => version === findVersion(lock, setting))?.label;
}

/** @param breaksBetween Whether a client of a locked version breaks if it is served another version of today's. */
export function defaultChanges(
  was: Lock,
  now: Lock,
  time: number,
  breaksBetween: (locked: string, current: string) => boolean,
): VersionChange[] {
  const [before, after] = [defaultOf(was, time), defaultOf(now, time)];
  const show = (lock: Lock, label?: string): string =>
    label === undefined ? (lock.defaultVersion ?? 'a function') : `version ${label}`;
  if (before === undefined || after === undefined) {
    if (before === after && was.defaultVersion === now.defaultVersion) return [];
  } else if (findVersion(now, before)?.label === after) return [];

  const detail = `the default for a client that names no version moved from ${show(was, before)} to ${show(now, after)}`;
  const breaks =
    was.defaultVersion === null ||
    (before !== undefined &&
      now.defaultVersion !== null &&
      (after === undefined || breaksBetween(before, after)));
  const remedy = before === undefined ? 'Restore the function.' : `Set defaultVersion: '${before}'.`;
  return [breaks ? plainChange('default-moved', detail, remedy) : plainChange('changed', detail)];
}

/** Where `formatProblem` no longer gives a version the errors that it had. */
export function problemChanges(was: Lock, now: Lock, time: number): VersionChange[] {
  const show = ({ problem }: LockedVersion): string =>
    problem ? `a ${problem.status} with ${problem.fields.join(', ') || 'no fields'}` : 'RFC 9457';
  return liveVersions(was, time).flatMap((locked) => {
    const current = findVersion(now, locked.label) ?? locked;
    const [before, after] = [locked.problem, current.problem];
    if (
      before?.status === after?.status &&
      (before?.fields ?? []).every((name) => after!.fields.includes(name))
    )
      return [];
    const detail = `formatProblem gave a 404 as ${show(locked)}, and now as ${show(current)}`;
    return plainChange(
      'setting-changed',
      detail,
      'Make formatProblem give this version what it gave before.',
      { version: locked.label },
    );
  });
}

export function settingChanges(was: Lock, now: Lock): VersionChange[] {
  const changes: VersionChange[] = [];
  const lacking = (from: readonly string[], among: readonly string[]): string[] =>
    from.filter((text) => !among.some((other) => other.toLowerCase() === text.toLowerCase()));
  const [before, after] = [was, now].map(({ formats }) => formats.map(({ name }) => name)) as [
    string[],
    string[],
  ];

  for (const { name, mediaTypes } of was.formats) {
    const current = now.formats.find((format) => format.name === name);
    const gone = current ? lacking(mediaTypes, current.mediaTypes) : [name];
    for (const each of gone)
      changes.push(
        plainChange('format-removed', `the format ${each} was removed`, 'List it in formats again.'),
      );
  }
  for (const name of lacking(after, before))
    changes.push(plainChange('added', `the format ${name} was added`));
  if (before[0] !== after[0] && after.includes(before[0]!)) {
    const detail = `the default format moved from ${before[0]} to ${after[0]}`;
    changes.push(plainChange('default-moved', detail, `List ${before[0]} first in formats.`));
  }

  const restore = 'Restore that option of createApi.';
  for (const way of lacking(was.versionNamedBy, now.versionNamedBy))
    changes.push(
      plainChange('setting-changed', `a client can no longer name its version by the ${way}`, restore),
    );
  for (const way of lacking(now.versionNamedBy, was.versionNamedBy))
    changes.push(plainChange('added', `a client can now name its version by the ${way}`));
  for (const header of lacking([was.versionHeader], [now.versionHeader]))
    changes.push(
      plainChange('setting-changed', `the response header ${header} is now ${now.versionHeader}`, restore),
    );
  for (const [name, limit] of Object.entries(was.limits)) {
    if (now.limits[name]! < limit)
      changes.push(
        plainChange('tightened', `limits.${name} fell from ${limit} to ${now.limits[name]}`, restore),
      );
  }
  return changes;
}
