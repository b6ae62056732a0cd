import { codeAt, writeText, type ByteBuffer } from '../../compile/byte-writer.js';
import { writeNumber } from '../../compile/byte-numbers.js';
import { writeBytes } from '../write-bytes.js';
import { escapeText } from './text.js';

/** From this length, the engine's own encoder repays the cost of calling it. */
const LONG_STRING = 64;
const encoder = new TextEncoder();
/** The ASCII characters that stand for themselves in text. */
const IS_PLAIN = Uint8Array.from({ length: 0x80 }, (_, code) =>
  Number(/[^&<>\p{Control}]/u.test(String.fromCharCode(code))),
);

/** Markup that is written often, encoded once so that it can be stored four bytes at a time. */
export class Markup {
  readonly length: number;
  readonly words: number[] = [];

  constructor(text: string) {
    const padded = new DataView(encoder.encode(`${text}   `).buffer);
    this.length = padded.byteLength - 3;
    for (let offset = 0; offset < this.length; offset += 4) this.words.push(padded.getInt32(offset, true));
  }
}

/** Writes straight to bytes: a long document joined from strings spends most of its time in the collector. */
export class Output {
  private at = 0;

  private constructor(private readonly buffer: ByteBuffer) {}

  static collect(write: (output: Output) => void): Uint8Array {
    const run = (_value: unknown, _context: unknown, buffer: ByteBuffer): number => {
      const output = new Output(buffer);
      write(output);
      return output.at;
    };
    return writeBytes({ run }, undefined, undefined);
  }

  markup({ length, words }: Markup): void {
    this.reserve(length);
    const { at } = this;
    const { view } = this.buffer;
    for (let index = 0; index < words.length; index++) view.setInt32(at + 4 * index, words[index]!, true);
    this.at = at + length;
  }

  number(value: number): void {
    this.reserve(0);
    this.at = writeNumber(this.buffer, this.at, value);
  }

  /** Character data, which is escaped. */
  text(text: string): void {
    const { length } = text;
    if (length >= LONG_STRING) return this.raw(escapeText(text));
    this.reserve(length);
    const { at } = this;
    const { bytes } = this.buffer;
    for (let index = 0; index < length; index++) {
      const code = codeAt(text, index);
      if (code >= 0x80 || !IS_PLAIN[code]) return this.raw(escapeText(text));
      bytes[at + index] = code;
    }
    this.at = at + length;
  }

  /** Markup, or text that is escaped already. */
  raw(text: string): void {
    const { length } = text;
    this.reserve(length * 3);
    const { bytes } = this.buffer;
    let index = 0;
    for (; length < LONG_STRING && index < length; index++) {
      const code = codeAt(text, index);
      if (code >= 0x80) break;
      bytes[this.at++] = code;
    }
    if (index < length) this.at = writeText(this.buffer, this.at, text.slice(index));
  }

  private reserve(length: number): void {
    if (this.at + length > this.buffer.limit) this.buffer.grow(this.at, length);
  }
}
