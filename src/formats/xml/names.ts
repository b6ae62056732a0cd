export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
export const XML = 'http://www.w3.org/XML/1998/namespace';

/** Attributes such as `xsi:type` and `xml:lang` are about the document. They are fields only if the schema declares them. */
export const isMeta = (namespace: string | undefined): boolean => namespace === XSI || namespace === XML;

/** Gives an element's JSON type, where the schema leaves it open. */
export const TYPE = '_type';
/** An unwrapped list has no element when it is empty or null, so these attributes of its parent name it. */
export const EMPTY_LISTS = '_empty';
export const NULL_LISTS = '_null';

/** Letters that every edition of XML 1.0 allows: many parsers never took up the fifth's wider set. */
const LETTERS =
  'A-Za-z_\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u0131\\u0134-\\u013E\\u0141-\\u0148\\u014A-\\u017E' +
  '\\u0391-\\u03A1\\u03A3-\\u03CE\\u0410-\\u044F\\u05D0-\\u05EA\\u0621-\\u063A\\u0641-\\u064A' +
  '\\u3041-\\u3094\\u30A1-\\u30FA\\u4E00-\\u9FA5\\uAC00-\\uD7A3';
const UNFIT = new RegExp(`^[\\d.-]|^_(?=x)|[^${LETTERS}\\d.-]|_(?=x[\\dA-Fa-f]{4})`, 'g');
const ESCAPE = /^(?:_x_)+|_x([\dA-Fa-f]{4})_/g;
/** At the start of a name, stands for no character. */
const NOTHING = '_x_';

const escape = (unit: string): string =>
  `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;

/** Any key as an XML name, escaped as SQL/XML and .NET do: `+1` is `_x002B_1`. */
export function nameFor(key: string): string {
  return key === '' ? NOTHING : key.replace(UNFIT, escape);
}

/** Another spelling of the key, for when its plain name stands for something else. */
export function spareNameFor(key: string): string {
  return NOTHING + nameFor(key);
}

export function keyFor(name: string): string {
  if (!name.includes('_x')) return name;
  return name.replace(ESCAPE, (_, code?: string) => (code ? String.fromCharCode(parseInt(code, 16)) : ''));
}
