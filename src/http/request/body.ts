import { findLeaves, TOO_LARGE } from '../../update/inspect.js';
import type { Received, Upgrader } from '../../update/upgrader.js';
import { BackcastError, invalidBody } from '../../errors.js';
import { bytesOf } from '../../formats/chunks.js';
import type { FormatInput, FormatReader } from '../../formats/format.js';
import { decodeText } from '../../formats/text.js';
import { pointerOf } from '../../values.js';
import { readBytes, tooLarge } from './body-bytes.js';
import type { BodyType } from './body-type.js';
import type { RequestHead } from '../negotiate/readers.js';
import type { Settings } from '../settings.js';

/**
 * A request's body: its bytes as they arrive, or what the app's own parser made of them. That is
 * a JSON value, or else the decompressed bytes or decoded text.
 *
 * @example
 * const body = (): BodySource => (req.body === undefined ? req : { parsed: req.body });
 */
export type BodySource =
  | AsyncIterable<Uint8Array>
  | { readonly parsed: unknown }
  | { readonly raw: Uint8Array | string }
  | undefined;

export type Body = { readonly parsed: unknown } | { readonly bytes: Uint8Array; readonly isText?: boolean };

export async function readBody(
  head: RequestHead,
  open: (() => BodySource) | undefined,
  { bytes: limit }: Settings['limits'],
  mayBeEmpty: () => boolean,
): Promise<Body> {
  if (Number(head.header('content-length')) > limit) throw tooLarge(limit);
  const source = head.header('content-length') === '0' ? undefined : open?.();
  if (source && 'parsed' in source) return source;
  const bytes = source && ('raw' in source ? bytesOf(source.raw) : await readBytes(head, source, limit));
  if (!bytes?.length) {
    // If the headers announce a body, other code has consumed it, and it must not be taken for an empty one.
    const isAnnounced = Number(head.header('content-length')) > 0 || head.header('transfer-encoding');
    if (!isAnnounced && mayBeEmpty()) return { bytes: new Uint8Array() };
    throw new BackcastError(
      'MalformedBody',
      'This route needs a body, and the request has none. Send one, with its Content-Type.',
    );
  }
  if (bytes.length > limit) throw tooLarge(limit);
  if (wasGarbled(head, bytes))
    throw new BackcastError(
      'MalformedBody',
      'The body is not UTF-8. Send UTF-8, or name the encoding in Content-Type, as in "; charset=windows-1252".',
    );
  return { bytes, isText: 'raw' in source! && typeof source.raw === 'string' };
}

/** The app's own text parser puts U+FFFD for a byte that is not UTF-8, which makes the body longer than it came. */
function wasGarbled(head: RequestHead, bytes: Uint8Array): boolean {
  return (
    bytes.length > Number(head.header('content-length') ?? Infinity) &&
    !head.header('content-encoding') &&
    new TextDecoder().decode(bytes).includes('\uFFFD')
  );
}

export function decodeBody(
  given: Body,
  read: FormatReader,
  { format, charset: declared }: BodyType,
  maxDepth: number,
  upgrader: Upgrader,
): Received {
  const body =
    'parsed' in given && format.unparse
      ? { bytes: bytesOf(format.unparse(given.parsed)), isText: true }
      : given;
  if ('parsed' in body) {
    const received = upgrader.receive(body.parsed);
    // The app's parser has rounded these already, so the digits that the client sent are lost.
    const rounded = findLeaves(
      received.value,
      (leaf) => Number.isInteger(leaf) && !Number.isSafeInteger(leaf) && Math.abs(leaf as number) < 1e21,
    );
    if (rounded.length > 0)
      throw invalidBody(
        'The body',
        rounded.map(({ path }) => ({ pointer: pointerOf(path), detail: TOO_LARGE })),
      );
    return received;
  }
  const { bytes } = body;
  const charset = body.isText ? 'utf-8' : declared;
  const input: FormatInput = {
    bytes,
    charset,
    maxDepth,
    text: (fallback) => decodeText(bytes, charset ?? fallback),
  };
  let value: unknown;
  try {
    value = read(input);
  } catch (cause) {
    throw cause instanceof BackcastError
      ? cause
      : new BackcastError(
          'MalformedBody',
          `The body cannot be read: ${String((cause as Error | undefined)?.message).slice(0, 300)}`,
          { cause },
        );
  }
  const received = upgrader.receive(value);
  return input.origin ? { ...received, origin: input.origin } : received;
}
