import type { Verb } from './verb.js';

export function describe(text: string): Verb {
  return { call: 'describe()', summary: () => text, apply: () => undefined };
}
