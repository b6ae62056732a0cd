import { misconfigured } from '../errors.js';
import { fillVersion } from './label.js';
import { parseMediaType, type MediaType } from './media-type.js';
import type { VersionList } from './version-list.js';

export const DEFAULT_TEMPLATE = 'application/vnd.{vendor}.v{version}+{format}';
const VERSION_SLOT = /[._-]?v?\{version\}/;
const ANY_MODEL = '{model}';

export interface VendorOptions {
  readonly vendor: string;
  readonly mediaType: string;
  readonly versionParameter?: string;
}

/** What a vendor media type says. */
export interface VendorMatch {
  /** The version in the type's own name. */
  readonly version?: string;
  readonly suffix?: string;
}

const escape = (text: string): string => text.replace(/[.*+?^$()|[\]\\]/g, '\\$&');

/** Spells and recognises an API's vendor media types, for one model where the template has `{model}`. */
export class VendorTypes {
  /** The parameters that may name a version; the first is the one to write. */
  readonly parameters: readonly string[];
  readonly namesModel: boolean;
  private readonly versioned: string;
  private readonly versionless: string;
  private readonly patterns: readonly RegExp[];

  constructor(
    private readonly options: VendorOptions,
    private readonly versions: VersionList,
    model: string = ANY_MODEL,
  ) {
    const { vendor, mediaType, versionParameter } = options;
    if (typeof vendor !== 'string' || !/^\w[\w.-]*$/.test(vendor)) {
      misconfigured(`createApi needs a vendor of letters, digits, dots and dashes, such as 'acme'.`);
    }
    const [, stem = '', parameter] =
      /^([^;+]*)(?:\+(?:\{format\}|json))?\s*(?:;\s*([\w-]+)=\{version\})?$/.exec(mediaType) ?? [];
    if (
      !parseMediaType(stem.replace(/\{(vendor|version|model)\}/g, 'x')) ||
      stem.split('{version}').length > 2
    ) {
      misconfigured(
        `mediaType '${mediaType}' is no template. Write it like '${DEFAULT_TEMPLATE}' or 'application/vnd.{vendor}+{format}; version={version}'.`,
      );
    }
    if (versionParameter !== undefined && !/^(?!q$|charset$)[\w-]+$/i.test(versionParameter)) {
      misconfigured(
        `versionParameter '${versionParameter}' cannot name a version. Use a word such as 'ver'.`,
      );
    }
    this.parameters = [versionParameter, parameter, 'version', 'v', 'api-version']
      .filter((name) => name !== undefined)
      .map((name) => name.toLowerCase());
    this.namesModel = stem.includes(ANY_MODEL);
    this.versioned = stem.replaceAll('{vendor}', vendor).replaceAll(ANY_MODEL, model);
    this.versionless = this.versioned.replace(VERSION_SLOT, '');
    // A model's name may hold the separator too, so only what can begin a version ends it.
    const starts = ['v?\\d', '[~^*]', ...versions.all.map(({ label }) => escape(label))].join('|');
    this.patterns = [this.versioned, this.versionless].map((template) => {
      const source = escape(template)
        .replace('{version}', `(?=${starts})(?<version>[^+]+)`)
        .replaceAll(ANY_MODEL, '[^+]+?');
      return new RegExp(`^${source}(?:\\+(?<suffix>[^+]+))?$`, 'i');
    });
  }

  forModel(name: string | undefined): VendorTypes {
    if (!this.namesModel) return this;
    return new VendorTypes(
      this.options,
      this.versions,
      (name ?? this.options.vendor).toLowerCase().replace(/[^\w.-]+/g, '-'),
    );
  }

  /** The vendor type of a format: versionless, or naming `label`. */
  spell(format: string, label?: string): string {
    if (label === undefined) return `${this.versionless}+${format}`;
    if (this.versioned === this.versionless)
      return `${this.versionless}+${format}; ${this.parameters[0]}=${label}`;
    return `${fillVersion(this.versioned, label)}+${format}`;
  }

  match(essence: string): VendorMatch | undefined {
    // RFC 6838 allows 127 characters on either side of the slash.
    if (essence.length > 255) return undefined;
    for (const pattern of this.patterns) {
      const { version, suffix } = pattern.exec(essence)?.groups ?? { version: '' };
      if (version === undefined || this.versions.looksLikeVersion(version)) return { version, suffix };
    }
    return undefined;
  }

  /** The parameters of a media type that name a version. */
  versionParameters(type: MediaType): MediaType['parameters'] {
    return type.parameters.filter(([name, value]) => value !== '' && this.parameters.includes(name));
  }

  /** The label in a step's key, which is a label already or a vendor media type. */
  labelIn(key: string): string | undefined {
    const type = parseMediaType(key);
    if (!type) return key;
    const match = this.match(type.essence);
    return match && (match.version ?? this.versionParameters(type)[0]?.[1]);
  }
}
