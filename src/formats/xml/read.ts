import { CHILD, Fault, locate } from '../../compile/fault.js';
import { remember, setField, type Fields } from '../../values.js';
import { ITEM, type Layout } from './layout.js';
import { isMeta, keyFor } from './names.js';
import type { Attribute, Element } from './parse.js';
import type { Place } from './place.js';
import { booleanIn, isBlank, numberIn } from './text.js';
import { areItems, mustBeWrapper } from './wrapping.js';

/** Holds the text of an undescribed element that also has attributes. */
const TEXT_KEY = '#text';
const SCHEMA_NUMBER = /^(decimal|float|double|(unsigned)?(long|int|short|byte)|\w*integer)$/i;

type Node = Element | Attribute;

export function readElement(element: Element, place: Place): unknown {
  const { text, children } = element;
  if (element.isNil) {
    if (children.length > 0 || !isBlank(text)) throw new Fault('is marked xsi:nil, so it must be empty');
    return null;
  }
  if (children.length === 0 && isBlank(text) && hasBareNil(element, place)) return null;
  const type = element.type ?? impliedType(element, place);
  if (type === 'object') return readObject(element, place);
  if (type === 'array') {
    if (isBlank(text)) return readItems(children, place);
    throw new Fault('must hold an element for each item, and no text');
  }
  if (children.length > 0) throw new Fault(`has elements in it, so its _type must be object or array`);
  if (type === undefined) return place.scalar(text);
  if (type === 'string') return text;
  const read =
    type === 'boolean' ? booleanIn : type === 'number' || type === 'integer' ? numberIn : undefined;
  if (!read) throw new Fault('must have a _type of string, number, boolean, array or object');
  const value = read(text.trim());
  if (value === undefined) throw new Fault(`must be ${type}, as its _type says`);
  return value;
}

/** Rails, and people who write XML by hand, leave out the namespace of `nil`. */
function hasBareNil({ attributes }: Element, place: Place): boolean {
  return (
    attributes.some(({ local, text }) => local === 'nil' && booleanIn(text)) &&
    !place.branches().merged.attributes.has('nil')
  );
}

function impliedType(element: Element, place: Place): string | undefined {
  const { children, text, schemaType } = element;
  if (children.length > 0) {
    if (!place.describesList) return 'object';
    const itemName = (place.item(0).tag ?? ITEM).local;
    return !place.describesObject || children.every(({ local }) => local === itemName) ? 'array' : 'object';
  }
  if (place.isObject) return isBlank(text) || layoutOf(element, place).text ? 'object' : undefined;
  if (place.takesObject && element.attributes.some(({ namespace }) => !isMeta(namespace))) return 'object';
  // How JAXB and .NET type a value whose schema does not.
  if (schemaType === 'boolean' && place.takesBoolean) return 'boolean';
  if (schemaType && place.takesNumber && SCHEMA_NUMBER.test(schemaType)) return 'number';
  return place.emptyAs(text);
}

function readItems(items: readonly Element[], list: Place): unknown[] {
  return items.map((item, index) => at(index, () => readElement(item, list.item(index).place)));
}

function at<T>(key: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw locate(error, CHILD, key);
  }
}

/** An element's attributes and children by key. Either may stand for a field, whichever is written for it. */
function nodesOf({ attributes, children }: Element, layout: Layout): Map<string, Node[]> {
  const nodes = new Map<string, Node[]>();
  for (const node of attributes) {
    const member = layout.attributes.find(node.local, node.namespace);
    if (!isMeta(node.namespace) || member?.tag.namespace === node.namespace)
      remember(nodes, member?.key ?? keyFor(node.local), () => []).push(node);
  }
  for (const node of children) {
    const member = layout.elements.find(node.local, node.namespace) ?? layout.listOfItems(node.local);
    const key = member?.key ?? keyFor(node.local);
    remember(nodes, key, () => []).push(node);
  }
  return nodes;
}

function layoutOf(element: Element, place: Place): Layout {
  const branches = place.branches();
  if (!branches.isUnion) return branches.merged;
  const nodes = nodesOf(element, branches.merged);
  return branches.pick((key) => nodes.get(key)?.[0]!.text.trim());
}

function readObject(element: Element, place: Place): Fields {
  const layout = layoutOf(element, place);
  const object: Fields = {};
  const set = (key: string, read: () => unknown): void =>
    at(key, () => {
      if (Object.hasOwn(object, key)) throw givenTwice();
      setField(object, key, read());
    });

  for (const [key, nodes] of nodesOf(element, layout)) set(key, () => readField(key, nodes, layout));
  for (const name of element.emptyLists?.match(/\S+/g) ?? []) set(keyFor(name), () => []);
  for (const name of element.nullLists?.match(/\S+/g) ?? []) set(keyFor(name), () => null);
  for (const { key } of layout.impliedLists) if (!Object.hasOwn(object, key)) setField(object, key, []);

  if (isBlank(element.text)) return object;
  const key =
    layout.text?.key ?? (place.describesObject || element.children.length > 0 ? undefined : TEXT_KEY);
  if (key === undefined) throw new Fault('must hold an element for each field, and no text beside them');
  set(key, () => layout.placeOf(key).scalar(element.text));
  return object;
}

function readField(key: string, nodes: readonly Node[], layout: Layout): unknown {
  const member = layout.members.get(key);
  const place = layout.placeOf(key);
  const elements = nodes.filter((node) => 'children' in node);
  if (elements.length === nodes.length) {
    if (member?.form === 'unwrapped' && elements.every(({ local }) => local === member.tag.local)) {
      if (keyFor(member.tag.local) !== key || !mustBeWrapper(elements[0]!, place))
        return readItems(elements, place);
    } else if (place.isList) {
      const areNamedAsItems = !!member && elements.every(({ local }) => layout.listOfItems(local) === member);
      if (areNamedAsItems || areItems(elements, place, member?.itemTag ?? ITEM))
        return readItems(elements, place);
    }
    // Where the schema names no one type, a repeated element is the usual way to write a list.
    if (elements.length > 1 && place.takesList && !place.isList) return readItems(elements, place);
  }

  if (nodes.length > 1 && (place.isList || !place.takesList))
    throw givenTwice(place.isList ? ', with an element in it for each item' : '');
  const values = nodes.map((node) =>
    'children' in node ? readElement(node, place) : place.scalar(node.text),
  );
  return values.length === 1 ? values[0] : values;
}

function givenTwice(remedy = ''): Fault {
  return new Fault(`must be given only once${remedy}`);
}
