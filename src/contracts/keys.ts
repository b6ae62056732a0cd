/** Field names, with `[]` for the elements of a list. */
export type Keys = readonly string[];

export const startsWith = (path: Keys, start: Keys): boolean =>
  start.every((key, depth) => key === path[depth]);
