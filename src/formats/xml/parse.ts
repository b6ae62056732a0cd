import { SaxesParser, type SaxesTagNS } from 'saxes';
import { tooDeep } from '../../update/inspect.js';
import { BackcastError } from '../../errors.js';
import type { FormatInput } from '../format.js';
import { EMPTY_LISTS, NULL_LISTS, TYPE, XSI } from './names.js';
import { booleanIn, isBlank } from './text.js';

export interface Attribute {
  readonly local: string;
  readonly namespace: string | undefined;
  readonly text: string;
}

export interface XmlElement {
  readonly local: string;
  readonly namespace: string | undefined;
  /** Those that may be data; the others have become the properties below. */
  readonly attributes: Attribute[];
  readonly children: XmlElement[];
  text: string;
  /** The text of its CDATA sections. */
  cdata?: string;
  /** It has text outside CDATA that is more than indentation. */
  hasProse?: boolean;
  isNil?: boolean;
  type?: string;
  /** The local part of `xsi:type`. */
  schemaType?: string;
  emptyLists?: string;
  nullLists?: string;
}

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/;

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const declared = DECLARATION.exec(String.fromCharCode(...bytes.subarray(0, 200)))?.[1]?.toLowerCase();
  // .NET declares UTF-16 in any XML that it wrote to a string. This was just read as ASCII, so that is untrue.
  return declared?.startsWith('utf-16') ? undefined : declared;
}

function elementOf({ local, uri, attributes }: SaxesTagNS): XmlElement {
  const element: XmlElement = { local, namespace: uri || undefined, attributes: [], children: [], text: '' };
  for (const { name, local, uri, value } of Object.values(attributes)) {
    if (uri === XSI && local === 'type') element.schemaType = value.slice(value.indexOf(':') + 1);
    if (uri === XSI && local === 'nil') element.isNil = booleanIn(value.trim());
    else if (name === TYPE) element.type = value;
    else if (name === EMPTY_LISTS) element.emptyLists = value;
    else if (name === NULL_LISTS) element.nullLists = value;
    else if (uri !== XMLNS) element.attributes.push({ local, namespace: uri || undefined, text: value });
  }
  return element;
}

/** The body's root element. No entity is ever expanded, and nothing is fetched. */
export function parseXml(input: FormatInput): XmlElement {
  const parser = new SaxesParser({ xmlns: true });
  const open: XmlElement[] = [];
  let root: XmlElement | undefined;

  parser.on('error', ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 100);
    throw new BackcastError(
      'MalformedBody',
      `The body is not well-formed XML at line ${parser.line}, column ${parser.column}: ${cause}. Check its tags, and write & and < in text as &amp; and &lt;.`,
    );
  });
  parser.on('doctype', () => {
    throw new BackcastError('MalformedBody', 'The body has a DOCTYPE, which is not accepted. Remove it.');
  });
  parser.on('opentag', (tag) => {
    // The innermost element may be a string or a number, which is no level.
    if (open.length > input.maxDepth) throw tooDeep(input.maxDepth);
    const element = elementOf(tag);
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('text', (text) => {
    const element = open.at(-1);
    if (!element) return;
    element.text += text;
    element.hasProse ||= !isBlank(text) || !text.includes('\n');
  });
  parser.on('cdata', (text) => {
    const element = open.at(-1)!;
    element.text += text;
    element.cdata = (element.cdata ?? '') + text;
  });
  parser.on('closetag', () => {
    root = open.pop()!;
    // A section on a line of its own is indented like an element.
    if (root.cdata !== undefined && !root.hasProse) root.text = root.cdata;
  });

  // Templates leave blank lines before the declaration. Swapping the two keeps the line numbers.
  const text = input.text(declaredEncoding(input.bytes)).replace(/^([ \t\r\n]+)(<\?xml\s[^>]*>)/, '$2$1');
  parser.write(text).close();
  return root!;
}
