import { misconfigured, refuseUnknownOptions } from '../../errors.js';
import { labelOf, type Format } from '../format.js';
import { decodeSheet } from './decode.js';
import { Headers } from './header.js';
import { SheetReader } from './read.js';
import { tableOf } from './table.js';
import { tableWriter } from './write.js';

/**
 * What {@link csv} takes.
 *
 * @example
 * const forExcel: CsvOptions = { bom: true, fallbackCharset: 'windows-1250' };
 */
export interface CsvOptions {
  /** Begins each response with a byte-order mark, without which Excel does not read it as UTF-8. */
  readonly bom?: boolean;
  /** The code page of a body that is not UTF-8 and declares no charset. Without it, only Western text in Windows-1252 is taken. */
  readonly fallbackCharset?: string;
}

function checkOptions(options: CsvOptions): CsvOptions {
  refuseUnknownOptions('csv()', options, ['bom', 'fallbackCharset']);
  if (typeof (options.bom ?? false) !== 'boolean') misconfigured('csv(): bom must be true or false.');
  try {
    new TextDecoder(options.fallbackCharset);
  } catch {
    misconfigured(`csv() knows no charset '${options.fallbackCharset}'. Name one such as 'windows-1252'.`);
  }
  return options;
}

/**
 * The CSV format, for an object or a list of objects. A nested object has dotted columns, and a list
 * is JSON in one cell. In an envelope, `'x-csv-rows': true` marks the list that gives the rows.
 *
 * @example
 * createApi({ vendor, versions, models, formats: [json(), csv({ bom: true })] });
 */
export function csv(options: CsvOptions = {}): Format {
  const { bom = false, fallbackCharset } = checkOptions(options);
  return {
    name: 'csv',
    mediaTypes: ['text/csv'],
    bodyTypes: ['text/tab-separated-values'],
    declaresCharset: true,
    supports: (subject) => tableOf(subject) !== undefined,
    writer: (subject) => tableWriter(tableOf(subject)!, bom),
    reader(subject) {
      const table = tableOf(subject)!;
      const headers = new Headers(table);
      const label = labelOf(subject);
      return (input) => {
        const text = decodeSheet(input, fallbackCharset);
        // DOS programs and `copy` end a file with Ctrl-Z, on a line of its own.
        const sheet = headers.sheetOf(text.endsWith('\n\x1A') ? text.slice(0, -1) : text);
        const reader = new SheetReader(table, sheet, input.maxDepth);
        input.origin = reader.origin;
        return reader.value(label);
      };
    },
  };
}
