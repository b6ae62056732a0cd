import { getField, isRecord, setField, type Fields } from '../values.js';

/** By object of a patched value, the names that the patch set to null. */
export type Cleared = WeakMap<object, ReadonlySet<string>>;

/** RFC 7396. A `writeOnly` field is not in the target to be deleted, so deletions are also noted in `cleared`. */
export function mergePatch(target: unknown, patch: unknown, cleared: Cleared): unknown {
  if (!isRecord(patch)) return patch;
  const result: Fields = isRecord(target) ? { ...target } : {};
  const names = Object.keys(patch);
  for (const name of names)
    setField(
      result,
      name,
      patch[name] === null ? undefined : mergePatch(getField(result, name), patch[name], cleared),
    );
  cleared.set(result, new Set(names.filter((name) => patch[name] === null)));
  return result;
}
