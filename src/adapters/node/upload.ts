import type { Readable } from 'node:stream';
import type { BodySource } from '../../index.js';

/** A request's body. Its stream is read once, and each later reader gets the same bytes. */
export class Upload {
  private readonly chunks: Uint8Array[] = [];
  private readonly wasParsed: boolean;
  private fault: Error | undefined;

  /** @param parsed What the app's parser left. A parser that skips a type may leave `{}`, so only the stream's end shows that one ran. */
  constructor(
    private readonly stream: Readable,
    private readonly parsed?: unknown,
  ) {
    this.wasParsed = stream.readableEnded;
  }

  /** The bytes as they came, if they were read here, and to their end. */
  get bytes(): Buffer | undefined {
    return !this.wasParsed && this.stream.readableEnded ? Buffer.concat(this.chunks) : undefined;
  }

  source(): BodySource {
    const { parsed } = this;
    if (!this.wasParsed) return this.read();
    if (parsed === undefined) return undefined;
    return typeof parsed === 'string' || parsed instanceof Uint8Array ? { raw: parsed } : { parsed };
  }

  /** Reads ahead, to the end or the first chunk past the limit. An error is kept, and thrown to the next reader. */
  async fill(limit: number): Promise<void> {
    let length = 0;
    try {
      if (!this.wasParsed) for await (const chunk of this.read()) if ((length += chunk.length) > limit) break;
    } catch (error) {
      this.fault = error as Error;
    }
  }

  private async *read(): AsyncIterable<Uint8Array> {
    const { chunks, stream } = this;
    // Not `yield*`, which waits. Another listener may set the stream flowing, so this must join it in the same tick.
    for (const chunk of chunks) yield chunk;
    if (this.fault) throw this.fault;
    if (stream.readableEnded) return;
    // Stopping early must leave the socket open for the refusal.
    for await (const chunk of stream.iterator?.({ destroyOnReturn: false }) ?? stream) {
      chunks.push(chunk as Uint8Array);
      yield chunk as Uint8Array;
    }
  }
}
