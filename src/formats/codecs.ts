import { Compiler } from '../compile/compiler.js';
import { Upgrader } from '../update/upgrader.js';
import type { Catalog } from '../model/catalog.js';
import type { Definition, Side } from '../schema/shape.js';
import { remember } from '../values.js';
import type { ListedVersion } from '../versions/version-list.js';
import { Encoder, subjectOf } from './encoder.js';
import type { Format, FormatReader, FormatSubject } from './format.js';

interface Made {
  readonly subject: FormatSubject;
  readonly encoders: Map<Format, Encoder>;
  readonly readers: Map<Format, FormatReader>;
  upgrader?: Upgrader;
}

/** Makes, on first use, whatever writes or reads a model in a version and a format. */
export class Codecs {
  private readonly compilers = new Map<string, Compiler>();
  private readonly made = new WeakMap<Definition, Map<ListedVersion, Made>>();

  constructor(
    readonly catalog: (side: Side) => Catalog,
    private readonly options: { readonly validateResponses: boolean; readonly maxDepth: number },
  ) {}

  subject(schema: unknown, version: ListedVersion, side: Side): FormatSubject {
    return this.entry(schema, version, side).subject;
  }

  encoder(schema: unknown, version: ListedVersion, format: Format): Encoder {
    const { subject, encoders } = this.entry(schema, version, 'response');
    return remember(encoders, format, () => new Encoder(subject, format, this.options.validateResponses));
  }

  reader(schema: unknown, version: ListedVersion, format: Format): FormatReader {
    const { subject, readers } = this.entry(schema, version, 'request');
    return remember(readers, format, () => format.reader!(subject));
  }

  upgrader(schema: unknown, version: ListedVersion): Upgrader {
    const entry = this.entry(schema, version, 'request');
    return (entry.upgrader ??= new Upgrader(
      entry.subject.compiler,
      entry.subject.definition,
      this.options.maxDepth,
    ));
  }

  private entry(schema: unknown, version: ListedVersion, side: Side): Made {
    const catalog = this.catalog(side);
    const definition = catalog.subject(schema);
    return remember(
      remember(this.made, definition, () => new Map<ListedVersion, Made>()),
      version,
      () => {
        const compiler = remember(
          this.compilers,
          `${side} ${version.label}`,
          () => new Compiler(catalog, version),
        );
        return { subject: subjectOf(compiler, definition), encoders: new Map(), readers: new Map() };
      },
    );
  }
}
