import type { Leniency } from './compile/compiler.js';
import { misconfigured, refuseUnknownOptions, type BackcastError } from './errors.js';
import { Codecs, LENIENCIES } from './formats/codecs.js';
import type { Format } from './formats/format.js';
import { json } from './formats/json/index.js';
import { TOKEN } from './http/headers.js';
import type { VersionReader } from './http/negotiate/readers.js';
import { Generation } from './generation.js';
import { OlderAnswers, type OlderOption } from './http/response/older.js';
import type { Side } from './schema/shape.js';
import { Warnings } from './warnings.js';
import type { ExchangeReport, FormatProblem, Pin, RequestReport, Settings } from './http/settings.js';
import { Catalog } from './model/catalog.js';
import type { AnyModel } from './model/types/model.js';
import { isList, lazy } from './values.js';
import { parseMediaType } from './versions/media-type.js';
import { DEFAULT_TEMPLATE, VendorTypes } from './versions/vendor-types.js';
import { VersionList, type VersionOptions } from './versions/version-list.js';

export type VersionsOption = readonly (string | VersionOptions)[];

/**
 * What `createApi` takes.
 *
 * @example
 * const options = { vendor: 'acme', versions: ['1', '2'], models: [Person] } as const satisfies ApiOptions;
 */
export interface ApiOptions<
  Versions extends VersionsOption = VersionsOption,
  Models extends readonly AnyModel[] = readonly AnyModel[],
> extends Leniency {
  /** The `acme` of `application/vnd.acme.v1+json`. */
  readonly vendor: string;
  /** Oldest first. */
  readonly versions: Versions;
  /** Every model that the API uses, each with all its steps. */
  readonly models: Models;
  /** The first is the default. `[json()]` if absent. */
  readonly formats?: readonly Format[];
  /** For a request that names none: `oldest` (the default), `latest`, `required`, a label, or a function that pins one. */
  readonly defaultVersion?: 'oldest' | 'latest' | 'required' | (string & {}) | Pin;
  /** Where else than in media types a client may name its version. */
  readonly readers?: readonly VersionReader[];
  /** The template of vendor media types, with `{vendor}`, `{version}`, `{format}` and `{model}`. */
  readonly mediaType?: string;
  /** A media type parameter that names the version, beside `version`, `v` and `api-version`. */
  readonly versionParameter?: string;
  /** The response header that names the version served. `API-Version` if absent. */
  readonly versionHeader?: string;
  /** An unlisted version gets the closest earlier one. */
  readonly fallback?: 'nearest-lower';
  /** When sources disagree: `reject` (the default), or the `first` reader that names a version wins. */
  readonly onConflict?: 'reject' | 'first';
  /** Lists the supported and deprecated versions on every response, not only on refusals. */
  readonly reportVersions?: boolean;
  /** Adds Ajv's full check to every response. */
  readonly validateResponses?: boolean;
  /** The most that a body may take: 1 MiB and 64 levels if absent. */
  readonly limits?: { readonly bytes?: number; readonly depth?: number };
  /** By version, the status and headers that every route answered with. These run after a route's own. */
  readonly older?: OlderOption;
  /** Throws each warning at start-up. */
  readonly strict?: boolean;
  /** Hears once of each mistake that does not stop the start-up. `console.warn` if absent. */
  onWarning?(warning: BackcastError): unknown;
  /** Turns any problem into your own error: return a `reply(body, { status })`, or nothing for RFC 9457. */
  readonly formatProblem?: FormatProblem;
  /** Hears of the cause of every 500. `console.error` if absent. */
  onError?(error: unknown, report: RequestReport): unknown;
  /** Hears of every response, to see who still uses a version. */
  onExchange?(report: ExchangeReport): unknown;
}

const OPTIONS: readonly (keyof ApiOptions)[] = [
  'vendor',
  'versions',
  'models',
  'formats',
  'defaultVersion',
  'readers',
  'mediaType',
  'versionParameter',
  'versionHeader',
  'fallback',
  'onConflict',
  'reportVersions',
  'validateResponses',
  'limits',
  'onError',
  'onExchange',
  'older',
  'strict',
  'onWarning',
  'formatProblem',
  ...LENIENCIES,
];
/** Validating and converting recurse, and must stay well within the stack. */
const MAX_DEPTH = 500;

function oneOf<T extends string>(name: string, value: T | undefined, allowed: readonly T[]): T | undefined {
  return value === undefined || allowed.includes(value)
    ? value
    : misconfigured(`${name} is '${value}'. Use ${allowed.map((each) => `'${each}'`).join(' or ')}.`);
}

