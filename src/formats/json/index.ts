import { stringifyExact, stringifyWire } from '../../compile/exact-json.js';
import { tally } from '../../compile/runtime.js';
import { misconfigured, refuseUnknownOptions } from '../../errors.js';

import { bytesOf } from '../chunks.js';
import type { Chunk, Format, FormatSubject, FormatWriter } from '../format.js';
import { writeBytes } from '../write-bytes.js';
import { defaultWriter } from './default-writer.js';
import { buildFastJson } from './fast-json.js';
import { parseJson } from './parse.js';

export interface JsonOptions {
  /** All three give the same JSON. By default, the fastest for the runtime and the shape. */
  readonly writer?: 'bytes' | 'JSON.stringify' | 'fast-json-stringify';
}

type Write = NonNullable<FormatWriter['fused']>;

function throughValue({ compiler, definition }: FormatSubject, stringify: (older: unknown) => string): Write {
  const slot = compiler.slot(definition, 'sparse');
  return (newest, context) => {
    const before = tally.bigints;
    const older = slot.run(newest, context);
    return tally.bigints === before ? stringify(older) : stringifyExact(older);
  };
}

const WRITERS: Record<NonNullable<JsonOptions['writer']>, (subject: FormatSubject) => Write> = {
  bytes({ compiler, definition }) {
    const slot = compiler.slot(definition, 'bytes');
    return (newest, context, isExclusive) => writeBytes(slot, newest, context, isExclusive);
  },
  'JSON.stringify': (subject) => throughValue(subject, JSON.stringify),
  'fast-json-stringify': (subject) =>
    throughValue(subject, buildFastJson(subject.compiler, subject.definition)),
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
  if (writer !== undefined && !Object.hasOwn(WRITERS, writer))
    misconfigured(`json() has no writer '${writer}'. It has ${Object.keys(WRITERS).join(', ')}.`);
  return {
    name: 'json',
    mediaTypes: ['application/json'],
    writer(subject) {
      const fused = WRITERS[writer ?? defaultWriter(subject.definition)](subject);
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
