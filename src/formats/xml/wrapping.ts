// Many libraries write a list as a repeated element, with no wrapper. The schema tells which form has come.
import type { XmlElement } from './parse.js';
import type { XmlPlace } from './place.js';
import type { Tag } from './tag.js';
import { isBlank } from './text.js';

/** Whether the elements that are named after a list are its items, rather than a wrapper around them. */
export function areItems(elements: readonly XmlElement[], list: XmlPlace, itemTag: Tag): boolean {
  if (elements.some((element) => isWrapper(element, list, itemTag))) return false;
  return elements.length > 1 || isItem(elements[0]!, list.item(0).place);
}

/** It has elements in it, and no item could. */
export function mustBeWrapper({ children }: XmlElement, list: XmlPlace): boolean {
  const { takesObject, takesList } = list.item(0).place;
  return children.length > 0 && !takesObject && !takesList;
}

function isWrapper(element: XmlElement, list: XmlPlace, itemTag: Tag): boolean {
  const { children } = element;
  const isAsWritten = children.every(({ local }, index) => local === (list.item(index).tag ?? itemTag).local);
  return children.length > 0 && (isAsWritten || mustBeWrapper(element, list));
}

/** A lone element is a wrapper, unless it holds what only an item can: text, or the item's fields. */
function isItem({ text, children, attributes, isNil, type }: XmlElement, item: XmlPlace): boolean {
  if (isNil || type === 'array') return false;
  if (children.length === 0 && !isBlank(text)) return true;
  if (!item.describesObject) return false;
  const layout = item.branches().merged;
  const fieldFor = (local: string) =>
    layout.elements.find(local, undefined) ??
    layout.attributes.find(local, undefined) ??
    layout.membersLike(local)[0];
  const [first] = children;
  // Rails marks its wrappers with type="array".
  if (!first) return attributes.some(({ local, text }) => fieldFor(local) && text !== 'array');
  if (children.some(({ local }) => local !== first.local))
    return children.some(({ local }) => fieldFor(local));

  // The items may be named like one of their own fields, as in <addresses><address><address>.
  const field = fieldFor(first.local)?.place();
  if (!field || (children.length > 1 && !field.takesList)) return false;
  return (
    field.takesObject ||
    field.takesList ||
    ![...first.children, ...first.attributes].some(({ local }) => fieldFor(local))
  );
}
