import { bytesOf, concat } from '../../formats/chunks.js';
import type { Encoder } from '../../formats/encoder.js';
import type { Context } from '../../model/types/model.js';
import { DONE, iteratorOf } from './cursor.js';

const TARGET_BYTES = 32 * 1024;
/** A larger batch would outlive a garbage collection, and make the heap grow. */
const MAX_BATCH = 100;
/** How long elements wait for others before a slow source's batch is sent short. */
const LINGER_MS = 10;
/** How long a list may hold the thread. A ready source and a fast client would otherwise never let go of it. */
const MAX_BUSY_MS = 16;
const LINGERED = Symbol('lingered');

/** A list's bytes, pulled from its source one batch at a time. Not a generator, so that `return` works at any moment. */
export class ListStream implements AsyncIterableIterator<Uint8Array> {
  private readonly source: AsyncIterator<unknown>;
  private pending: Promise<IteratorResult<unknown>> | undefined;
  private first: Uint8Array | undefined;
  private batchSize = 16;
  private written = 0;
  private ended = false;
  private busySince = performance.now();

  constructor(
    list: AsyncIterable<unknown>,
    private readonly encoder: Encoder,
    private readonly context: Context,
    private readonly onLateError: (error: unknown) => void,
  ) {
    this.source = iteratorOf(list);
  }

  /** Reads the first batch, so that a fault in it can still be a 500. */
  async start(): Promise<void> {
    this.first = concat([bytesOf(this.encoder.writer.list!.start), await this.nextChunk()]);
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    const { first } = this;
    this.first = undefined;
    if (first) return { value: first };
    if (!this.ended && performance.now() - this.busySince > MAX_BUSY_MS) {
      await new Promise((resolve) => setTimeout(resolve, 0));
      this.busySince = performance.now();
    }
    if (this.ended) return DONE;
    try {
      return { value: await this.nextChunk() };
    } catch (error) {
      this.onLateError(error);
      throw error;
    }
  }

  return(): Promise<IteratorResult<Uint8Array>> {
    this.first = undefined;
    this.close();
    return Promise.resolve(DONE);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Does not wait: a generator that is itself waiting ends only when it next yields. */
  private close(): void {
    if (this.ended) return;
    this.ended = true;
    this.pending?.catch(() => undefined);
    (async () => this.source.return?.())().catch(this.onLateError);
  }

  private async nextChunk(): Promise<Uint8Array> {
    try {
      const { batch, isLast } = await this.nextBatch();
      if (this.ended) return new Uint8Array();
      const { encoder, context, written } = this;
      const encode = (): Uint8Array => bytesOf(encoder.encodeItems(batch, context, written));
      const items = batch.length > 0 ? await encoder.whenLoaded(batch, context, encode) : new Uint8Array();
      this.ended ||= isLast;
      this.written += batch.length;
      if (items.length > 0)
        this.batchSize = Math.min(MAX_BATCH, Math.ceil((TARGET_BYTES * batch.length) / items.length));
      return isLast ? concat([items, bytesOf(this.encoder.writer.list!.end)]) : items;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private async nextBatch(): Promise<{ batch: unknown[]; isLast: boolean }> {
    const batch: unknown[] = [];
    let timer: ReturnType<typeof setTimeout> | undefined;
    let wake: ((reason: typeof LINGERED) => void) | undefined;
    try {
      while (batch.length < this.batchSize && !this.ended) {
        const pending = (this.pending ??= Promise.resolve(this.source.next()));
        const result = await new Promise<IteratorResult<unknown> | typeof LINGERED>((resolve, reject) => {
          wake = resolve;
          pending.then(resolve, reject);
        });
        if (result === LINGERED) break;
        this.pending = undefined;
        if (result.done) return { batch, isLast: true };
        batch.push(result.value);
        timer ??= setTimeout(() => wake!(LINGERED), LINGER_MS);
      }
      return { batch, isLast: false };
    } finally {
      clearTimeout(timer);
    }
  }
}
