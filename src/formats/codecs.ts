import { Compiler, type Leniency } from '../compile/compiler.js';
import { Upgrader } from '../update/upgrader.js';
import type { Catalog } from '../model/catalog.js';
import type { Definition, Side } from '../schema/shape.js';
import { remember } from '../values.js';
import type { ListedVersion } from '../versions/version-list.js';
import { Encoder, subjectOf } from './encoder.js';
import { withExactIntegers } from './exact-integers.js';
import { formDecoder } from './form/decode.js';
import type { Format, FormatReader, FormatSubject } from './format.js';

export const LENIENCIES = ['coerceTypes', 'useDefaults', 'omitNulls'] as const;

interface Made {
  readonly subject: FormatSubject;
  readonly encoders: Map<Format, Encoder>;
  readonly readers: Map<Format, FormatReader>;
  upgrader?: Upgrader;
  formDecoder?: ReturnType<typeof formDecoder>;
}

/** Makes, on first use, whatever writes or reads a model in a version and a format. */
export class Codecs {
  private readonly compilers = new Map<string, Compiler>();
  private readonly variants = new Map<string, Codecs>();
  private readonly made = new WeakMap<Definition, Map<ListedVersion, Made>>();

  constructor(
    readonly catalog: (side: Side) => Catalog,
    readonly options: Leniency & { readonly validateResponses: boolean; readonly maxDepth: number },
  ) {}

  /** The same models under a route's own options. */
  with(leniency: Leniency): Codecs {
    const changed = LENIENCIES.filter(
      (name) => !!(leniency[name] ?? this.options[name]) !== !!this.options[name],
    );
    if (changed.length === 0) return this;
    const own = Object.fromEntries(changed.map((name) => [name, leniency[name]]));
    return remember(
      this.variants,
      changed.join(),
      () => new Codecs(this.catalog, { ...this.options, ...own }),
    );
  }

  subject(schema: unknown, version: ListedVersion, side: Side): FormatSubject {
    return this.entry(schema, version, side).subject;
  }

  encoder(schema: unknown, version: ListedVersion, format: Format): Encoder {
    const { subject, encoders } = this.entry(schema, version, 'response');
    return remember(encoders, format, () => new Encoder(subject, format, this.options.validateResponses));
  }

  reader(schema: unknown, version: ListedVersion, format: Format): FormatReader {
    const { subject, readers } = this.entry(schema, version, 'request');
    return remember(readers, format, () => withExactIntegers(subject, format.reader!(subject)));
  }

  queryDecoder(schema: unknown, version: ListedVersion): (text: string) => unknown {
    const entry = this.entry(schema, version, 'request');
    const decode = (entry.formDecoder ??= formDecoder(entry.subject));
    return (text) => decode(text, this.options);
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
          () => new Compiler(catalog, version, this.options),
        );
        return { subject: subjectOf(compiler, definition), encoders: new Map(), readers: new Map() };
      },
    );
  }
}
