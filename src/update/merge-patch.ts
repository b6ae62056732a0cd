import type { Picker } from '../compile/picker.js';
import { isSent } from '../schema/marks.js';
import { ALIAS, allows, ANYTHING, fieldOf, type Shape } from '../schema/shape.js';
import { alternativesOf, memberOf } from '../schema/walk.js';
import { getField, isRecord, setField, type Fields } from '../values.js';
import { haveOtherKeys, shapeFor } from './keys.js';
import { project } from './project.js';

/**
 * RFC 7396, over what a client would read. Null on a required field that takes null sets it, since removing it
 * could only fail. A secret that the patch clears is left as undefined, since one that is absent is kept.
 */
export function mergePatch(
  shape: Shape,
  seen: unknown,
  patch: unknown,
  picker: Picker,
  isNested = false,
): unknown {
  if (!isRecord(patch)) return patch;
  const object = shapeFor(shape, isRecord(seen) ? seen : patch, picker);
  // A patch that names another entity is all that is known of it.
  const target = isRecord(seen) && !(isNested && object && haveOtherKeys(object, seen, patch)) ? seen : {};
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
        ? mergePatch(field, own, {}, picker, true)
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
      setField(result, name, mergePatch(field, getField(target, name), part, picker, true));
    else if (!isSent(field) && name !== '__proto__') result[name] = undefined;
  }
  return result;
}
