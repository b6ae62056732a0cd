import { BackcastError } from '../errors.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** The encoding that the first bytes give away: by a byte-order mark, or by the zeros of UTF-16. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third, fourth] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0 && (second === 0 || second === 0xfe)))
    return 'utf-32';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== undefined)) return 'utf-16be';
  return undefined;
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new BackcastError(
      'UnsupportedMediaType',
      `The charset '${encoding.slice(0, 40)}' is not supported. Send the body as UTF-8.`,
    );
  }
}

/** The standard decodes these as Windows-1252, which takes any byte. */
const ASCII = /^(?:us-ascii|ascii|ansi_x3\.4-1968)$/;
const ONE_BYTE = /^(?:windows-|iso-8859-|koi8-|ibm866|macintosh|x-mac-)/;

function isUtf8(bytes: Uint8Array): boolean {
  try {
    utf8.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Some charsets take bytes that are plainly in another, and would turn `Å` into `Ã…`. */
function contradicts(bytes: Uint8Array, label: string, encoding: string): boolean {
  if (encoding.startsWith('utf-16')) return !markedEncoding(bytes) && !bytes.includes(0) && isUtf8(bytes);
  return ONE_BYTE.test(encoding) && bytes.some((byte) => byte > 0x7f) && (ASCII.test(label) || isUtf8(bytes));
}

/** Decodes by byte-order mark, else by the declared charset, else as UTF-8. No byte is ever replaced. */
export function decodeText(bytes: Uint8Array, charset: string | undefined): string {
  const label = markedEncoding(bytes) ?? charset;
  const decoder = label === undefined || label === 'utf-8' ? utf8 : decoderFor(label);
  try {
    if (decoder === utf8) return utf8.decode(bytes);
    // Streaming avoids a shortcut in Node 20 that reads windows-1252 as Latin-1, and so loses the euro sign.
    if (!contradicts(bytes, label!, decoder.encoding))
      return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    // The message below covers this too.
  }
  throw new BackcastError(
    'MalformedBody',
    label === undefined
      ? 'The body is not UTF-8, and declares no charset. Send UTF-8, or name the encoding in Content-Type, as in "; charset=windows-1252".'
      : isUtf8(bytes) && !markedEncoding(bytes)
        ? `The body is UTF-8, but says that it is ${label.trim().toUpperCase()}. Correct the charset.`
        : `The body is not valid ${label.trim().toUpperCase()}, which it says it is. Send UTF-8, or correct the charset.`,
  );
}
