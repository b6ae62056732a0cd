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

/** Decodes by byte-order mark, else by the declared charset, else as UTF-8. No byte is ever replaced. */
export function decodeText(bytes: Uint8Array, charset: string | undefined): string {
  const encoding = markedEncoding(bytes) ?? charset;
  const decoder = encoding === undefined || encoding === 'utf-8' ? utf8 : decoderFor(encoding);
  try {
    // Streaming avoids a shortcut in Node 20 that reads windows-1252 as Latin-1, and so loses the euro sign.
    return decoder === utf8 ? utf8.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const message =
      encoding === undefined
        ? 'The body is not UTF-8, and declares no charset. Send UTF-8, or name the encoding in Content-Type, as in "; charset=windows-1252".'
        : `The body is not valid ${decoder.encoding.toUpperCase()}, which it says it is. Send UTF-8, or correct the charset.`;
    throw new BackcastError('MalformedBody', message);
  }
}