function checkFormats(formats: readonly Format[]): readonly Format[] {
  if (!isList(formats) || formats.length === 0)
    misconfigured('formats must list at least one format, such as json().');
  for (const [index, format] of formats.entries()) {
    const isWhole =
      typeof format?.writer === 'function' &&
      /^[a-z\d][a-z\d.-]*$/.test(format.name) &&
      format.mediaTypes?.length > 0;
    if (!isWhole || format.mediaTypes.some((type) => parseMediaType(type)?.essence !== type)) {
      misconfigured(
        `formats[${index}] is no format. Call it, as in xml(), or give it a writer, and a name and mediaTypes in lower case.`,
      );
    }
    if (formats.findIndex(({ name }) => name === format.name) < index)
      misconfigured(`formats has ${format.name} twice. List it once.`);
  }
  const writing = formats.filter((format) => !format.isBodyOnly);
  if (writing.length === 0) misconfigured('formats has none that writes responses. Add one, such as json().');
  // The first is the default for responses.
  return [...writing, ...formats.filter((format) => format.isBodyOnly)];
}

function checkReaders(readers: readonly VersionReader[]): readonly VersionReader[] {
  if (
    !isList(readers) ||
    readers.some(
      (reader) =>
        typeof reader?.read !== 'function' ||
        typeof reader.source !== 'string' ||
        typeof reader.hint !== 'string',
    )
  ) {
    misconfigured(
      `readers must be an array of fromHeader(), fromQuery(), fromPath(), or objects with source, hint and read.`,
    );
  }
  return readers;
}

function checkLimits(limits: NonNullable<ApiOptions['limits']>): Settings['limits'] {
  refuseUnknownOptions('limits', limits, ['bytes', 'depth']);
  const { bytes = 1024 * 1024, depth = 64 } = limits;
  if (!Number.isInteger(bytes) || bytes < 1 || bytes >= 2 ** 31)
    misconfigured('limits.bytes must be a whole number of bytes under 2 GiB, such as 1024 * 1024.');
  if (!Number.isInteger(depth) || depth < 1 || depth > MAX_DEPTH)
    misconfigured(`limits.depth must be a whole number from 1 to ${MAX_DEPTH}.`);
  return { bytes, depth };
}

/** Checks the options, and with them every model and step. */
export function resolveOptions(options: ApiOptions): Settings {
  if (typeof options !== 'object' || options === null)
    misconfigured('createApi needs { vendor, versions, models }.');
  refuseUnknownOptions('createApi', options, OPTIONS);
  const {
    vendor,
    models,
    defaultVersion = 'oldest',
    mediaType = DEFAULT_TEMPLATE,
    versionParameter,
    versionHeader = 'API-Version',
  } = options;
  const versions = new VersionList(
    options.versions,
    oneOf('fallback', options.fallback, ['nearest-lower']) !== undefined,
  );
  if (
    typeof defaultVersion !== 'function' &&
    !['oldest', 'latest', 'required'].includes(defaultVersion) &&
    (typeof defaultVersion !== 'string' || versions.candidates(defaultVersion).length === 0)
  ) {
    misconfigured(
      `defaultVersion is ${JSON.stringify(defaultVersion)}. Use 'oldest', 'latest', 'required', a function, or one of the labels ${versions.labels}.`,
    );
  }
  if (!TOKEN.test(versionHeader))
    misconfigured(`versionHeader must be a header's name, such as 'X-API-Version'.`);
  for (const hook of ['onError', 'onExchange', 'onWarning', 'formatProblem'] as const) {
    if (!['undefined', 'function'].includes(typeof options[hook]))
      misconfigured(`${hook} must be a function.`);
  }

  const vendorTypes = new VendorTypes({ vendor, mediaType, versionParameter }, versions);
  const limits = checkLimits(options.limits ?? {});
  const generation = new Generation();
  const warnings = new Warnings(
    !!options.strict,
    options.onWarning?.bind(options) ?? ((warning) => console.warn(`Backcast: ${warning.message}`)),
  );
  const catalogOf = (side: Side): Catalog =>
    new Catalog(models, side, versions, vendorTypes, generation, warnings);
  const responses = catalogOf('response');
  const requests = lazy(() => catalogOf('request'));
  return {
    vendor,
    versions,
    vendorTypes,
    formats: checkFormats(options.formats ?? [json()]),
    codecs: new Codecs((side) => (side === 'response' ? responses : requests()), {
      validateResponses: !!options.validateResponses,
      maxDepth: limits.depth,
      ...Object.fromEntries(LENIENCIES.map((name) => [name, !!options[name]])),
    }),
    readers: checkReaders(options.readers ?? []),
    defaultVersion,
    onConflict: oneOf('onConflict', options.onConflict, ['reject', 'first']) ?? 'reject',
    versionHeader,
    reportVersions: !!options.reportVersions,
    limits,
    generation,
    warnings,
    older: new OlderAnswers(options.older ?? {}, versions, misconfigured),
    formatProblem: options.formatProblem?.bind(options),
    onError: options.onError?.bind(options) ?? ((error) => console.error(error)),
    onExchange: options.onExchange?.bind(options),
  };
}
