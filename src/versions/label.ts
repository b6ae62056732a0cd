/** A version label, taken apart. `v2`, `2` and `2.0` give one `key`. */
export interface Label {
  readonly key: string;
  /** The numbers of `2.1` or of a date, as written; none for a plain name. */
  readonly numbers: readonly number[];
  readonly kind: 'number' | 'date' | 'name';
  /** The `beta` of `2.0-beta`, or the `clover` of `2025-09-30.clover`. */
  readonly status: string;
}

export const MAX_LABEL_LENGTH = 64;

const DATE = /^v?(\d{4})-(0[1-9]|1[0-2])(?:-(0[1-9]|[12]\d|3[01]))?(?:[.-]([a-z][\w.-]*))?$/;
const NUMBER = /^v?(\d{1,15}(?:\.\d{1,15})*)(?:[.-]?((?:alpha|beta|rc)[\w.-]*)|[.-]([a-z][\w.-]*))?$/;
const RANGE = /^(?:[~^]v?(\d+(?:\.\d+){0,2})|v?(\d+(?:\.\d+)?)(?:\.[x*])+)$/;

export function parseLabel(text: string): Label {
  const lower = text.trim().toLowerCase();
  const date = DATE.exec(lower);
  const number = date ? null : NUMBER.exec(lower);
  if (!date && !number) return { key: lower, numbers: [], kind: 'name', status: '' };

  const numbers = (date ? date.slice(1, 4).filter(Boolean) : number![1]!.split('.')).map(Number);
  const status = date?.[4] ?? number?.[2] ?? number?.[3] ?? '';
  const digits = date ? numbers.join('-') : numbers.join('.').replace(/(\.0)+$/, '');
  return { key: `${digits} ${status}`, numbers, kind: date ? 'date' : 'number', status };
}

/** The leading numbers that `2.x`, `~2.1.0`, `^2.1` or `*` fix, and the least version that it takes. */
export function parseRange(text: string): { prefix: number[]; least: number[] } | undefined {
  if (text === '*') return { prefix: [], least: [] };
  const match = RANGE.exec(text.trim().toLowerCase());
  if (!match) return undefined;
  const least = (match[1] ?? match[2]!).split('.').map(Number);
  // As in npm, a caret fixes the numbers up to the first that is not 0.
  const fixed = match[0].startsWith('^') ? least.findIndex(Boolean) + 1 || least.length : 2;
  return { prefix: least.slice(0, fixed), least };
}

/** Any status of a number; of a date only some, since `2025-09-30.clover` is a release. */
export function isPrerelease({ kind, status }: Label): boolean {
  return kind === 'number' ? status !== '' : /^(alpha|beta|rc|preview)/.test(status);
}

/** Puts a label into a template. `v2` in `v{version}` keeps one `v`. */
export function fillVersion(template: string, label: string): string {
  return template.replace(/(v?)\{version\}/gi, (_, v: string) =>
    v ? v + label.replace(/^v(?=\d)/i, '') : label,
  );
}

export function compareNumbers(left: readonly number[], right: readonly number[]): number {
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const difference = (left[index] ?? 0) - (right[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
