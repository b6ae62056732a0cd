import { retype } from './retype.js';
import type { Converters, Verb } from './verb.js';

export function convert(schema: unknown, converters: Converters): Verb {
  return { ...retype([], schema, converters), call: 'convert()' };
}
