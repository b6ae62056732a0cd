import type { Settings } from '../../http/settings.js';
import { Publisher, type JsonSchema, type PublishOptions } from '../../schema/publish.js';
import { Definition, refTo, type Shape } from '../../schema/shape.js';
import { canonical, lazy, pathOf, remember, type Fields } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { sideOf, SUFFIXES, withSendableKeys, type Use } from '../uses.js';
import { Opener } from '../opener.js';
import { finishDiscriminator, withDiscriminator } from './discriminator.js';
import { asPatch, markUndeletable, UNDELETABLE, publishable, spelledOut } from './variants.js';
import type { DocumentExamples } from './examples.js';
import { deeply, asRecord, mapRecords, refsIn } from './schemas.js';

export const SCHEMAS = '#/components/schemas/';
/** A reference is written as `backcast:create/Person` until `complete` knows whether that variant needs its own name. */
const PENDING = /^backcast:(\w+)(\/.*)$/;

interface Variant {
  readonly use: Use;
  readonly name: string;
  readonly schema: JsonSchema;
  readonly refs: readonly string[];
}

interface Source {
  readonly options: PublishOptions;
  readonly publisher: Publisher;
  /** Adds what OpenAPI says and JSON Schema does not. `owner` starts the name of any schema that this makes. */
  readonly finish: (shape: Shape, owner: string) => Shape;
  readonly definitions: () => Record<string, JsonSchema>;
}

/** One version's schemas, which end up in `components.schemas` under their models' names. */
export class Components {
  private readonly sources = new Map<Use, Source>();
  private readonly listed: string[] = [];
  private readonly opener: Opener;

  constructor(
    private readonly settings: Settings,
    private readonly version: ListedVersion,
    private readonly documentExamples: DocumentExamples,
    /** The definitions whose key a client may send. */
    private readonly nested: ReadonlySet<Definition>,
  ) {
    this.opener = new Opener(settings, version);
  }

  /** The JSON Schema of a model, a list of one or any schema. Its references get their real names in `complete`. */
  schema(given: unknown, use: Use): JsonSchema {
    if (use === 'patch') return asPatch(this.schema(given, 'replace'));
    const subject = this.settings.codecs.catalog(sideOf(use)).subject(given);
    const { publisher, options } = this.source(use);
    if (use === 'response') this.opener.noteSubject(subject, given);
    return publishable(
      publisher.write(subject.kind === 'model' ? refTo(subject) : options.shapeOf(subject)),
      sideOf(use),
    );
  }

  /** The same for a shape inside a request, such as one parameter of a query. */
  part(shape: Shape, use: Use): JsonSchema {
    const { publisher, finish } = this.source(use);
    return publishable(publisher.write(finish(shape, 'Query')), sideOf(use));
  }

  /** Publishes a model although no operation may refer to it. */
  list(model: Definition): void {
    this.listed.push(...refsIn(this.source('response').publisher.write(refTo(model))));
  }

  /** The document with every schema that it needs. */
  complete(document: Fields): Fields {
    const used = new Set<string>();
    mapRecords(document, (record) => {
      if (typeof record.$ref === 'string') used.add(record.$ref);
      return record;
    });
    const variants = this.variantsOf(used);
    const present = new Set([...variants.values()].map(({ name }) => name));
    for (const [ref, variant] of this.variantsOf(
      this.listed.filter((each) => !present.has(parse(each).name)),
    ))
      variants.set(ref, variant);

    const own = asRecord(asRecord(document.components).schemas);
    const { names, named } = this.name(variants, Object.keys(own));
    const published = [...named].map(([name, variant]) => [name, this.present(variant, name)] as const);
    const schemas = { ...Object.fromEntries(published), ...own };
    const finish = ({ [UNDELETABLE]: mark, ...record }: Fields): Fields =>
      names.has(record.$ref)
        ? { ...record, $ref: SCHEMAS + names.get(record.$ref)! }
        : finishDiscriminator(record);
    return mapRecords({ ...document, components: { ...asRecord(document.components), schemas } }, finish);
  }

