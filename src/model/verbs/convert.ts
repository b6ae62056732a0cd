import { retype } from './retype.js';
import type { ConverterPair, Verb } from './verb.js';

export function convert(schema: unknown, converters: ConverterPair): Verb {
  return { ...retype([], schema, converters), call: 'convert()' };
}
