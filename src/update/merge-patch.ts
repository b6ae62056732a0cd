import type { Picker } from '../compile/picker.js';
import type { At } from '../edits/change.js';
import { isSent, isTaken } from '../schema/marks.js';
import { ALIAS, allows, ANYTHING, fieldOf, fieldsOf, type Shape, type ValueShape } from '../schema/shape.js';
import { alternativesOf, memberOf } from '../schema/walk.js';
import { getField, isRecord, setField, type Fields } from '../values.js';
import { refusal } from './inspect.js';
import { haveOtherKeys, shapeFor } from './keys.js';
import { project } from './project.js';

/**
 * RFC 7396, over what a client would read. Null on a required field that takes null sets it, since removing it
 * could only fail. A secret or an alias that the patch clears is left as undefined, since one that is absent is kept.
 */
export function mergePatch(shape: Shape, seen: unknown, patch: unknown, picker: Picker, at?: At): unknown {
  if (!isRecord(patch)) return patch;
  const object = shapeFor(shape, isRecord(seen) ? seen : patch, picker);
  // A patch that names another entity is all that is known of it.
  const target = isRecord(seen) && !(at && object && haveOtherKeys(object, seen, patch)) ? seen : {};
  const fieldNamed = (name: string): Shape =>
    (object && fieldOf(object, name)) ?? memberOf(shape, name, picker.shapeOf) ?? ANYTHING;
  const result: Fields = {};
  for (const name of Object.keys(target)) {
    const field = fieldNamed(name);
    // An alias that came along would keep the field that it stands for from being removed.
    if (Object.hasOwn(patch, name) || !isSent(field) || field.keywords[ALIAS]) continue;
    const own = target[name];
    setField(
      result,
      name,
      isRecord(own)
        ? mergePatch(field, own, {}, picker, { parent: at, key: name })
        : project(field, own, { picker, keeps: isSent }),
    );
  }
  for (const [name, part] of Object.entries(patch)) {
    const field = fieldNamed(name);
    const holders = object && fieldOf(object, name) ? [object] : alternativesOf(shape, picker.shapeOf);
    const setsNull = (): boolean =>
      holders.some(({ required }) => required?.has(name)) &&
      field !== ANYTHING &&
      alternativesOf(field, picker.shapeOf).some((value) => allows(value, 'null'));
    if (part !== null || setsNull())
      setField(
        result,
        name,
        mergePatch(field, getField(target, name), part, picker, { parent: at, key: name }),
      );
    else if ((!isSent(field) || (field.keywords[ALIAS] && name in target)) && name !== '__proto__')
      result[name] = undefined;
  }
  if (target === seen) refuseMixedBranches(shape, result, patch, picker, at);
  return result;
}

/** Laid over an email, a phone number would be dropped: no tag says that the client means the other branch. */
function refuseMixedBranches(shape: Shape, merged: Fields, patch: Fields, picker: Picker, at: At): void {
  const branches = alternativesOf(shape, picker.shapeOf).filter(({ fields }) => fields);
  const picked = branches.length > 1 && shapeFor(shape, merged, picker);
  if (!picked) return;
  const fitsTags = (branch: ValueShape): boolean =>
    [...fieldsOf(branch)].every(
      ([name, field]) =>
        merged[name] === undefined ||
        alternativesOf(field, picker.shapeOf).some(({ values }) => values?.includes(merged[name]) ?? true),
    );
  const stray = Object.keys(patch).find(
    (name) =>
      patch[name] !== null &&
      !fieldOf(picked, name) &&
      branches.some(
        (branch) => branch.fields!.has(name) && isTaken(branch.fields!.get(name)!) && fitsTags(branch),
      ),
  );
  if (stray !== undefined)
    throw refusal("belongs to another kind of this object. Set the stored kind's fields to null too", {
      parent: at,
      key: stray,
    });
}
