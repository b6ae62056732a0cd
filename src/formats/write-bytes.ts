import { ByteBuffer } from '../compile/byte-writer.js';
import type { Slot } from '../compile/compiler.js';
import type { Context } from '../model/types/model.js';
import { allocate } from './chunks.js';

/** A larger buffer is only weakly held between calls, so one huge response does not pin its memory. */
const MAX_KEPT_BYTES = 1024 * 1024;
/** Below this, a loop copies faster than a view and `set` do. */
const SHORT_COPY = 48;

let idle: ByteBuffer | WeakRef<ByteBuffer> | undefined;

/**
 * Runs the fused writer in a reused buffer, and returns a copy of what it wrote.
 *
 * @param isExclusive The copy must share its memory with nothing.
 */
export function writeBytes(
  slot: Slot<'bytes'>,
  value: unknown,
  context: Context,
  isExclusive = false,
): Uint8Array {
  // The buffer is taken while in use, so a converter that itself serializes gets another.
  const kept = idle;
  const out = (kept instanceof ByteBuffer ? kept : kept?.deref()) ?? new ByteBuffer();
  idle = undefined;
  try {
    const length = slot.run(value, context, out, 0);
    if (isExclusive) return out.plain.slice(0, length);
    const copy = allocate(length);
    const { bytes } = out;
    if (length < SHORT_COPY) for (let index = 0; index < length; index++) copy[index] = bytes[index]!;
    else copy.set(new Uint8Array(out.memory, 0, length));
    return copy;
  } finally {
    idle = out.bytes.length <= MAX_KEPT_BYTES ? out : (out.weakly ??= new WeakRef(out));
  }
}
