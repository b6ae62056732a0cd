import { BackcastError } from '../../errors.js';
import { concat } from '../../formats/chunks.js';
import type { RequestHead } from '../negotiate/readers.js';
import { quote } from '../response/refusals.js';

export const CONTENT_CODINGS = 'gzip, deflate, br';
const MAX_CODINGS = 3;

export function tooLarge(limit: number): BackcastError {
  return new BackcastError('BodyTooLarge', `The body is larger than ${limit} bytes. Send less at a time.`);
}

/** Stops at the first chunk past the limit, and reads no more. */
async function collect(chunks: AsyncIterable<Uint8Array>, limit: number): Promise<Uint8Array> {
  const collected: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    if ((length += chunk.length) > limit) throw tooLarge(limit);
    collected.push(chunk);
  }
  return concat(collected);
}

/** A request's body, whole and decompressed. */
export async function readBytes(
  head: RequestHead,
  source: AsyncIterable<Uint8Array>,
  limit: number,
): Promise<Uint8Array> {
  const codings = (head.header('content-encoding') ?? '')
    .toLowerCase()
    .split(',')
    .map((coding) => coding.trim().replace(/^x-/, ''))
    .filter((coding) => coding && coding !== 'identity');
  const unknown = codings.find(
    (coding, index) => index >= MAX_CODINGS || !CONTENT_CODINGS.split(', ').includes(coding),
  );
  if (unknown)
    throw new BackcastError(
      'UnsupportedMediaType',
      `The Content-Encoding ${quote(unknown)} is not supported. Use one of ${CONTENT_CODINGS}, or none.`,
    );

  let bytes = await collect(source, limit).catch((error: unknown) => {
    throw error instanceof BackcastError
      ? error
      : new BackcastError('MalformedBody', 'The body was cut off. Send it again.', { cause: error });
  });
  for (const coding of bytes.length === 0 ? [] : codings.reverse()) {
    bytes = await decompress(bytes, coding, limit).catch((error: unknown) => {
      if (error instanceof BackcastError) throw error;
      if ((error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(limit);
      throw new BackcastError(
        'MalformedBody',
        `The body is not valid ${coding}, which Content-Encoding says it is. Compress it, or drop that header.`,
      );
    });
  }
  if (codings.length === 0 && bytes[0] === 0x1f && bytes[1] === 0x8b) {
    throw new BackcastError(
      'MalformedBody',
      'The body is gzip, but does not say so. Add the header Content-Encoding: gzip.',
    );
  }
  return bytes;
}

async function decompress(bytes: Uint8Array, coding: string, limit: number): Promise<Uint8Array> {
  // Some clients leave out the zlib header that `deflate` calls for.
  const isRaw =
    coding === 'deflate' && !((bytes[0]! & 0x0f) === 8 && ((bytes[0]! << 8) | bytes[1]!) % 31 === 0);
  // Looked up, not imported, so that the core loads anywhere: Node 20 has no brotli in DecompressionStream.
  const zlib = globalThis.process?.getBuiltinModule?.('node:zlib');
  if (zlib) {
    const inflate: typeof zlib.gunzip =
      coding === 'br'
        ? zlib.brotliDecompress
        : coding === 'gzip'
          ? zlib.gunzip
          : isRaw
            ? zlib.inflateRaw
            : zlib.inflate;
    return new Promise((resolve, reject) =>
      inflate(bytes, { maxOutputLength: limit }, (error, result) =>
        error ? reject(error) : resolve(result),
      ),
    );
  }
  let stream: DecompressionStream;
  try {
    stream = new DecompressionStream((coding === 'br' ? 'brotli' : isRaw ? 'deflate-raw' : coding) as 'gzip');
  } catch {
    throw new BackcastError(
      'UnsupportedMediaType',
      `This server cannot read the Content-Encoding ${coding}. Use gzip, or none.`,
    );
  }
  return collect(new Blob([bytes]).stream().pipeThrough<Uint8Array>(stream), limit);
}
