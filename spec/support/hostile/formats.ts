// Any value in each format, valid for its schema or not.
import { encode } from '@msgpack/msgpack';

const json = (value: unknown): string =>
  JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? `#${inner}` : inner)).replace(
    /"#(\d+)"/g,
    '$1',
  );

function* leavesOf(value: any, path: string[] = []): Generator<[string[], string]> {
  if (typeof value !== 'object') yield [path, String(value)];
  else for (const key of Object.keys(value)) yield* leavesOf(value[key], [...path, key]);
}

function element(name: string, value: any): string {
  const members = (): string[] =>
    Array.isArray(value)
      ? value.map((item) => element('item', item))
      : Object.keys(value).map((key) => element(key, value[key]));
  return `<${name}>${typeof value === 'object' ? members().join('') : value}</${name}>`;
}

/** Stops at the limit, since a long key is repeated in every name. */
function flat(value: unknown, limit: number, nameOf: (path: string[]) => string): [string, string][] {
  const pairs: [string, string][] = [];
  let length = 0;
  for (const [path, text] of leavesOf(value)) {
    pairs.push([nameOf(path), text]);
    if ((length += pairs.at(-1)!.join().length) > limit) break;
  }
  return pairs;
}

export const WRITERS: Record<string, (value: unknown, limit: number) => string | Uint8Array> = {
  'application/json': json,
  'application/x-ndjson': (value) => `${json(value)}\n`,
  'application/vnd.msgpack': (value) => encode(value, { useBigInt64: true, maxDepth: 1000 }),
  'application/xml': (value) => element('Thing', value),
  'text/csv'(value, limit) {
    const pairs = flat(value, limit, (path) => path.join('.'));
    return [0, 1].map((line) => pairs.map((pair) => pair[line]).join()).join('\r\n');
  },
  'application/x-www-form-urlencoded': (value, limit) =>
    flat(value, limit, ([first, ...rest]) => first + rest.map((key) => `[${key}]`).join(''))
      .map(([name, text]) => `${name}=${encodeURIComponent(text)}`)
      .join('&'),
};
