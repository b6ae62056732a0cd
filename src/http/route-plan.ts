import type { Leniency } from '../compile/compiler.js';
import { BackcastError, misconfigured, refuseUnknownOptions } from '../errors.js';
import type { Format, FormatSubject } from '../formats/format.js';
import type { Schema } from '../model/types/model.js';
import { allows, isBase64, refTo, type Shape, type Side } from '../schema/shape.js';
import { childrenOf, resolve } from '../schema/walk.js';
import { lacksDown } from '../model/writability.js';
import { getField, remember } from '../values.js';
import type { VendorTypes } from '../versions/vendor-types.js';
import type { ListedVersion } from '../versions/version-list.js';
import { LENIENCIES, type Codecs } from '../formats/codecs.js';
import { mergeVary } from './headers.js';
import { OlderAnswers, type OlderAnswer, type OlderEntry, type OlderOption } from './response/older.js';
import { checkStatus } from './response/results.js';
import type { Settings } from './settings.js';

export type { OlderAnswer };

/**
 * What `api.route` takes.
 *
 * @example
 * const options = { method: 'POST', accepts: Person, returns: Person } as const satisfies RouteOptions;
 */
export interface RouteOptions extends Leniency {
  /** The model, `listOf(model)` or schema of a success. */
  readonly returns?: Schema;
  /** The model or schema of the body. */
  readonly accepts?: Schema;
  /** The model or schema of the query string. Undeclared parameters are ignored. */
  readonly query?: Schema;
  /** The status of a success, unless the handler gives one. */
  readonly status?: number;
  /** The first version that has the route. */
  readonly since?: string;
  /** The last version that has the route. */
  readonly until?: string;
  /** For documents and reports; your router does the routing. */
  readonly method?: string;
  readonly path?: string;
  /** Serves any client, whatever version it names or fails to name. */
  readonly neutral?: boolean;
  /** The names of the formats to offer, the default first; all of the API's if absent. */
  readonly formats?: readonly string[];
  /** By status, the model of an error that the handler gives with `reply`. */
  readonly errors?: Readonly<Record<number, Schema>>;
  /** By version, the status and headers that it answered with. */
  readonly older?: OlderOption;
}

const OPTIONS = [
  'returns',
  'accepts',
  'since',
  'until',
  'method',
  'path',
  'neutral',
  'formats',
  'errors',
  'older',
  'query',
  'status',
  ...LENIENCIES,
];

/** A route's options, checked against its API. */
export class RoutePlan {
  /** The versions that have the route, oldest first. */
  readonly versions: readonly ListedVersion[];
  /** Those that write responses, the default first. */
  readonly formats: readonly Format[];
  /** Those that a Content-Type may name. */
  readonly bodyFormats: readonly Format[];
  readonly vary: string;
  readonly returnsList: boolean;
  /** The model is base64 text, so bytes are its value and not a file. */
  readonly returnsBytes: boolean;
  readonly vendorTypes: Readonly<Record<Side, VendorTypes>>;
  readonly codecs: Codecs;
  private readonly older: OlderAnswers;
  private readonly offered = new Map<string, readonly Format[]>();

  constructor(
    readonly options: RouteOptions,
    readonly settings: Settings,
  ) {
    refuseUnknownOptions('A route', options, OPTIONS);
    const { returns, accepts, query, status, since, until, errors = {}, older = {} } = options;
    for (const name of ['returns', 'accepts', 'query'] as const) {
      if (name in options && options[name] === undefined)
        this.refuse(`${name} is undefined. Is its model defined before this line runs?`);
    }
    const all = settings.versions.all;
    this.versions = all.slice(
      since === undefined ? 0 : this.version('since', since).index,
      until === undefined ? all.length : this.version('until', until).index + 1,
    );
    if (this.versions.length === 0) this.refuse('since is after until. Swap them.');
    this.bodyFormats = options.formats?.map((name) => this.format(name)) ?? settings.formats;
    if (this.bodyFormats.length === 0) this.refuse('formats is empty. Name at least one, or leave it out.');
    this.formats = this.bodyFormats.filter((format) => !format.isBodyOnly);
    if (this.formats.length === 0)
      this.refuse('formats has none that writes responses. Add one, such as json.');
    this.vary = mergeVary('Accept', ...settings.readers.flatMap((reader) => reader.vary ?? []));
    this.older = new OlderAnswers(older, settings.versions, (message) => this.refuse(message));
    this.codecs = settings.codecs.with(options);
    if (status !== undefined && !(Number.isInteger(status) && status >= 200 && status < 300))
      this.refuse(`status is ${String(status)}. Give the status of a success, from 200 to 299.`);

    const catalog = settings.codecs.catalog('response');
    for (const [status, schema] of Object.entries(errors)) {
      checkStatus("A route's errors", Number(status), 400);
      catalog.subject(schema);
    }
    const shapeOf = (schema: Schema | undefined): Shape | undefined =>
      schema === undefined ? undefined : refTo(catalog.subject(schema));
    const returned = shapeOf(returns);
    const top = returned && resolve(returned);
    this.returnsList = top?.kind === 'value' && !!top.types?.includes('array');
    this.returnsBytes = !!top && isBase64(top);
    this.vendorTypes = {
      response: settings.vendorTypes.forModel(modelIn(returned ?? shapeOf(accepts))),
      request: settings.vendorTypes.forModel(modelIn(shapeOf(accepts) ?? returned)),
    };
    if (options.neutral)
      this.checkNeutral(
        [returns, accepts, query, ...Object.values(errors)].flatMap((schema) => shapeOf(schema) ?? []),
      );
    if (accepts !== undefined) this.checkWritable(accepts);
    for (const schema of [returns ?? [], Object.values(errors)].flat()) this.checkSendable(schema);
    if (query !== undefined) this.checkQuery(query);
  }

