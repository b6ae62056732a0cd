import { BackcastError } from '../errors.js';

/** Names in lower case. */
export type HeaderMap = Record<string, string | string[]>;

/** An object of headers, or a `Headers`. */
export type HeadersInput =
  | Readonly<Record<string, string | number | readonly string[] | undefined>>
  | Iterable<readonly [string, string]>;

export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

export function toHeaderMap(given: HeadersInput): HeaderMap {
  const headers = new Map<string, string | string[]>();
  for (const [givenName, value] of Symbol.iterator in given ? given : Object.entries(given)) {
    if (value === undefined) continue;
    const name = givenName.toLowerCase();
    const values = [headers.get(name) ?? [], value].flat().map(String);
    if (!TOKEN.test(name) || values.some((text) => /[^\t\x20-\x7e\x80-\xff]/.test(text))) {
      throw new BackcastError(
        'InvalidResponse',
        `The header ${JSON.stringify(givenName)} holds a character that HTTP does not allow. Percent-encode it.`,
      );
    }
    headers.set(name, values.length === 1 ? values[0]! : values);
  }
  return Object.fromEntries(headers);
}

export type HeaderValue = string | number | readonly string[] | undefined | null;

export function headerText(value: HeaderValue): string | undefined {
  return typeof value === 'object' ? value?.join(', ') : value?.toString();
}

export function mergeVary(...lists: readonly (string | undefined)[]): string {
  const names = lists
    .flatMap((list) => list?.split(',') ?? [])
    .map((name) => name.trim())
    .filter(Boolean);
  if (names.includes('*')) return '*';
  return names
    .filter((name, index) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === index)
    .join(', ');
}
