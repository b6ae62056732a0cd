import { BackcastError } from '../../errors.js';
import type { FormatInput } from '../format.js';
import { markedEncoding } from '../text.js';

const lenient = new TextDecoder();

const LETTER = '[A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸ]';
const ACCENTED = '[À-ÖØ-öø-ÿ]';
/** What other code pages look like when they are read as Windows-1252, and Western text does not. */
const GARBLED = new RegExp(
  [
    '[\\x80-\\x9F]',
    // Cyrillic, Greek, Hebrew, Arabic and East Asian words have no ASCII letters.
    `${ACCENTED}{5}|(?<!${LETTER})${ACCENTED}{3,}(?!${LETTER})|[^\\0-\\x7F]{2}[¡-¿ƒ†‡ˆ‰˜][^\\0-\\x7F]`,
    // Central European, Mac and DOS letters come out as signs and capitals within a word.
    `${LETTER}[‚ƒ„†‡ˆ‰˜”¡-¥§¨¬¯±³¶¸¹¼-¿]${LETTER}|(?<!${LETTER})[£¥¯ƒ]${LETTER}{2}`,
    '[a-z][ŠŽŒŸ]|[A-Z][ŠŽŒŸ][a-z]|[aeiouy][³¹]|[a-z]º[a-z]',
    // UTF-8 among the rest.
    'Ã[\\xA0-¿]|â€',
  ].join('|'),
);

/**
 * No byte says which code page it is in. Unless the request or the API names one, the body is tried as
 * Windows-1252, in which Excel saves "CSV" in Western Europe and the Americas.
 */
export function decodeSheet(input: FormatInput, fallback: string | undefined): string {
  try {
    return input.text();
  } catch (error) {
    if (input.charset ?? markedEncoding(input.bytes)) throw error;
  }
  const text = lenient.decode(input.bytes);
  // Text that is mostly UTF-8, with a stray byte, would be garbled by any code page.
  const isMixed = text.replace(/[\0-\x7F\uFFFD]+/g, '').length >= text.replace(/[^\uFFFD]+/g, '').length;
  if (!isMixed) {
    const decoded = input.text(fallback ?? 'windows-1252');
    if (fallback || !GARBLED.test(decoded)) return decoded;
  }
  const line = text.slice(0, text.indexOf('\uFFFD')).split(/\r\n?|\n/).length;
  throw new BackcastError(
    'MalformedBody',
    `Line ${line} is not UTF-8, and the body declares no charset. Save it as "CSV UTF-8", or name its encoding in Content-Type, as in "; charset=windows-1250".`,
  );
}
