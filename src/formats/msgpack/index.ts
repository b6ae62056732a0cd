import type { Format } from '../format.js';
import { readMessagePack } from './read.js';
import { writeMessagePack } from './write.js';

/**
 * The MessagePack format, which carries the same values as JSON.
 *
 * @example
 * createApi({ vendor, versions, models, formats: [json(), msgpack()] });
 */
export function msgpack(): Format {
  return {
    name: 'msgpack',
    mediaTypes: ['application/vnd.msgpack', 'application/msgpack', 'application/x-msgpack'],
    isBinary: true,
    writer: () => ({ write: writeMessagePack }),
    reader: () => readMessagePack,
  };
}
