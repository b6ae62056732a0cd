import type { Codecs } from '../formats/codecs.js';
import type { Format } from '../formats/format.js';
import type { Register } from '../model/types/model.js';
import type { VendorTypes } from '../versions/vendor-types.js';
import type { Generation } from '../generation.js';
import type { Version, VersionList } from '../versions/version-list.js';
import type { Warnings } from '../warnings.js';
import type { OlderAnswers } from './response/older.js';
import type { ProblemDetails, Reply } from './response/results.js';
import type { VersionReader } from './negotiate/readers.js';
import type { MaybePromise } from './promises.js';

/** The framework's own request. Give its type in `Register`, or annotate the callback's parameter. */
export type NativeRequest = Register extends { request: infer Type } ? Type : unknown;

/** Written as a method, so that a callback may annotate its parameter more narrowly. */
export type Pin = { pin(request: NativeRequest): MaybePromise<string | undefined> }['pin'];

/** Written as a method for the same reason. `version` is absent if the request was refused before it had one. */
export type FormatProblem = {
  format(
    problem: ProblemDetails,
    about: { readonly version: Version | undefined; readonly request: NativeRequest },
  ): Reply<unknown> | undefined | void;
}['format'];

/** Which request to which route. */
export interface RequestReport {
  /** The route's own `method` and `path`, if it gave them. */
  readonly route: { readonly method?: string; readonly path?: string };
  readonly request: NativeRequest;
}

/**
 * What `onExchange` hears. A refusal has no format or source, and a version only if that is retired or lacks the route.
 *
 * @example
 * const onExchange = ({ version, status }: ExchangeReport) => requests.inc({ version, status });
 */
export interface ExchangeReport extends RequestReport {
  readonly version: string | undefined;
  readonly format: string | undefined;
  /** What named the version: `accept`, `content-type`, `default`, or a reader's `source`. */
  readonly source: string | undefined;
  readonly status: number;
}

/** `createApi`'s options, checked and with their defaults. */
export interface Settings {
  readonly vendor: string;
  readonly versions: VersionList;
  readonly vendorTypes: VendorTypes;
  readonly formats: readonly Format[];
  readonly codecs: Codecs;
  readonly readers: readonly VersionReader[];
  readonly defaultVersion: string | Pin;
  readonly onConflict: 'reject' | 'first';
  readonly versionHeader: string;
  readonly reportVersions: boolean;
  readonly limits: { readonly bytes: number; readonly depth: number };
  readonly generation: Generation;
  readonly warnings: Warnings;
  readonly older: OlderAnswers;
  readonly formatProblem: FormatProblem | undefined;
  readonly onError: (error: unknown, report: RequestReport) => unknown;
  readonly onExchange: ((report: ExchangeReport) => unknown) | undefined;
}
