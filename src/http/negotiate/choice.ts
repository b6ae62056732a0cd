import type { Encoder } from '../../formats/encoder.js';
import type { Format } from '../../formats/format.js';
import type { ListedVersion } from '../../versions/version-list.js';
import type { HeaderMap } from '../headers.js';
import { lifecycleHeaders, versionListHeaders } from './lifecycle.js';
import { withCharset } from './media-types.js';
import type { OlderEntry } from '../response/older.js';
import type { RoutePlan } from '../route-plan.js';

/** The outcome of negotiation. It is cached, so it also holds whatever can be worked out ahead of a response. */
export class Choice {
  readonly contentType: string;
  /** The headers of every response in this version. */
  readonly headers: HeaderMap;
  /** The same, with the keys that a response with a model has. The length is filled in. */
  readonly modelHeaders: HeaderMap;
  readonly older: readonly OlderEntry[];
  private made?: Encoder;

  constructor(
    private readonly route: RoutePlan,
    readonly version: ListedVersion,
    readonly format: Format,
    mediaType: string,
    readonly source: string,
    now: number,
  ) {
    const { versionHeader, reportVersions } = route.settings;
    this.contentType = withCharset(mediaType, format);
    this.older = route.olderEntries(version);
    this.headers = route.options.neutral
      ? { vary: route.vary }
      : {
          vary: route.vary,
          [versionHeader.toLowerCase()]: version.label,
          ...lifecycleHeaders(version),
          ...(reportVersions && versionListHeaders(route, now)),
        };
    this.modelHeaders = Object.assign({}, this.headers, {
      'content-type': this.contentType,
      'content-length': '0',
    });
  }

  /** Writes what the route returns. */
  get encoder(): Encoder {
    return (this.made ??= this.route.codecs.encoder(this.route.options.returns, this.version, this.format));
  }
}
