import type { Verb } from './verb.js';

export function describe(): Verb {
  return { call: 'describe()', apply: () => undefined };
}