  private source(use: Use): Source {
    return remember(this.sources, use, () => {
      const catalog = this.settings.codecs.catalog(sideOf(use));
      const standard = catalog.publishing(this.version);
      const hasXml = this.settings.formats.some(({ name }) => name === 'xml');
      const shapes = new Map<Definition, Shape>();
      const finish = (shape: Shape, owner: string): Shape =>
        spelledOut(shape, hasXml, (union) =>
          withDiscriminator(union, standard.shapeOf, sideOf(use), (branch, tag) => {
            const definition = new Definition(`${owner}_${tag}`, 'local', () => branch);
            shapes.set(definition, branch);
            return refTo(definition);
          }),
        );
      const options: PublishOptions = {
        ...standard,
        writeOnlyOptional: use === 'replace',
        shapeOf: (definition) =>
          remember(shapes, definition, () =>
            finish(this.shapeFor(use, definition, standard.shapeOf(definition)), definition.name),
          ),
      };
      const publisher = new Publisher(options, `backcast:${use}/`);
      // Models get their names before any local definition can.
      for (const model of catalog.definitions) publisher.write(refTo(model));
      return { options, publisher, finish, definitions: lazy(() => publisher.definitions()) };
    });
  }

  private shapeFor(use: Use, definition: Definition, shape: Shape): Shape {
    if (use === 'response') return this.opener.open(definition, shape);
    return use === 'replace' ? markUndeletable(withSendableKeys(shape, this.nested.has(definition))) : shape;
  }

  private variantsOf(roots: Iterable<string>): Map<string, Variant> {
    const variants = new Map<string, Variant>();
    const refs = new Set([...roots].filter((ref) => PENDING.test(ref)));
    for (const ref of refs) {
      const { use, name } = parse(ref);
      const whole = publishable(
        this.source(use === 'patch' ? 'replace' : use).definitions()[name]!,
        sideOf(use),
      );
      const schema = use === 'patch' ? asPatch(whole) : whole;
      variants.set(ref, { use, name, schema, refs: refsIn(schema) });
      for (const inner of variants.get(ref)!.refs) refs.add(inner);
    }
    return variants;
  }

  private name(
    variants: ReadonlyMap<string, Variant>,
    own: readonly string[],
  ): { names: Map<unknown, string>; named: Map<string, Variant> } {
    const models = this.settings.codecs.catalog('response').definitions.map(({ name }) => name);
    const reserved = new Set(models);
    const kinds = kindsOf(variants);
    const byKind = new Map<number, string>();
    const names = new Map<unknown, string>();
    const named = new Map<string, Variant>();
    for (const [use, suffix] of Object.entries(SUFFIXES)) {
      for (const [ref, variant] of [...variants].filter(([, each]) => each.use === use)) {
        const isTaken = (name: string): boolean =>
          named.has(name) || own.includes(name) || (reserved.has(name) && name !== variant.name);
        const name = remember(byKind, kinds.get(ref)!, () => {
          const plain = variant.name.replace(/[^\w.-]+|^__proto__$/g, '_');
          const free = freeName(isTaken(plain) || use === 'patch' ? plain + suffix : plain, isTaken);
          named.set(free, variant);
          return free;
        });
        names.set(ref, name);
      }
    }
    return { names, named: new Map([...named].sort(([left], [right]) => (left < right ? -1 : 1))) };
  }

  private present({ use, name, schema }: Variant, published: string): JsonSchema {
    const model = this.settings.codecs.catalog(sideOf(use)).named(name);
    const examples = model ? this.documentExamples.examplesOf(model, sideOf(use)) : [];
    return {
      // OpenAPI allows few characters in a component's name.
      ...(!published.startsWith(name) && { title: name + SUFFIXES[use] }),
      ...schema,
      ...(examples.length > 0 && { examples, example: undefined }),
    };
  }
}

export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let count = 2; isTaken(name); count++) name = `${wanted}_${count}`;
  return name;
}

function parse(ref: string): { use: Use; name: string } {
  const [, use, pointer] = PENDING.exec(ref)!;
  return { use: use as Use, name: pathOf(decodeURIComponent(pointer!))[0]! };
}

/**
 * Gives equal variants the same number, so that `Tag` serves for responses and requests alike. Variants start out grouped
 * by their own text, and a group is split while its members refer to different groups.
 */
function kindsOf(variants: ReadonlyMap<string, Variant>): Map<string, number> {
  const number = (describe: (variant: Variant, ref: string) => string): Map<string, number> => {
    const numbers = new Map<string, number>();
    return new Map(
      [...variants].map(([ref, variant]) => [
        ref,
        remember(numbers, describe(variant, ref), () => numbers.size),
      ]),
    );
  };
  const blank = deeply((schema) => ('$ref' in schema ? { ...schema, $ref: '' } : schema));
  let kinds = number(({ name, schema }) => canonical([name, blank(schema)]));
  for (;;) {
    const known = kinds;
    kinds = number(({ refs }, ref) => [ref, ...refs].map((each) => known.get(each)).join());
    if (new Set(kinds.values()).size === new Set(known.values()).size) return kinds;
  }
}
