import { textOf } from '../../formats/chunks.js';
import type { Format } from '../../formats/format.js';
import { modelIn, type RoutePlan } from '../../http/route-plan.js';
import { refTo } from '../../schema/shape.js';
import type { Fields } from '../../values.js';
import type { VendorTypes } from '../../versions/vendor-types.js';
import { sideOf, type Use } from '../uses.js';
import { encodingOf } from './query.js';
import type { Scope } from './scope.js';
import type { VersionNaming } from './versioning.js';

/** OpenAPI's `content` for one schema of a route: every media type that carries it in this version. */
export function contentOf(scope: Scope, route: RoutePlan, given: unknown, use: Use): Fields {
  const { settings, version, components } = scope;
  const side = sideOf(use);
  const supports = (format: Format): boolean =>
    format.supports?.(settings.codecs.subject(given, version, side)) ?? true;
  const schema = components.schema(given, use);
  const isError = side === 'response' && given !== route.options.returns;
  const vendorTypes = isError
    ? settings.vendorTypes.forModel(modelIn(refTo(settings.codecs.catalog(side).subject(given))))
    : route.vendorTypes[side];

  const entries = route.formatsIn(version, side).flatMap((format): [string, Fields][] => {
    if (use === 'patch' && format.name !== 'json') return [];
    // An error's model that the client's format cannot express is sent in the first that can.
    if (!supports(format)) {
      const able = settings.formats.find(supports);
      return able ? [[able.mediaTypes[0]!, { schema, example: exampleOf(scope, given, use, able) }]] : [];
    }
    const media = format.isBodyOnly
      ? { schema, encoding: encodingOf(scope, given) }
      : { schema, example: exampleOf(scope, given, use, format) };
    return mediaTypesOf(scope.versioning, route, format, vendorTypes, use).map((type) => [type, media]);
  });
  return Object.fromEntries(entries);
}

export function mediaTypesOf(
  versioning: VersionNaming,
  { options }: RoutePlan,
  format: Format,
  vendorTypes: VendorTypes,
  use: Use,
): string[] {
  if (format.isBodyOnly && options.returns === undefined && !options.neutral)
    return [versioning.formTypeWithoutAccept(format, vendorTypes)];
  return versioning.mediaTypes(format, vendorTypes, !!options.neutral, use === 'patch');
}

/** An example in XML, CSV or another text format, whose layout the schema does not show. */
function exampleOf(
  { settings, version, examples }: Scope,
  given: unknown,
  use: Use,
  format: Format,
): string | undefined {
  if (format.name === 'json' || format.isBinary) return undefined;
  const subject = settings.codecs.subject(given, version, sideOf(use));
  const sample = examples.of(subject.definition, sideOf(use));
  try {
    return sample === undefined ? undefined : textOf(format.writer(subject).write(sample));
  } catch {
    // The format cannot write this sample, so the document has no example.
    return undefined;
  }
}
