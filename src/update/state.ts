// A stored object's state, which its `toJSON` may hide or mask.
import type { Change } from '../edits/change.js';
import type { Shape } from '../schema/shape.js';
import { namesOf } from '../schema/walk.js';
import {
  elementsOf,
  getField,
  isList,
  isPlainObject,
  isRecord,
  recordOf,
  setField,
  type Fields,
} from '../values.js';

const MONGOOSE_RAW = {
  transform: false,
  virtuals: false,
  getters: false,
  minimize: false,
  flattenMaps: true,
};

const hasToJson = (value: unknown): boolean => isRecord(value) && typeof value.toJSON === 'function';

function ownState(stored: Fields): Fields {
  const { toObject, dataValues } = stored;
  if (typeof toObject === 'function' && ('$__' in stored || '$__isNested' in stored))
    return toObject.call(stored, MONGOOSE_RAW) as Fields;
  if (stored instanceof Map) return Object.fromEntries(stored as Map<string, unknown>);
  // Sequelize keeps an instance's columns there.
  return { ...(isPlainObject(dataValues) && '_previousDataValues' in stored ? dataValues : stored) };
}

/** A plain copy of all that an object holds. A declared field that is only a getter becomes a field. */
export function stateOf(stored: unknown, shape: Shape | undefined): Fields {
  if (isPlainObject(stored) && !hasToJson(stored)) return { ...stored };
  const state = ownState(stored as Fields);
  if (typeof state.toJSON === 'function') delete state.toJSON;
  const missing = (shape ? namesOf(shape) : []).filter((name) => !Object.hasOwn(state, name));
  const shown = missing.length > 0 ? recordOf(stored) : undefined;
  for (const name of missing) {
    const own = getField(stored, name);
    setField(state, name, own === undefined || typeof own === 'function' ? getField(shown, name) : own);
  }
  return state;
}

/**
 * An update is a plain object with all the stored state. A handler may well send it back, so it gets a
 * hidden `toJSON` that hides and masks what the stored object's did.
 */
export function keepMasks(updated: unknown, change: Change | undefined, stored: unknown): void {
  if (updated === stored) return;
  if (change?.kind === 'list' && isList(updated)) {
    const elements = elementsOf(stored);
    change.items.forEach(
      ({ from, change: inner }, index) => inner && keepMasks(updated[index], inner, elements?.[from]),
    );
  }
  if (!isPlainObject(updated) || !isRecord(stored) || (change && (change.kind !== 'object' || change.isNew)))
    return;
  if (!hasToJson(stored))
    return change?.fields.forEach((inner, name) =>
      keepMasks(getField(updated, name), inner, getField(stored, name)),
    );
  const made = { ...updated };
  const toJSON = (): Fields => {
    const shown = masked(made, change, stored) as Fields;
    // What the handler has set since is its own.
    for (const name of Object.keys({ ...made, ...updated }))
      if (updated[name] !== made[name]) setField(shown, name, updated[name]);
    return shown;
  };
  Object.defineProperty(updated, 'toJSON', { value: toJSON, configurable: true, writable: true });
}

/** The updated value, with each untouched part as the stored value shows it. */
function masked(updated: unknown, change: Change | undefined, stored: unknown): unknown {
  if (change?.kind === 'list' && isList(updated)) {
    const shown = elementsOf(stored) ?? [];
    return change.items.flatMap(({ from, change: inner, isUnseen }, index) =>
      isUnseen ? [] : [inner ? masked(updated[index], inner, shown[from]) : shown[from]],
    );
  }
  const record = recordOf(stored);
  if (!record || !isRecord(updated) || (change && (change.kind !== 'object' || change.isNew))) return updated;
  const copy = { ...record };
  for (const name of change?.dropped ?? []) delete copy[name];
  for (const [name, inner] of change?.fields ?? [])
    if (inner.kind !== 'hidden')
      setField(copy, name, masked(getField(updated, name), inner, getField(record, name)));
  return copy;
}
