// Which of an element's attributes and children stand for which field.
import { Fault } from '../../compile/fault.js';
import { remember } from '../../values.js';
import type { Layout } from './layout.js';
import { isMeta, keyFor } from './names.js';
import type { Attribute, XmlElement } from './parse.js';
import type { XmlPlace } from './place.js';

export type Node = XmlElement | Attribute;

/** A map's `<entry key="a">1</entry>`, or the `<entry><key>a</key><value>1</value></entry>` of JAXB and .NET. */
function entryOf(
  element: XmlElement,
  layout: Layout<XmlPlace>,
): { key: string; value: XmlElement } | undefined {
  const { local, attributes, children } = element;
  if (!/^(?:entry|item|KeyValueOf\w+)$/.test(local) || !layout.keeps(local)) return undefined;
  // If the map's values may have a field named `key`, this is one of them.
  const place = layout.placeOf(local);
  if (place.takesObject && place.branches().merged.keeps('key')) return undefined;
  const attribute = attributes.find((each) => each.local === 'key');
  if (attribute) return { key: attribute.text, value: element };
  const [key, value, more] = children;
  return !more && /^key$/i.test(key?.local ?? '') && /^value$/i.test(value?.local ?? '')
    ? { key: key!.text, value: value! }
    : undefined;
}

/** An element's attributes and children by key. Either may stand for a field, whichever is written for it. */
export function nodesOf({ attributes, children }: XmlElement, layout: Layout<XmlPlace>): Map<string, Node[]> {
  const nodes = new Map<string, Node[]>();
  const unknown: Node[] = [];
  const add = (node: Node, key = keyFor(node.local)): unknown =>
    layout.keeps(key) ? remember(nodes, key, () => []).push(node) : unknown.push(node);
  for (const node of attributes) {
    const member = layout.attributes.find(node.local, node.namespace);
    // Python's dicttoxml marks every object so.
    if (!member && node.local === 'type' && node.text === 'dict') continue;
    if (!isMeta(node.namespace) || member?.tag.namespace === node.namespace) add(node, member?.key);
  }
  for (const node of children) {
    const member = layout.elements.find(node.local, node.namespace) ?? layout.listOfItems(node.local);
    const entry = member ? undefined : entryOf(node, layout);
    add(entry?.value ?? node, entry?.key ?? member?.key);
  }
  if (unknown.length === 0) return nodes;

  // Beside <id>, an <_id> is some other field.
  const exact = new Set(nodes.keys());
  for (const node of unknown) {
    const [member, rival] = layout.membersLike(node.local).filter(({ key }) => !exact.has(key));
    if (rival) throw new Fault(`has a name that could be ${member!.key} or ${rival.key}. Spell it exactly`);
    remember(nodes, member?.key ?? keyFor(node.local), () => []).push(node);
  }
  return nodes;
}

/** The layout of the union's branch that an element is in. */
export function layoutOf(element: XmlElement, place: XmlPlace): Layout<XmlPlace> {
  const branches = place.branches();
  if (!branches.isUnion) return branches.merged;
  const nodes = nodesOf(element, branches.merged);
  return branches.pick((key) => nodes.get(key)?.[0]!.text.trim());
}
