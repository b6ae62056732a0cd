import { remember } from '../../values.js';

/** The same for `firstName`, `First Name`, `first-name` and `FIRST_NAME*`, and for `home.city`, `home/city` and `home[city]`. */
export const foldName = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_./*[\]-]/g, '') || name;

/** The same for `in_progress` and `In Progress`, but not for `A` and `A-`, or `1.0` and `10`. */
export const foldChoice = (choice: string): string =>
  choice
    .normalize('NFC')
    .toLowerCase()
    .replace(/(?<=\p{L})[\s_-]+(?=\p{L})/gu, '');

/** Finds things by a name in another case, or with other separators. */
export class LooseNames<T> {
  private readonly named = new Map<string, T[]>();

  constructor(
    entries: Iterable<readonly [name: string, thing: T]>,
    private readonly fold = foldName,
  ) {
    for (const [name, thing] of entries) {
      const things = remember(this.named, fold(name), () => []);
      if (!things.includes(thing)) things.push(thing);
    }
  }

  /** More than one means that the name is ambiguous. */
  find(name: string): readonly T[] {
    return this.named.get(this.fold(name)) ?? [];
  }
}

/** The first names of a list, for a message. */
export function listNames(names: readonly string[]): string {
  return names.slice(0, 20).join(', ') + (names.length > 20 ? ', …' : '');
}
