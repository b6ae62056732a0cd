import type { Path } from '../values.js';

/** What a reader knows of its body beyond the value, for a format that says less than JSON. Paths are in the client's version. */
export interface Origin {
  /** Whether the body has a blank here, which could be null, empty or absent. */
  isBlank(path: Path): boolean;
  /** A value for this place without the parts that would be blank; `undefined` if nothing else is left. */
  withoutBlanks(path: Path, value: unknown): unknown;
  /**
   * Whether `sent` is only `seen` as a client's tool rewrote it, as a spreadsheet turns `01234` into `1234`.
   * `seen` is what this client would read of the stored value, which is then kept.
   */
  isRewriteOf(path: Path, sent: unknown, seen: unknown): boolean;
  /** By pointer, the values that are refused unless they are rewrites of what is stored, such as `4.00638E+12`. */
  readonly doubts?: ReadonlyMap<string, { readonly path: Path; readonly detail: string }>;
  /** An issue's detail, with its place in the body's own terms. */
  explain(path: Path, detail: string): string;
}
