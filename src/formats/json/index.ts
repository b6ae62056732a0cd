import { holdsBigint, stringifyWire } from '../../compile/exact-json.js';
import { misconfigured, refuseUnknownOptions } from '../../errors.js';

import { bytesOf } from '../chunks.js';
import type { Chunk, Format, FormatSubject, FormatWriter } from '../format.js';
import { writeBytes } from '../write-bytes.js';
import { defaultWriter, favoursBytes } from './default-writer.js';
import { buildFastJson } from './fast-json.js';
import { parseJson } from './parse.js';

export interface JsonOptions {
  /** All three give the same JSON. By default, the fastest for the runtime and the shape. */
  readonly writer?: 'bytes' | 'JSON.stringify' | 'fast-json-stringify';
}

type Write = NonNullable<FormatWriter['fused']>;

/** Every so many responses, a route's writer is chosen anew: its first may have been an empty list. */
const SAMPLE_EVERY = 1000;

const WRITERS: Record<NonNullable<JsonOptions['writer']> | 'by sample', (subject: FormatSubject) => Write> = {
  bytes({ compiler, definition }) {
    const slot = compiler.slot(definition, 'bytes');
    return (newest, context, isExclusive) => writeBytes(slot, newest, context, isExclusive);
  },
  'JSON.stringify'({ compiler, definition }) {
    const slot = compiler.slot(definition, 'sparse');
    return (newest, context) => stringifyWire(slot.run(newest, context));
  },
  'fast-json-stringify'({ compiler, definition }) {
    const slot = compiler.slot(definition, 'sparse');
    const stringify = buildFastJson(compiler, definition);
    return (newest, context) => {
      const older = slot.run(newest, context);
      // It would round a bigint that stands for a number.
      return holdsBigint(older) ? stringifyWire(older) : stringify(older);
    };
  },
  'by sample'(subject) {
    const slot = subject.compiler.slot(subject.definition, 'sparse');
    const bytes = WRITERS.bytes(subject);
    let [count, nextSample, usesBytes] = [0, 0, false];
    return (newest, context, isExclusive) => {
      if (count++ < nextSample)
        return usesBytes ? bytes(newest, context, isExclusive) : stringifyWire(slot.run(newest, context));
      const older = slot.run(newest, context);
      usesBytes = favoursBytes(older);
      nextSample = Math.min(count * 2, count + SAMPLE_EVERY);
      return stringifyWire(older);
    };
  },
};

/** The elements of a written array, to follow those before them. */
function elementsOf(array: Chunk, isFirst: boolean): Uint8Array {
  const bytes = bytesOf(array);
  bytes[0] = ','.charCodeAt(0);
  return bytes.subarray(isFirst ? 1 : 0, -1);
}

/**
 * The JSON format, which is the default.
 *
 * @example
 * createApi({ vendor, versions, models, formats: [json({ writer: 'JSON.stringify' }), xml()] });
 */
export function json(options: JsonOptions = {}): Format {
  refuseUnknownOptions('json()', options, ['writer']);
  const { writer } = options;
  const names = ['bytes', 'JSON.stringify', 'fast-json-stringify'];
  if (writer !== undefined && !names.includes(writer))
    misconfigured(`json() has no writer '${writer}'. It has ${names.join(', ')}.`);
  return {
    name: 'json',
    mediaTypes: ['application/json'],
    writer(subject) {
      const fused = WRITERS[writer ?? defaultWriter()](subject);
      return {
        write: stringifyWire,
        list: { start: '[', items: (batch, isFirst) => elementsOf(stringifyWire(batch), isFirst), end: ']' },
        fused,
        fusedItems: (batch, context, isFirst) => elementsOf(fused(batch, context), isFirst),
      };
    },
    reader: () => (input) => parseJson(input.text(), input.maxDepth),
  };
}
