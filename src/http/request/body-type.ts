import type { Format } from '../../formats/format.js';
import { parseMediaType } from '../../versions/media-type.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { agreeOn } from '../negotiate/version-sources.js';
import { readMediaType } from '../negotiate/media-types.js';
import { Refusals } from '../response/refusals.js';
import type { Problem } from '../response/results.js';
import type { RoutePlan } from '../route-plan.js';

/** What a request's Content-Type says. */
export interface BodyType {
  readonly format: Format;
  /** Absent if it names none, and the body is in the response's version. */
  readonly version?: ListedVersion;
  readonly charset?: string;
}

/** Turns a type that only requests use, such as `application/merge-patch+json`, into its format's usual one. */
function usualType(essence: string, { bodyFormats }: RoutePlan, isPatch: boolean): string {
  if (isPatch && essence === 'application/merge-patch+json') return 'application/json';
  if (bodyFormats.some(({ mediaTypes }) => mediaTypes.includes(essence))) return essence;
  return bodyFormats.find(({ bodyTypes }) => bodyTypes?.includes(essence))?.mediaTypes[0] ?? essence;
}

export function readBodyType(
  route: RoutePlan,
  header: string,
  isPatch: boolean,
  now: number,
): BodyType | Problem {
  const refusals = new Refusals(route, now, isPatch);
  const type = parseMediaType(header);
  const reading =
    type &&
    readMediaType(
      { ...type, essence: usualType(type.essence, route, isPatch) },
      route.bodyFormats,
      route.vendorTypes.request,
    );
  const format = reading?.specificity === 2 ? reading.meanings[0]!.format : undefined;
  // Only JSON can tell a field to delete from one to leave alone.
  if (!format?.reader || (isPatch && format.name !== 'json')) return refusals.unsupportedType(header);

  const charset = type!.parameters.find(([name]) => name === 'charset')?.[1].toLowerCase();
  const texts = reading!.versionTexts;
  if (texts.length === 0 || route.options.neutral) return { format, charset };
  const { versions } = route.settings;
  const unknown = texts.find((text) => versions.candidates(text).length === 0);
  const agreed = agreeOn(texts, versions);
  if (agreed.length === 0)
    return unknown === undefined
      ? refusals.ambiguous(texts)
      : refusals.unknownVersion(unknown, 'content-type');
  const version = agreed.find((candidate) => !refusals.unserved(candidate));
  return version ? { format, version, charset } : refusals.unserved(agreed[0]!)!;
}
