import type { JsonType } from '../schema/shape.js';
import { writeNumber } from './byte-numbers.js';
import { writeJson } from './byte-json.js';
import { writeString } from './byte-strings.js';
import { SLACK, writeBoolean, writeNull } from './byte-writer.js';
import { js, type Code, type Program } from './code.js';
import type { ListSink, ObjectSink, Sink } from './sink.js';

const WRITERS: Partial<Record<JsonType, unknown>> = {
  string: writeString,
  integer: writeNumber,
  number: writeNumber,
  boolean: writeBoolean,
  null: writeNull,
};
const encoder = new TextEncoder();

/** Writes JSON straight into `out`, at the offset `at`. */
export class ByteSink implements Sink {
  /** `writeJson` checks it as it writes. */
  readonly freeForm = undefined;

  constructor(private readonly program: Program) {}

  leaf(_result: Code, value: Code, types?: readonly JsonType[]): void {
    const { program } = this;
    const others = types?.filter((type) => type !== 'null' || types.length === 1);
    const writer = others?.length === 1 ? WRITERS[others[0]!] : undefined;
    const write = js`${program.use(writer ?? writeJson)}(out, at, ${value})`;
    const isNullable = writer && others!.length < types!.length;
    program.line(
      isNullable
        ? js`at = ${value} === null ? ${program.use(writeNull)}(out, at) : ${write};`
        : js`at = ${write};`,
    );
  }

  delegate(_result: Code, run: Code, value: Code): void {
    this.program.line(js`at = ${run}(${value}, context, out, at);`);
  }

  object(result: Code): ObjectSink {
    const end = this.enclose('{', '}');
    return {
      field: (name, present, fill) =>
        this.program.when(present, () => {
          this.text(`,${JSON.stringify(name)}:`);
          fill(result);
        }),
      endFields() {},
      extra: (key, fill) => {
        this.text(',');
        this.leaf(result, key, ['string']);
        this.text(':');
        fill(result);
      },
      end,
    };
  }

  list(result: Code): ListSink {
    const end = this.enclose('[', ']');
    return {
      item: (fill) => {
        this.text(',');
        fill(result);
      },
      end,
    };
  }

  /** Every member begins with a comma, and the first comma then becomes the opening bracket. */
  private enclose(opening: string, closing: string): () => void {
    const start = this.program.constant('start', js`at`);
    return () =>
      this.program.line(
        js`at = out.enclose(${start}, at, ${opening.charCodeAt(0)}, ${closing.charCodeAt(0)});`,
      );
  }

  /** Constant text, stored a word at a time. The last word may overrun; what follows overwrites that. */
  private text(text: string): void {
    const { program } = this;
    const encoded = encoder.encode(text);
    const words = new DataView(new ArrayBuffer(encoded.length + 8));
    // Padded with spaces, since zeros would make a subnormal double, which some processor modes flush to 0.
    new Uint8Array(words.buffer).fill(0x20).set(encoded);
    program.line(
      encoded.length < SLACK / 2
        ? js`if (at > out.limit) out.grow(at, 0);`
        : js`if (at + ${encoded.length} > out.limit) out.grow(at, ${encoded.length});`,
    );
    const view = program.constant('view', js`out.view`);
    for (let offset = 0; offset < encoded.length;) {
      // A double carries eight bytes, unless they spell a NaN, whose bits an engine may change.
      const isWide = encoded.length - offset > 4 && Number.isFinite(words.getFloat64(offset, true));
      const position = js`at + ${offset}`;
      program.line(
        isWide
          ? js`${view}.setFloat64(${position}, ${words.getFloat64(offset, true)}, true);`
          : js`${view}.setInt32(${position}, ${words.getInt32(offset, true)}, true);`,
      );
      offset += isWide ? 8 : 4;
    }
    program.line(js`at += ${encoded.length};`);
  }
}
