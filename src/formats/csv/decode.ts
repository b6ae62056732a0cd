import { BackcastError } from '../../errors.js';
import type { FormatInput } from '../format.js';
import { markedEncoding } from '../text.js';

const lenient = new TextDecoder();

/** No byte says which code page it is in, so none is guessed: the request names it, or else the API does. */
export function decode(input: FormatInput, fallback: string | undefined): string {
  try {
    return input.text();
  } catch (error) {
    if (input.charset ?? markedEncoding(input.bytes)) throw error;
  }
  const text = lenient.decode(input.bytes);
  // Text that is mostly UTF-8, with a stray byte, would be garbled by any code page.
  const isMixed = text.replace(/[\0-\x7F\uFFFD]+/g, '').length >= text.replace(/[^\uFFFD]+/g, '').length;
  if (fallback && !isMixed) return input.text(fallback);
  const line = text.slice(0, text.indexOf('\uFFFD')).split(/\r\n?|\n/).length;
  throw new BackcastError(
    'MalformedBody',
    `Line ${line} is not UTF-8, and the body declares no charset. Save it as "CSV UTF-8", or name its encoding in Content-Type, as in "; charset=windows-1252".`,
  );
}
