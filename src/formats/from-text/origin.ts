import type { Origin } from '../../update/origin.js';
import { isList, isRecord, remember, setField, valueAt, type Fields, type Path } from '../../values.js';
import type { ScalarType } from './scalars.js';
import { Unreadable } from './unreadable.js';

/** A value with a note on its text: that it was blank, how it was spelled, or why it could not be read. */
export class Noted {
  constructor(
    readonly value: unknown,
    readonly note: { readonly isBlank?: true; readonly text?: string; readonly fault?: string },
  ) {}
}

/** An empty element or parameter, which could have meant null, empty or absent. */
export const blank = (value: unknown): Noted => new Noted(value, { isBlank: true });

/** Text that cannot be read stays text. Validation then finds it, and the origin says why it could not be read. */
export function readNoted(text: string, type: ScalarType): unknown {
  const value = type.read(text);
  if (value instanceof Unreadable) return new Noted(text, { fault: value.detail });
  return typeof value === 'string' && value !== text ? new Noted(value, { text }) : value;
}

/** The origin of an XML or form body. Its reader builds the value through it, so that it can keep the notes. */
export class TextOrigin implements Origin {
  private root: unknown;
  private readonly notes = new Map<unknown, Map<string, Noted['note']>>();

  /** @param isRewrite What this format's clients do to values. */
  constructor(private readonly isRewrite: (sent: unknown, seen: unknown) => boolean) {}

  /** Sets a field or an item to a value, which may be {@link Noted}. */
  put(parent: Fields | unknown[], key: string | number, read: unknown): void {
    if (read instanceof Noted) remember(this.notes, parent, () => new Map()).set(String(key), read.note);
    setField(parent as Fields, String(key), read instanceof Noted ? read.value : read);
  }

  /** Takes the whole value, and returns it without its note. */
  finish(read: unknown): unknown {
    return (this.root = read instanceof Noted ? read.value : read);
  }

  isBlank(path: Path): boolean {
    return this.noteAt(path)?.isBlank ?? false;
  }

  withoutBlanks(_path: Path, value: unknown): unknown {
    return withoutBlanks(value);
  }

  isRewriteOf(path: Path, sent: unknown, seen: unknown): boolean {
    return (typeof seen === 'string' && this.noteAt(path)?.text === seen) || this.isRewrite(sent, seen);
  }

  explain(path: Path, detail: string): string {
    return this.noteAt(path)?.fault ?? detail;
  }

  private noteAt(path: Path): Noted['note'] | undefined {
    if (path.length === 0 || this.notes.size === 0) return undefined;
    return this.notes.get(valueAt(this.root, path.slice(0, -1)))?.get(String(path.at(-1)));
  }
}

/** `{ city: null }` gives `{}` and not `undefined`: unlike a CSV row, `<home><city/></home>` shows that the object is there. */
function withoutBlanks(value: unknown): unknown {
  if (isList(value)) return value.length > 0 ? value.map((item) => withoutBlanks(item) ?? null) : undefined;
  if (!isRecord(value)) return value === null || value === '' ? undefined : value;
  const fields: Fields = {};
  for (const [name, inner] of Object.entries(value)) setField(fields, name, withoutBlanks(inner));
  return Object.keys(value).length > 0 ? fields : undefined;
}