  /** The formats that can carry the route's response, or its body, in a version. */
  formatsIn(version: ListedVersion, side: Side): readonly Format[] {
    return remember(this.offered, `${side} ${version.label}`, () => {
      const schema = side === 'response' ? this.options.returns : this.options.accepts;
      const able = side === 'response' ? this.formats : this.bodyFormats.filter((format) => !!format.reader);
      return schema === undefined
        ? able
        : able.filter(
            (format) => format.supports?.(this.settings.codecs.subject(schema, version, side)) ?? true,
          );
    });
  }

  /** The `older` entries that apply to a version: the route's, newest first, and then the API's. */
  olderEntries(version: ListedVersion): OlderEntry[] {
    return this.options.neutral ? [] : [...this.older.in(version), ...this.settings.older.in(version)];
  }

  /** The entries that are not functions, and so can be shown in OpenAPI and the lock file. */
  olderAnswers(version: ListedVersion): OlderAnswer[] {
    return this.olderEntries(version).filter((entry) => typeof entry !== 'function');
  }

  /** Queues all the code that the route can need, for `api.compile()` to generate. */
  prepare(): void {
    const { codecs } = this;
    const { returns, accepts, query, errors = {} } = this.options;
    for (const version of this.versions) {
      for (const schema of [returns ?? [], Object.values(errors)].flat()) {
        const subject = codecs.subject(schema, version, 'response');
        for (const format of this.settings.formats.filter((each) => writes(each, subject)))
          void codecs.encoder(schema, version, format).writer;
      }
      if (query !== undefined) codecs.upgrader(query, version);
      if (accepts === undefined) continue;
      codecs.upgrader(accepts, version);
      for (const format of this.formatsIn(version, 'request')) codecs.reader(accepts, version, format);
    }
  }

  private refuse(message: string): never {
    const { method, path } = this.options;
    return misconfigured(
      `${path ? `The route ${[method, path].filter(Boolean).join(' ')}` : 'A route'}: ${message}`,
    );
  }

  private version(option: string, label: string): ListedVersion {
    const { versions } = this.settings;
    return (
      versions.find(String(label)) ??
      this.refuse(`${option} names '${label}', which is no version. The API has ${versions.labels}.`)
    );
  }

  private format(name: string): Format {
    const { formats } = this.settings;
    return (
      formats.find((format) => format.name === name) ??
      this.refuse(
        `the API has no format '${name}'. It has ${formats.map((format) => format.name).join(', ')}.`,
      )
    );
  }

  private checkNeutral(roots: readonly Shape[]): void {
    const { since, until, older } = this.options;
    if (since ?? until ?? older)
      this.refuse('a neutral route has no versions, so it takes no since, until or older.');
    const { versions, codecs } = this.settings;
    const catalog = codecs.catalog('response');
    const shapes = new Set(roots);
    for (const shape of shapes) {
      if (
        shape.kind === 'ref' &&
        catalog.stage(shape.target, versions.all[0]!).edits.length >
          catalog.stage(shape.target, versions.newest).edits.length
      ) {
        this.refuse(
          `a neutral route has one shape for all clients, but ${shape.target.name} differs by version. Drop neutral, or use another model.`,
        );
      }
      for (const child of shape.kind === 'ref'
        ? [catalog.stage(shape.target, versions.newest).shape]
        : childrenOf(shape))
        shapes.add(child);
    }
  }

  private checkQuery(query: Schema): void {
    const top = resolve(refTo(this.codecs.catalog('request').subject(query)));
    if (top.kind === 'value' && !allows(top, 'object'))
      this.refuse('query must describe an object, with a field for each parameter.');
    for (const version of this.versions.toReversed()) {
      const { gap } = this.codecs.upgrader(query, version).writability;
      if (gap) throw new BackcastError('InvalidStep', gap);
    }
  }

  private checkSendable(returned: Schema): void {
    const catalog = this.codecs.catalog('response');
    // The oldest version has every step.
    const gap =
      catalog.hasVerb(({ args }) => !!getField(args.at(-1), 'up') && !getField(args.at(-1), 'down')) &&
      lacksDown(catalog.subject(returned), this.versions[0]!, catalog);
    if (gap) throw new BackcastError('InvalidStep', gap);
  }

  private checkWritable(accepts: Schema): void {
    let risky: string | undefined;
    for (const version of this.versions.toReversed()) {
      const { gap, keylessList, riskyList } = this.codecs.upgrader(accepts, version).writability;
      const fault = gap ?? keylessList;
      if (fault) throw new BackcastError('InvalidStep', fault);
      risky ??= riskyList;
    }
    if (risky) this.settings.warnings.add('InvalidStep', risky);
  }
}

export function writes(format: Format, subject: FormatSubject): boolean {
  return format.supports?.(subject) ?? true;
}

/** The model that a shape is, or is a list of. */
export function modelIn(shape: Shape | undefined): string | undefined {
  if (shape?.kind === 'ref') return shape.target.isModel ? shape.target.name : modelIn(shape.target.shape);
  return shape?.kind === 'value' ? modelIn(shape.items) : undefined;
}
