import { BackcastError } from '../../errors.js';
import type { Format } from '../../formats/format.js';
import { parseMediaType } from '../../versions/media-type.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { agreeOn } from './version-sources.js';
import { readMediaType, withCharset } from './media-types.js';
import type { Settings } from '../settings.js';

/** What a label or a media type asks for outside HTTP. A retired version still converts there. */
export interface Target {
  readonly version: ListedVersion;
  readonly format: Format;
  readonly contentType: string;
}

/** @param model The name for `{model}` in the media type template. */
export function resolveTarget(text: string, settings: Settings, model?: string): Target {
  const { versions, formats } = settings;
  const vendorTypes = model === undefined ? settings.vendorTypes : settings.vendorTypes.forModel(model);
  if (typeof text !== 'string' || !text.includes('/')) {
    const version = versions.candidates(String(text))[0] ?? versions.unknown(text);
    return {
      version,
      format: formats[0]!,
      contentType: withCharset(vendorTypes.spell(formats[0]!.name, version.label), formats[0]!),
    };
  }

  const type = parseMediaType(text);
  const reading = type && readMediaType(type, formats, vendorTypes);
  if (!reading) {
    const example = vendorTypes.spell(formats[0]!.name, versions.newest.label);
    throw new BackcastError(
      'UnsupportedMediaType',
      `'${text}' is no media type of this API. Give a version's label, or a type such as ${example}.`,
    );
  }
  const { format, spell } = reading.meanings[0]!;
  const version =
    reading.versionTexts.length > 0
      ? (agreeOn(reading.versionTexts, versions)[0] ?? versions.unknown(text))
      : defaultVersion(text, settings);
  // Where the model is not known, the caller's own spelling has it.
  const spelled = spell(version.label);
  return { version, format, contentType: withCharset(spelled.includes('{model}') ? text : spelled, format) };
}

function defaultVersion(text: string, { defaultVersion, versions }: Settings): ListedVersion {
  if (defaultVersion === 'latest') return versions.newest;
  if (defaultVersion === 'oldest')
    return versions.all.find((version) => !version.isRetired(Date.now())) ?? versions.newest;
  if (defaultVersion !== 'required' && typeof defaultVersion === 'string')
    return versions.candidates(defaultVersion)[0]!;
  throw new BackcastError(
    'UnsupportedApiVersion',
    `'${text}' names no version, and this API has no fixed default. Name one of ${versions.labels}.`,
  );
}
