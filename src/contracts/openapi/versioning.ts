import type { Format } from '../../formats/format.js';
import type { VersionReader } from '../../http/negotiate/readers.js';
import type { Settings } from '../../http/settings.js';
import type { Fields } from '../../values.js';
import { fillVersion } from '../../versions/label.js';
import type { VendorTypes } from '../../versions/vendor-types.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { lifecycleOf, linkOf } from '../lifecycle.js';
import { markdownCode, markdownLink, markdownText } from '../markdown.js';

const MERGE_PATCH = 'application/merge-patch+json';

/** The ways in which a request names one version. */
export class VersionNaming {
  private readonly pathReader: VersionReader | undefined;
  private readonly parameterReaders: readonly VersionReader[];

  constructor(
    private readonly settings: Settings,
    private readonly version: ListedVersion,
  ) {
    const { readers } = settings;
    this.pathReader = readers.find(({ locate }) => locate);
    this.parameterReaders = readers.filter(({ name, source }) => name && /^(header|query)$/.test(source));
  }

  /** The media types that get this version. Plain ones such as `application/json` do if a path or parameter names it. */
  mediaTypes(format: Format, vendorTypes: VendorTypes, isNeutral: boolean, isPatch: boolean): string[] {
    const { label } = this.version;
    const plain = [format.mediaTypes[0]!, ...(isPatch ? [MERGE_PATCH] : [])];
    // Tools encode a form only under its plain type. The version that Accept names holds for the body too.
    if (isNeutral || format.isBodyOnly) return plain;
    const vendor = vendorTypes.spell(format.name, label);
    if (this.pathReader || this.parameterReaders.length > 0) return [vendor, ...plain];
    return isPatch ? [vendor, `${MERGE_PATCH}; ${vendorTypes.parameters[0]}=${label}`] : [vendor];
  }

  /** The type of a form on a route that returns nothing, where a client has no reason to send Accept. */
  formTypeWithoutAccept(format: Format, vendorTypes: VendorTypes): string {
    const isNamed = this.pathReader || this.parameterReaders.length > 0;
    return format.mediaTypes[0]! + (isNamed ? '' : `; ${vendorTypes.parameters[0]}=${this.version.label}`);
  }

  parameters(): Fields[] {
    const { label } = this.version;
    return this.parameterReaders.map(({ name, source }, index) => ({
      name,
      in: source,
      description: 'The version of the API.',
      required: index === 0 && !this.pathReader,
      schema: { type: 'string', enum: [label], default: label },
    }));
  }

  headers(): Fields {
    const { label, deprecated, sunset } = this.version;
    const header = (description: string, more?: Fields): Fields => ({
      description,
      schema: { type: 'string', ...more },
    });
    return {
      [this.settings.versionHeader]: header('The version served.', { enum: [label] }),
      ...(deprecated !== undefined && { Deprecation: header('When this version is deprecated (RFC 9745).') }),
      ...(sunset !== undefined && { Sunset: header('When this version stops being served (RFC 8594).') }),
    };
  }

  /** Whether a path holds a version where `fromPath` looks. */
  isInPath(path: string): boolean {
    const found = this.pathReader?.locate!(path);
    return !!found && (found.text === '{version}' || this.settings.versions.looksLikeVersion(found.text));
  }

  /** The path with this version in it: `/people` and `/v3/people` both become `/v1/people`. */
  path(given: string): string {
    const reader = this.pathReader;
    if (!reader) return given;
    const bare = this.isInPath(given) ? reader.locate!(given)!.stripped : given;
    const prefix = fillVersion(reader.name!, this.version.label).replace(/\/$/, '');
    return prefix + (below(reader.locate!(prefix)!.stripped, bare) ?? bare).replace(/^\/$/, '');
  }

  /** Markdown for the top of the document. */
  introduction(): string {
    const { settings, version } = this;
    const type = settings.vendorTypes.spell(settings.formats[0]!.name, version.label);
    const ways = [
      `the media type ${markdownCode(type)}`,
      ...settings.readers.map(({ hint }) => markdownText(fillVersion(hint, version.label))),
    ];
    const [dates, link] = [lifecycleOf(version), linkOf(version)];
    const notice = dates && `**${dates}**${link ? ` ${markdownLink('Read more', link)}.` : ''}\n\n`;
    return `${notice}To get version ${markdownText(version.label)}, name it with ${ways.join(', or ')}.`;
  }
}

/** What follows `base` in a path, if the path lies under it. */
export function below(base: string, path: string): string | undefined {
  const start = base.replace(/\/$/, '');
  return `${path}/`.startsWith(`${start}/`) ? path.slice(start.length) || '/' : undefined;
}
