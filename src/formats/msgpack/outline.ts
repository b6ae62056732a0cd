import { tooDeep } from '../../update/inspect.js';
import { BackcastError } from '../../errors.js';

export function malformed(cause: string, remedy = 'Send one whole MessagePack value.'): BackcastError {
  return new BackcastError('MalformedBody', `The body ${cause}. ${remedy}`);
}

/** The bytes after each head from 0xca on: numbers, then extensions of fixed size. */
const FIXED_SIZES = [4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17];

/**
 * Walks the heads of a body before it is decoded. The decoder has no limit on depth, and allocates
 * whatever length a list claims: five bytes could ask for a gigabyte.
 */
export function checkOutline(bytes: Uint8Array, maxDepth: number): void {
  let at = 0;
  const read = (size: number): number => {
    if (at + size > bytes.length) throw malformed('is not valid MessagePack: it ends too early');
    let number = 0;
    while (size-- > 0) number = number * 256 + bytes[at++]!;
    return number;
  };
  /** Passes one head and its payload. For a list or a map, returns how many values are in it. */
  const step = (): number | undefined => {
    const head = read(1);
    if (head >= 0x80 && head <= 0x8f) return (head - 0x80) * 2;
    if (head >= 0x90 && head <= 0x9f) return head - 0x90;
    if (head >= 0xdc && head <= 0xdf) return read(head % 2 === 0 ? 2 : 4) * (head >= 0xde ? 2 : 1);
    if (head >= 0xc4 && head <= 0xc6)
      throw malformed(`has binary data at byte ${at - 1}, which JSON cannot hold`, 'Send a string instead.');
    if (head === 0xc1) throw malformed(`is not valid MessagePack at byte ${at - 1}`);
    let size = FIXED_SIZES[head - 0xca] ?? 0;
    if (head >= 0xa0 && head <= 0xbf) size = head - 0xa0;
    else if (head >= 0xc7 && head <= 0xc9) size = read(2 ** (head - 0xc7)) + 1;
    else if (head >= 0xd9 && head <= 0xdb) size = read(2 ** (head - 0xd9));
    at += size;
    return undefined;
  };

  const outer: number[] = [];
  for (let left = 1; left > 0 || outer.length > 0;) {
    if (left-- === 0) {
      left = outer.pop()!;
      continue;
    }
    const count = step();
    if (count === undefined) continue;
    if (outer.push(left) > maxDepth) throw tooDeep(maxDepth);
    left = count;
  }
  read(0);
  if (at < bytes.length) throw malformed(`goes on after its first MessagePack value, at byte ${at}`);
}
