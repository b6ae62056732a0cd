import { writeText, type ByteBuffer } from '../../compile/byte-writer.js';
import { stringifyWire } from '../../compile/exact-json.js';
import { BackcastError } from '../../errors.js';
import { refTo } from '../../schema/shape.js';
import { resolve } from '../../schema/walk.js';
import type { Format, FormatSubject } from '../format.js';
import { parseJson } from '../json/parse.js';
import { writeBytes } from '../write-bytes.js';

const LINE_FEED = 0x0a;

/** Whether the subject is always a list, whose items are then the lines. Any other value is one line. */
function isAlwaysList({ compiler, definition }: FormatSubject): boolean {
  const shape = resolve(refTo(definition), (target) => compiler.stage(target).shape);
  return shape.kind === 'value' && shape.types?.join() === 'array';
}

function putLines(values: unknown, _context: unknown, out: ByteBuffer, start: number): number {
  let at = start;
  for (const value of values as unknown[]) {
    at = writeText(out, at, stringifyWire(value));
    out.bytes[at++] = LINE_FEED;
  }
  return at;
}

const writeLines = (values: unknown): Uint8Array => writeBytes({ run: putLines }, values, undefined);

function readLines(text: string, maxDepth: number): unknown[] {
  const values: unknown[] = [];
  // JSON has no literal CR or LF within a string, so each ends a line. Joined files keep their marks.
  for (const [index, line] of text.split(/(?:\r\n?|\n)\uFEFF?/).entries()) {
    try {
      if (/[^ \t]/.test(line)) values.push(parseJson(line, maxDepth));
    } catch (error) {
      const { code, message } = error as BackcastError;
      if (code !== 'MalformedBody') throw error;
      const detail = /[[{,]$/.test(line.trimEnd())
        ? 'The body is not a whole JSON value. Put each value on one line, with no comma after it and no list around them, or send the body as JSON.'
        : message;
      throw new BackcastError(code, detail.replace('The body', `Line ${index + 1} of the body`));
    }
  }
  return values;
}

/**
 * Newline-delimited JSON: a line for each item of a list, or one line for any other value.
 *
 * @example
 * createApi({ vendor, versions, models, formats: [json(), ndjson()] });
 */
export function ndjson(): Format {
  return {
    name: 'ndjson',
    mediaTypes: ['application/x-ndjson', 'application/ndjson', 'application/jsonl'],
    mayBeEmpty: isAlwaysList,
    writer: (subject) =>
      isAlwaysList(subject)
        ? { write: writeLines, list: { start: '', items: writeLines, end: '' } }
        : { write: (value) => writeLines([value]) },
    reader(subject) {
      const isList = isAlwaysList(subject);
      return (input) => {
        const values = readLines(input.text(), input.maxDepth);
        if (isList) return values;
        if (values.length === 1) return values[0];
        throw new BackcastError(
          'MalformedBody',
          `The body has ${values.length} lines of JSON, and this route takes one value. Send one line.`,
        );
      };
    },
  };
}
