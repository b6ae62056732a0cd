import type { BackcastError } from '../../errors.js';
import type { Side } from '../../schema/shape.js';
import { fillVersion } from '../../versions/label.js';
import type { ListedVersion } from '../../versions/version-list.js';
import type { HeaderMap } from '../headers.js';
import { lifecycleHeaders, servedVersions, versionListHeaders } from '../negotiate/lifecycle.js';
import { Problem } from './results.js';
import type { RoutePlan } from '../route-plan.js';

const UNKNOWN_VERSION_STATUS: ReadonlyMap<string, number> = new Map([
  ['accept', 406],
  ['content-type', 415],
  ['path', 404],
]);
const BODY_STATUS: ReadonlyMap<string, number> = new Map([
  ['MalformedBody', 400],
  ['BodyTooLarge', 413],
  ['UnsupportedMediaType', 415],
  ['InvalidBody', 422],
  ['InvalidQuery', 400],
]);

export const quote = (text: string): string => `'${text.length > 80 ? `${text.slice(0, 80)}…` : text}'`;

/** The problems with which a route refuses a request. Each says what to send instead. */
export class Refusals {
  constructor(
    private readonly route: RoutePlan,
    private readonly now: number,
    private readonly isPatch = false,
  ) {}

  unknownVersion(text: string, source: string): Problem {
    return this.make(
      UNKNOWN_VERSION_STATUS.get(source) ?? 400,
      'UnsupportedApiVersion',
      `There is no version ${quote(text)}. ${this.served}`,
    );
  }

  /** Undefined if the route serves the version. */
  unserved(version: ListedVersion): Problem | undefined {
    const { label, sunset } = version;
    if (version.isRetired(this.now)) {
      const detail = `Version ${label} was retired on ${new Date(sunset!).toISOString().slice(0, 10)}. ${this.served}`;
      return Object.assign(this.make(410, 'RetiredApiVersion', detail, lifecycleHeaders(version)), {
        version: label,
      });
    }
    if (this.route.versions.includes(version)) return undefined;
    const detail = `Version ${label} does not have this route. ${this.served}`;
    return Object.assign(this.make(404, 'UnsupportedApiVersion', detail), { version: label });
  }

  ambiguous(texts: readonly string[]): Problem {
    return this.make(
      400,
      'AmbiguousApiVersion',
      `The request names different versions: ${[...new Set(texts)].slice(0, 5).map(quote).join(', ')}. Name one. ${this.served}`,
    );
  }

  unspecified(): Problem {
    const { route } = this;
    const { label } = servedVersions(route, this.now).at(-1) ?? route.versions.at(-1)!;
    const accept = `the header Accept: ${route.vendorTypes.response.spell(route.formats[0]!.name, label)}`;
    const ways = [accept, ...route.settings.readers.map(({ hint }) => fillVersion(hint, label))];
    return this.make(
      400,
      'ApiVersionUnspecified',
      `The request names no version. Name one with ${ways.join(', or ')}. ${this.served}`,
    );
  }

  notAcceptable(): Problem {
    return this.make(
      406,
      'NotAcceptable',
      'Accept allows nothing that this route can send. Ask for one of the media types in "supported".',
    );
  }

  unsupportedType(contentType: string | undefined): Problem {
    const isForm = contentType?.toLowerCase().startsWith('application/x-www-form-urlencoded');
    const cause =
      contentType === undefined
        ? 'The body has no Content-Type.'
        : `This route cannot read ${quote(contentType)}${isForm ? ', which curl sends unless told otherwise' : ''}.`;
    return this.make(
      415,
      'UnsupportedMediaType',
      `${cause} Set Content-Type to one of the media types in "supported".`,
    );
  }

  /** Undefined if the error is not about the client's body. */
  ofBody({ code, message, errors }: BackcastError, headers?: HeaderMap): Problem | undefined {
    const status = BODY_STATUS.get(code);
    return status === undefined
      ? undefined
      : this.make(status, code, message, headers, errors.length > 0 ? errors : undefined);
  }

  private get served(): string {
    const labels = servedVersions(this.route, this.now).map(({ label }) => label);
    return labels.length === 0
      ? 'This route serves no version any more.'
      : `This route serves ${labels.join(', ')}.`;
  }

  private mediaTypes(side: Side): string[] {
    const { route } = this;
    const patches = side === 'request' && this.isPatch;
    const offers = servedVersions(route, this.now).flatMap((version) =>
      route
        .formatsIn(version, side)
        .filter((format) => !patches || format.name === 'json')
        .map((format) => ({ version, format })),
    );
    const vendor = offers.map(({ version, format }) =>
      route.vendorTypes[side].spell(format.name, version.label),
    );
    return [
      ...new Set([
        ...(patches ? ['application/merge-patch+json'] : []),
        ...vendor,
        ...offers.flatMap(({ format }) => format.mediaTypes),
      ]),
    ];
  }

  private make(
    status: number,
    code: string,
    detail: string,
    extra?: HeaderMap,
    errors?: BackcastError['errors'],
  ): Problem {
    const supported =
      status === 406 ? this.mediaTypes('response') : status === 415 ? this.mediaTypes('request') : undefined;
    const headers = { ...versionListHeaders(this.route, this.now), ...extra };
    if (status === 415) headers[this.isPatch ? 'accept-patch' : 'accept'] = fitHeader(supported!);
    return new Problem(status, { code, detail, supported, errors }, headers);
  }
}

/** Proxies refuse a response whose headers pass a few kilobytes, so a long list keeps only its end. */
function fitHeader(types: readonly string[]): string {
  const text = types.join(', ');
  return text.length <= 2000 ? text : text.slice(text.indexOf(', ', text.length - 2000) + 2);
}
