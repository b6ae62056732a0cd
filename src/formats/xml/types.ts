// The JSON type of an element that has no `_type`.
import { layoutOf } from './fields.js';
import { ITEM } from './layout.js';
import { isMeta } from './names.js';
import type { XmlElement } from './parse.js';
import type { XmlPlace } from './place.js';
import { booleanIn, isBlank } from './text.js';

const NUMBER_TYPE = /^(decimal|float|double|(unsigned)?(long|int|short|byte)|\w*integer)$/i;
/** The types that Rails and Python's dicttoxml write. */
const WRITTEN_TYPE =
  /^(?:int(?:eger)?|float|decimal|bool(?:ean)?|array|list|null|symbol|str(?:ing)?|date|date[tT]ime|duration|binary)$/;

/** Rails, and people who write XML by hand, leave out the namespace of `nil`. */
export function isNil(element: XmlElement, place: XmlPlace): boolean {
  const { isNil, attributes, children, text } = element;
  if (isNil || children.length > 0 || !isBlank(text)) return !!isNil;
  const saysNil = attributes.some(({ local, text }) => local === 'nil' && booleanIn(text));
  return (
    (saysNil && !place.branches().merged.attributes.has('nil')) || writtenType(element, place) === 'null'
  );
}

/** The `integer` of `<count type="integer">`, unless the schema has a field named `type` there. */
function writtenType({ attributes: [first, second] }: XmlElement, place: XmlPlace): string | undefined {
  const isTyped = first?.local === 'type' && !first.namespace && !second && WRITTEN_TYPE.test(first.text);
  return isTyped && !place.branches().merged.members.has('type') ? first.text : undefined;
}

/** Undefined for text that is read by its place's own type. */
export function impliedType(element: XmlElement, place: XmlPlace): string | undefined {
  const { children, text, attributes } = element;
  const written = writtenType(element, place);
  if (written === 'array' || written === 'list') return 'array';
  if (children.length > 0) {
    if (!place.describesList) return 'object';
    const itemName = (place.item(0).tag ?? ITEM).local;
    return !place.describesObject || children.every(({ local }) => local === itemName) ? 'array' : 'object';
  }
  if (place.isObject) return isBlank(text) || layoutOf(element, place).text ? 'object' : undefined;
  if (!written && place.takesObject && attributes.some(({ namespace }) => !isMeta(namespace)))
    return 'object';
  // Rails, JAXB and .NET name the type. It counts where the schema would otherwise read text.
  const named = place.type.takesText && !isBlank(text) ? (written ?? element.schemaType) : undefined;
  if (named?.startsWith('bool') && place.type.takesBoolean) return 'boolean';
  if (named && place.type.takesNumber && NUMBER_TYPE.test(named)) return 'number';
  return place.emptyAs(text);
}
