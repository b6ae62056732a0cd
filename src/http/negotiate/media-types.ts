import type { Format } from '../../formats/format.js';
import type { MediaType } from '../../versions/media-type.js';
import type { VendorTypes } from '../../versions/vendor-types.js';

/** One format that a media type or a range could mean. */
export interface Meaning {
  readonly format: Format;
  /** The Content-Type in the client's own form, without a charset. */
  readonly spell: (label: string) => string;
  /** The type without a version, for a neutral route that was asked for one that is not listed. */
  readonly plain: string;
}

export interface Reading {
  /** The version as the client wrote it, once for each place in the type that names one. */
  readonly versionTexts: readonly string[];
  /** 0 for the range of all types, 1 for a narrower range, 2 for a type. */
  readonly specificity: number;
  readonly meanings: readonly Meaning[];
}

/** Says what a client's media type means, among some formats. Undefined if it is not offered. */
export function readMediaType(
  type: MediaType,
  formats: readonly Format[],
  vendorTypes: VendorTypes,
): Reading | undefined {
  const { essence } = type;
  const parameters = vendorTypes.versionParameters(type);
  const versionTexts = parameters.map(([, value]) => value);
  const withParameter = (base: string, label: string): string =>
    parameters[0] ? `${base}; ${parameters[0][0]}=${label}` : base;
  const asPlain = (format: Format, plain: string | undefined): Meaning[] =>
    plain ? [{ format, plain, spell: (label) => withParameter(plain, label) }] : [];
  const asVendor = (format: Format | undefined, versioned: boolean): Meaning[] =>
    format
      ? [
          {
            format,
            plain: format.mediaTypes[0]!,
            spell: (label) =>
              versioned
                ? vendorTypes.spell(format.name, label)
                : withParameter(vendorTypes.spell(format.name), label),
          },
        ]
      : [];
  const reading = (specificity: number, meanings: Meaning[]): Reading | undefined =>
    meanings.length > 0 ? { versionTexts, specificity, meanings } : undefined;
  const named = (suffix: string | undefined): Format | undefined =>
    suffix === undefined ? formats[0] : formats.find((format) => format.name === suffix);

  if (essence === '*/*')
    return reading(
      0,
      formats.flatMap((format) => asPlain(format, format.mediaTypes[0])),
    );
  if (essence.endsWith('/*'))
    return reading(
      1,
      formats.flatMap((format) =>
        asPlain(
          format,
          format.mediaTypes.find((plain) => plain.startsWith(essence.slice(0, -1))),
        ),
      ),
    );
  if (essence.startsWith('application/*+'))
    return reading(1, asVendor(named(essence.slice('application/*+'.length)), true));

  const plain = formats.find((format) => format.mediaTypes.includes(essence));
  if (plain) return reading(2, asPlain(plain, essence));
  const vendor = vendorTypes.match(essence);
  if (vendor?.version !== undefined) versionTexts.unshift(vendor.version);
  return vendor && reading(2, asVendor(named(vendor.suffix), vendor.version !== undefined));
}

export function withCharset(contentType: string, format: Format): string {
  return format.declaresCharset ? `${contentType}; charset=utf-8` : contentType;
}
