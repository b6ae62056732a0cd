import { BackcastError, misconfigured, refuseUnknownOptions } from '../errors.js';
import {
  compareNumbers,
  isPrerelease,
  MAX_LABEL_LENGTH,
  parseLabel,
  parseRange,
  type Label,
} from './label.js';

/** A version with its lifecycle. A date is a `Date`, or ISO 8601 text: a day, or a time with its zone. */
export interface VersionOptions {
  readonly label: string;
  readonly deprecated?: string | Date;
  /** From this moment the version answers 410. */
  readonly sunset?: string | Date;
  /** A page about the deprecation and the sunset. */
  readonly link?: string;
}

/**
 * The version that a request is served in. Its order is that of `versions`.
 *
 * @example
 * const pageSize = (version: Version) => (version.before('2') ? 100 : 20);
 */
export interface Version {
  readonly label: string;
  before(label: string): boolean;
  atLeast(label: string): boolean;
}

export class ListedVersion implements Version {
  readonly label: string;
  readonly parsed: Label;
  /** Milliseconds since 1970. */
  readonly deprecated?: number;
  readonly sunset?: number;
  readonly link?: string;
  readonly #list: VersionList;

  constructor(
    options: VersionOptions,
    readonly index: number,
    list: VersionList,
  ) {
    refuseUnknownOptions('A version', options, ['label', 'deprecated', 'sunset', 'link']);
    const { label, link } = options;
    if (
      typeof label !== 'string' ||
      !/^\w[\w.-]*$/.test(label) ||
      label.length > MAX_LABEL_LENGTH ||
      parseRange(label)
    ) {
      misconfigured(
        `The version ${JSON.stringify(label)} is no label. Write a string of letters, digits, dots and dashes, such as '2', '2.1' or '2025-09-30'.`,
      );
    }
    this.#list = list;
    this.label = label;
    this.parsed = parseLabel(label);
    this.deprecated = timeOf(options, 'deprecated');
    this.sunset = timeOf(options, 'sunset');
    if (this.sunset! < this.deprecated!)
      misconfigured(`Version ${label}: its sunset is before its deprecation. Move one of the dates.`);
    if (link !== undefined && typeof link !== 'string')
      misconfigured(`Version ${label}: link is no text. Write a URL as a string.`);
    // A header can hold neither spaces, angle brackets nor other scripts.
    this.link = link?.replace(/[^!#-;=?-~]+/gu, encodeURIComponent);
  }

  before(label: string): boolean {
    return this.index < this.list.require(label).index;
  }

  atLeast(label: string): boolean {
    return !this.before(label);
  }

  get list(): VersionList {
    return this.#list;
  }

  isRetired(now: number): boolean {
    return this.sunset !== undefined && now >= this.sunset;
  }

  isDeprecated(now: number): boolean {
    return this.deprecated !== undefined && now >= this.deprecated;
  }
}

function timeOf(options: VersionOptions, name: 'deprecated' | 'sunset'): number | undefined {
  const date = options[name];
  if (date === undefined) return undefined;
  // A time with no zone would depend on the host.
  const isExact = date instanceof Date || /^\d{4}-\d\d-\d\d(T.+(Z|[+-]\d\d:\d\d))?$/.test(date);
  // Date would read 31 February as a day in March.
  const isDay = (day: string): boolean => new Date(day).toJSON()?.startsWith(day);
  const time = isExact && (date instanceof Date || isDay(date.slice(0, 10))) ? new Date(date).getTime() : NaN;
  if (Number.isNaN(time))
    misconfigured(
      `Version ${options.label}: ${name} is no date. Write '2027-01-31', '2027-01-31T12:00:00Z' or a Date.`,
    );
  return time;
}

/** An API's versions, oldest first. */
export class VersionList {
  readonly all: readonly ListedVersion[];
  readonly newest: ListedVersion;
  private readonly byKey = new Map<string, ListedVersion>();

  constructor(
    versions: readonly (string | VersionOptions)[],
    private readonly fallsBack: boolean,
  ) {
    if (!(versions instanceof Array) || versions.length === 0)
      misconfigured(`createApi needs versions, oldest first, such as ['1', '2'].`);
    this.all = versions.map(
      (version, index) =>
        new ListedVersion(typeof version === 'object' && version ? version : { label: version }, index, this),
    );
    this.newest = this.all.at(-1)!;
    for (const version of this.all) {
      const twin = this.byKey.get(version.parsed.key);
      if (twin) misconfigured(`'${twin.label}' and '${version.label}' are one version. List it once.`);
      this.byKey.set(version.parsed.key, version);
    }
  }

  get labels(): string {
    return this.all.map((version) => version.label).join(', ');
  }

  find(text: string): ListedVersion | undefined {
    return this.byKey.get(parseLabel(text).key);
  }

  require(text: string): ListedVersion {
    return this.find(String(text)) ?? this.unknown(text);
  }

  unknown(text: string): never {
    throw new BackcastError(
      'UnsupportedApiVersion',
      `'${text}' names no version of this API. It has ${this.labels}.`,
    );
  }

  /** Whether text in a path or a media type means a version at all: `v7` does, the `videos` of `/api/videos` does not. */
  looksLikeVersion(text: string): boolean {
    return (
      text.length <= MAX_LABEL_LENGTH &&
      (parseLabel(text).kind !== 'name' || !!parseRange(text) || !!this.find(text))
    );
  }

  /** The versions that a client's text could be served by, best first. */
  candidates(text: string): ListedVersion[] {
    if (text.length > MAX_LABEL_LENGTH) return [];
    const exact = this.find(text);
    if (exact) return [exact];
    const range = parseRange(text);
    if (range) {
      const within = this.startingWith(range.prefix).filter(
        ({ parsed }) => compareNumbers(parsed.numbers, range.least) >= 0,
      );
      // A range never opts a client into a beta while a release will do.
      return [
        ...within.filter(({ parsed }) => !parsed.status),
        ...within.filter(({ parsed }) => parsed.status),
      ];
    }
    const asked = parseLabel(text);
    if (!this.fallsBack || asked.kind === 'name') return [];
    return this.all
      .filter(
        ({ parsed }) =>
          parsed.kind === asked.kind &&
          !isPrerelease(parsed) &&
          compareNumbers(parsed.numbers, asked.numbers) <= 0,
      )
      .slice(-1);
  }

  /** The versions that text agrees with when another source is more precise: any 2.x for a bare `2`. */
  agreeingWith(text: string): ListedVersion[] {
    const { kind, numbers, status } = parseLabel(text);
    const minors = kind === 'number' && numbers.length === 1 && !status ? this.startingWith(numbers) : [];
    return [...this.candidates(text), ...minors];
  }

  private startingWith(prefix: readonly number[]): ListedVersion[] {
    return this.all
      .filter(
        ({ parsed }) =>
          parsed.kind === 'number' &&
          prefix.every((number, index) => number === (parsed.numbers[index] ?? 0)),
      )
      .reverse();
  }
}
