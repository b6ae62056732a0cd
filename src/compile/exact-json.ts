import { isList, isRecord } from '../values.js';

/** `JSON.stringify` for a checked value that holds bigints. */
export function stringifyExact(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (isList(value)) return `[${value.map(stringifyExact).join()}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return `{${entries.map(([name, inner]) => `${JSON.stringify(name)}:${stringifyExact(inner)}`).join()}}`;
}

/** JSON text of a value in wire form. */
export function stringifyWire(value: unknown): string {
  // Many programs patch bigints to become strings, and the engine then no longer refuses them.
  if ('toJSON' in BigInt.prototype && holdsBigint(value)) return stringifyExact(value);
  try {
    return JSON.stringify(value);
  } catch {
    return stringifyExact(value);
  }
}

export function holdsBigint(value: unknown): boolean {
  return (
    typeof value === 'bigint' ||
    (typeof value === 'object' && value !== null && Object.values(value).some(holdsBigint))
  );
}
