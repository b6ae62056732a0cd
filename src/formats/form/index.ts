import { BackcastError } from '../../errors.js';
import { isList, isRecord } from '../../values.js';
import type { Format, FormatInput } from '../format.js';
import { rootTypeOf } from '../from-text/field-type.js';
import { decodeText } from '../text.js';
import { decoderOf } from './decode.js';

/** Every escape but those of `%`, `&`, `+` and `=`, which mean something else when they are bare. */
const ESCAPE = /%(?!25|26|2b|3d)([\da-f]{2})/gi;

/** A form's escapes stand for bytes in its charset. Apache's HttpClient and others use Latin-1 unless told otherwise. */
function textOf(input: FormatInput): string {
  // A file that `curl --data-binary` sends ends in a line break, which a form would have escaped.
  const text = input.text().replace(/\r?\n$/, '');
  if (input.charset === undefined || input.charset === 'utf-8' || /[^\0-\x7F]/.test(text)) return text;
  const unescaped = text.replace(ESCAPE, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return decodeText(
    Uint8Array.from(unescaped, (byte) => byte.charCodeAt(0)),
    input.charset,
  );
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
        const { value, origin } = decode(textOf(input), input.maxDepth);
        input.origin = origin;
        return value;
      };
    },
  };
}
