import { BackcastError, misconfigured, refuseUnknownOptions } from '../errors.js';
import type { Format } from '../formats/format.js';
import type { Schema } from '../model/types/model.js';
import { childrenOf, refTo, resolve, type Shape, type Side } from '../schema/shape.js';
import { remember } from '../values.js';
import type { VendorTypes } from '../versions/vendor-types.js';
import type { ListedVersion } from '../versions/version-list.js';
import { mergeVary, toHeaderMap } from './headers.js';
import { checkStatus } from './response/results.js';
import type { Settings } from './settings.js';

/** How a version, and every older one, answered. */
export interface OlderAnswer {
  /** The status of any success, or `{ newer: older }` for particular ones. */
  readonly status?: number | Readonly<Record<number, number>>;
  /** Headers that a success had; null for one that it did not have. */
  readonly headers?: Readonly<Record<string, string | null>>;
}

export interface RouteOptions {
  /** The model, `listOf(model)` or schema of a success. */
  readonly returns?: Schema;
  /** The model or schema of the body. */
  readonly accepts?: Schema;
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
  readonly older?: Readonly<Record<string, OlderAnswer>>;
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
];

/** A route's options, checked against its API. */
export class RoutePlan {
  /** The versions that have the route, oldest first. */
  readonly versions: readonly ListedVersion[];
  readonly formats: readonly Format[];
  readonly vary: string;
  readonly returnsList: boolean;
  readonly vendorTypes: Readonly<Record<Side, VendorTypes>>;
  private readonly older: readonly (readonly [ListedVersion, OlderAnswer])[];
  private readonly offered = new Map<string, readonly Format[]>();

  constructor(
    readonly options: RouteOptions,
    readonly settings: Settings,
  ) {
    refuseUnknownOptions('A route', options, OPTIONS);
    const { returns, accepts, since, until, errors = {}, older = {} } = options;
    for (const name of ['returns', 'accepts'] as const) {
      if (name in options && options[name] === undefined)
        this.refuse(`${name} is undefined. Is its model defined before this line runs?`);
    }
    const all = settings.versions.all;
    this.versions = all.slice(
      since === undefined ? 0 : this.version('since', since).index,
      until === undefined ? all.length : this.version('until', until).index + 1,
    );
    if (this.versions.length === 0) this.refuse('since is after until. Swap them.');
    this.formats = options.formats?.map((name) => this.format(name)) ?? settings.formats;
    if (this.formats.length === 0) this.refuse('formats is empty. Name at least one, or leave it out.');
    this.vary = mergeVary('Accept', ...settings.readers.flatMap((reader) => reader.vary ?? []));
    this.older = Object.entries(older)
      .map(([label, answer]) => [this.version('older', label), checkOlder(answer)] as const)
      .sort(([left], [right]) => right.index - left.index);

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
    this.vendorTypes = {
      response: settings.vendorTypes.forModel(modelIn(returned ?? shapeOf(accepts))),
      request: settings.vendorTypes.forModel(modelIn(shapeOf(accepts) ?? returned)),
    };
    if (options.neutral)
      this.checkNeutral(
        [returns, accepts, ...Object.values(errors)].flatMap((schema) => shapeOf(schema) ?? []),
      );
    if (accepts !== undefined) this.checkWritable(accepts);
  }

  /** The formats that can carry the route's response, or its body, in a version. */
  formatsIn(version: ListedVersion, side: Side): readonly Format[] {
    return remember(this.offered, `${side} ${version.label}`, () => {
      const schema = side === 'response' ? this.options.returns : this.options.accepts;
      const able = this.formats.filter((format) => side === 'response' || format.reader !== undefined);
      return schema === undefined
        ? able
        : able.filter(
            (format) => format.supports?.(this.settings.codecs.subject(schema, version, side)) ?? true,
          );
    });
  }

  /** What applies to a version, newest first. */
  olderAnswers(version: ListedVersion): OlderAnswer[] {
    return this.older.filter(([changed]) => changed.index >= version.index).map(([, answer]) => answer);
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

  private checkWritable(accepts: Schema): void {
    for (const version of this.versions.toReversed()) {
      const { gap, keylessList } = this.settings.codecs.upgrader(accepts, version).writability;
      const fault = gap ?? keylessList;
      if (fault) throw new BackcastError('InvalidStep', fault);
    }
  }
}

function checkOlder(answer: OlderAnswer): OlderAnswer {
  refuseUnknownOptions("A route's older", answer, ['status', 'headers']);
  const { status = {}, headers = {} } = answer;
  for (const each of typeof status === 'number' ? [status] : Object.values(status))
    checkStatus("A route's older", each, 200);
  toHeaderMap(Object.entries(headers).map(([name, value]) => [name, value ?? ''] as const));
  return answer;
}

/** The model that a shape is, or is a list of. */
export function modelIn(shape: Shape | undefined): string | undefined {
  if (shape?.kind === 'ref') return shape.target.isModel ? shape.target.name : modelIn(shape.target.shape);
  return shape?.kind === 'value' ? modelIn(shape.items) : undefined;
}
