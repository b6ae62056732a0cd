import { getField, isList, isPlainObject } from '../../../values.js';
import { sortedByName } from '../lock/lock.js';
import { asLocked } from '../lock/text.js';
import { MODEL_NAME, modelOf } from './samples.js';

/**
 * A sample as the lock holds it. Of a nested model it keeps only the fields in `reads`, which keeps the lock small
 * and lets the model's other fields change.
 */
export function toLocked(value: unknown, reads: ReadonlyMap<string, ReadonlySet<string>>): unknown {
  if (value instanceof Date) return { $date: value.toISOString() };
  if (typeof value === 'bigint') return { $integer: String(value) };
  if (isList(value)) return value.map((item) => toLocked(item, reads));
  if (!isPlainObject(value)) return asLocked(value);
  const model = modelOf(value);
  const kept = Object.entries(value).filter(([name]) => model === undefined || reads.get(model)?.has(name));
  return {
    ...(model !== undefined && { $model: model }),
    // A field's own name gets one more $, so that it is never taken for a tag.
    ...sortedByName(kept.map(([name, field]) => [name.replace(/^\$/, '$$$$'), toLocked(field, reads)])),
  };
}

export function fromLocked(value: unknown): unknown {
  if (isList(value)) return value.map(fromLocked);
  if (!isPlainObject(value)) return value;
  const { $date, $integer, $model, ...fields } = value;
  if (typeof $date === 'string') return new Date($date);
  if (typeof $integer === 'string' && /^-?\d+$/.test($integer)) return BigInt($integer);
  return {
    ...Object.fromEntries(
      Object.keys(fields).map((name) => [name.replace(/^\$/, ''), fromLocked(getField(value, name))]),
    ),
    ...($model !== undefined && { [MODEL_NAME]: $model }),
  };
}
