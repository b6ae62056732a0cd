import { isDeepStrictEqual } from 'node:util';

const parse = (bytes) => JSON.parse(Buffer.from(bytes).toString());

/** Whatever the order of the keys. */
export const isSameJson = (left, right) => isDeepStrictEqual(parse(left), parse(right));
