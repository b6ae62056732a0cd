import { CHILD, Fault, locate } from '../../compile/fault.js';
import { setField, type Fields } from '../../values.js';
import { listNames } from '../from-text/names.js';
import { blank, Noted, readNoted, type TextOrigin } from '../from-text/origin.js';
import { layoutOf, nodesOf, type Node } from './fields.js';
import { ITEM, type Layout, type Member } from './layout.js';
import { isMeta, keyFor } from './names.js';
import type { XmlElement } from './parse.js';
import type { XmlPlace } from './place.js';
import { booleanIn, isBlank, numberIn } from './text.js';
import { impliedType, isNil } from './types.js';
import { areItems, mustBeWrapper } from './wrapping.js';

/** Holds the text of an undescribed element that also has attributes. */
const TEXT_KEY = '#text';

/** @param origin Is told of the blanks, and of the text that was respelled or could not be read. */
export function readRoot(root: XmlElement, place: XmlPlace, origin: TextOrigin): unknown {
  if (place.isList && isBlank(root.text) && areItems([root], place, ITEM))
    throw new Fault('is one item, but must be a list. Put an element around it');
  return origin.finish(new Reader(origin, root).element(root, place));
}

class Reader {
  constructor(
    private readonly origin: TextOrigin,
    private readonly root: XmlElement,
  ) {}

  element(element: XmlElement, place: XmlPlace): unknown {
    const { text, children } = element;
    const isEmpty = children.length === 0 && isBlank(text);
    if (isNil(element, place)) {
      if (isEmpty) return null;
      throw new Fault('is marked xsi:nil, so it must be empty');
    }
    const type = element.type ?? impliedType(element, place);
    if (type === 'object' || type === 'array') {
      if (type === 'array' && !isBlank(text))
        throw new Fault('must hold an element for each item, and no text');
      const value = type === 'array' ? this.items(children, place) : this.object(element, place);
      return isEmpty && !element.type && !hasData(element) ? blank(value) : value;
    }
    if (children.length > 0) throw new Fault(`has elements in it, so its _type must be object or array`);
    return type === undefined ? scalarOf(text, place) : typedScalarOf(text, type);
  }

  private items(elements: readonly XmlElement[], list: XmlPlace): unknown[] {
    const items: unknown[] = [];
    for (const [index, element] of elements.entries())
      at(index, () => this.origin.put(items, index, this.element(element, list.item(index).place)));
    return items;
  }

  private object(element: XmlElement, place: XmlPlace): Fields {
    const layout = layoutOf(element, place);
    const nodes = nodesOf(element, layout);
    const textKey =
      layout.text?.key ?? (place.describesObject || element.children.length > 0 ? undefined : TEXT_KEY);
    const hasText = !isBlank(element.text);
    if (hasText && textKey === undefined)
      throw new Fault('must hold an element for each field, and no text beside them');
    // `<home note="x"/>` is an empty object. Only the root, or an element with children, must have a known field.
    const mustMatch = !hasText && nodes.size > 0 && (element.children.length > 0 || element === this.root);
    if (mustMatch && layout.members.size > 0 && ![...nodes.keys()].some((key) => layout.keeps(key)))
      throw new Fault(
        `has no field of this version. Put its fields directly in one element. They are ${listNames([...layout.members.values()].map(({ tag }) => tag.local))}`,
      );

    const object: Fields = {};
    const set = (key: string, read: () => unknown): void =>
      at(key, () => {
        if (Object.hasOwn(object, key)) throw givenTwice();
        this.origin.put(object, key, read());
      });
    for (const [key, named] of nodes)
      set(key, () => orAbsent(this.field(key, named, layout), layout.members.get(key)));
    for (const name of element.emptyLists?.match(/\S+/g) ?? []) set(keyFor(name), () => []);
    for (const name of element.nullLists?.match(/\S+/g) ?? []) set(keyFor(name), () => null);
    for (const { key } of layout.impliedLists) if (!Object.hasOwn(object, key)) setField(object, key, []);
    if (hasText) set(textKey!, () => scalarOf(element.text, layout.placeOf(textKey!)));
    return object;
  }

  private field(key: string, nodes: readonly Node[], layout: Layout<XmlPlace>): unknown {
    const member = layout.members.get(key);
    const place = layout.placeOf(key);
    const elements = nodes.filter((node) => 'children' in node);
    if (elements.length === nodes.length) {
      if (member?.form === 'unwrapped' && elements.every(({ local }) => local === member.tag.local)) {
        if (keyFor(member.tag.local) !== key || !mustBeWrapper(elements[0]!, place))
          return this.items(elements, place);
      } else if (place.isList) {
        const areNamedAsItems =
          !!member && elements.every(({ local }) => layout.listOfItems(local) === member);
        if (areNamedAsItems || areItems(elements, place, member?.itemTag ?? ITEM))
          return this.items(elements, place);
      }
      // Where the schema names no one type, a repeated element is the usual way to write a list.
      if (elements.length > 1 && place.takesList && !place.isList) return this.items(elements, place);
    }

    if (nodes.length > 1 && (place.isList || !place.takesList))
      throw givenTwice(place.isList ? ', with an element in it for each item' : '');
    if (nodes.length === 1) return this.node(nodes[0]!, place);
    const values: unknown[] = [];
    for (const node of nodes) this.origin.put(values, values.length, this.node(node, place));
    return values;
  }

  private node(node: Node, place: XmlPlace): unknown {
    return 'children' in node ? this.element(node, place) : scalarOf(node.text, place);
  }
}

/** Rails marks even an empty list with `type="array"`. */
const hasData = ({ attributes, emptyLists, nullLists }: XmlElement): boolean =>
  !!(emptyLists ?? nullLists) ||
  attributes.some(
    ({ namespace, local, text }) =>
      !isMeta(namespace) && !(local === 'type' && /^(?:array|list|dict)$/.test(text)),
  );

function scalarOf(text: string, place: XmlPlace): unknown {
  if (text === '' || (!place.type.takesAnyText && isBlank(text))) return blank(place.scalar(text));
  // In a field that takes text and numbers, XML Schema's spellings come first, so that what we wrote reads back.
  const exact = place.type.takesText ? place.scalar(text) : text;
  return typeof exact === 'string' ? readNoted(text, place.type) : exact;
}

function typedScalarOf(text: string, type: string): unknown {
  if (type === 'string') return text;
  const read =
    type === 'boolean' ? booleanIn : type === 'number' || type === 'integer' ? numberIn : undefined;
  if (!read) throw new Fault('must have a _type of string, number, boolean, array or object');
  const value = read(text.trim());
  if (value === undefined) throw new Fault(`must be ${type}, as its type says`);
  return value;
}

/** Jackson writes `<age/>` and .NET `<age xsi:nil="true"/>` for a field that has no value, whether it takes null or not. */
function orAbsent(read: unknown, member: Member<XmlPlace> | undefined): unknown {
  if (!member) return read;
  const isEmpty = read instanceof Noted && read.note.isBlank && read.value === '';
  if (read !== null && !isEmpty) return read;
  const { takesNull, takesAnyText, choices } = member.place().type;
  // A password that comes back empty is one that the client was never sent.
  const fits = isEmpty ? !member.isWriteOnly && (takesAnyText || choices.has('')) : takesNull;
  return fits ? read : blank(undefined);
}

function at<T>(key: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw locate(error, CHILD, key);
  }
}

function givenTwice(remedy = ''): Fault {
  return new Fault(`must be given only once${remedy}`);
}
