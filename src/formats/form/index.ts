import { BackcastError } from '../../errors.js';
import { isList, isRecord } from '../../values.js';
import { bytesOf, concat } from '../chunks.js';
import type { Format, FormatInput } from '../format.js';
import { rootTypeOf } from '../from-text/field-type.js';
import { decodeText } from '../text.js';
import { decoderOf } from './decode.js';

/** A form's escapes stand for bytes in its charset. This spells them in UTF-8. */
function inUtf8(input: FormatInput): string {
  const { charset } = input;
  // A file that `curl --data-binary` sends ends in a line break, which a form would have escaped.
  const text = input.text().replace(/\r?\n$/, '');
  // Apache's HttpClient and others write Latin-1 unless told otherwise.
  if (charset === undefined || charset === 'utf-8') return text;
  return text.replace(/(?:%[\da-f]{2}|[\w.*-])+/gi, (word) => {
    if (!word.includes('%')) return word;
    const bytes = word
      .match(/%..|[^%]+/g)!
      .map((part) => (part[0] === '%' ? Uint8Array.of(parseInt(part.slice(1), 16)) : bytesOf(part)));
    return encodeURIComponent(decodeText(concat(bytes), charset));
  });
}

/** The parameters from which a parser such as `express.urlencoded()` made a value. */
function pairsOf(value: unknown, name: string): [string, string][] {
  if (isList(value))
    return value.flatMap((item, index) =>
      pairsOf(item, typeof item === 'object' ? `${name}[${index}]` : name),
    );
  if (!isRecord(value)) return [[name, `${(value as string | null) ?? ''}`]];
  return Object.entries(value).flatMap(([key, inner]) => pairsOf(inner, name ? `${name}[${key}]` : key));
}

/**
 * Reads `application/x-www-form-urlencoded` bodies, with brackets for nesting: `address[city]=Oslo&tags[]=new`.
 * No response is ever written in it, so list another format too.
 *
 * @example
 * createApi({ vendor, versions, models, formats: [json(), form()] });
 */
export function form(): Format {
  return {
    name: 'form',
    mediaTypes: ['application/x-www-form-urlencoded'],
    isBodyOnly: true,
    supports: (subject) => subject.compiler.catalog.side === 'request' && rootTypeOf(subject).describesObject,
    // A form whose only inputs are unticked checkboxes sends nothing.
    mayBeEmpty: () => true,
    unparse: (parsed) => new URLSearchParams(pairsOf(parsed, '')).toString(),
    writer() {
      throw new BackcastError('UnsupportedMediaType', 'form() only reads bodies. Write in another format.');
    },
    reader(subject) {
      const decode = decoderOf(subject, true);
      return (input) => {
        const { value, origin } = decode(inUtf8(input), input.maxDepth);
        input.origin = origin;
        return value;
      };
    },
  };
}
