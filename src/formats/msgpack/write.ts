import { encode } from '@msgpack/msgpack';
import { CHILD, Fault, locate } from '../../compile/fault.js';
import { isList, setField, type Fields } from '../../values.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

export function writeMessagePack(value: unknown): Uint8Array {
  return encode(prepare(value), { useBigInt64: true, maxDepth: Infinity });
}

/** Refuses what the encoder would garble in silence, and copies only what has to change. */
function prepare(value: unknown): unknown {
  switch (typeof value) {
    case 'string':
      if (LONE_SURROGATE.test(value))
        throw new Fault('holds half a surrogate pair, which UTF-8 cannot carry');
      return value;
    case 'number':
      // With `useBigInt64`, the encoder writes a number past 32 bits as a float.
      return Number.isSafeInteger(value) && (value >= 2 ** 32 || value < -(2 ** 31)) ? BigInt(value) : value;
    case 'bigint':
      if (value >= 2n ** 64n || value < -(2n ** 63n))
        throw new Fault('is an integer past 64 bits, which MessagePack cannot carry');
      return value;
    case 'object':
      return value && prepareMembers(value as Fields);
    default:
      return value;
  }
}

function prepareMembers(members: Fields): unknown {
  let copy: Fields | undefined;
  let key: string | number = 0;
  try {
    for (key of isList(members) ? members.keys() : Object.keys(members)) {
      prepare(key);
      const prepared = prepare(members[key]);
      if (prepared === members[key]) continue;
      copy ??= (isList(members) ? [...members] : { ...members }) as Fields;
      setField(copy, String(key), prepared);
    }
  } catch (error) {
    throw locate(error, CHILD, key);
  }
  return copy ?? members;
}
