import { CHILD, locate } from '../../compile/fault.js';
import { getField, isList, type Fields } from '../../values.js';
import { spellingOf } from './branches.js';
import { ITEM, type Layout, type Member } from './layout.js';
import { EMPTY_LISTS, nameFor, NULL_LISTS, TYPE } from './names.js';
import type { Output } from './output.js';
import type { XmlPlace } from './place.js';
import type { Tag } from './tag.js';
import { escapeAttribute, escapeText, isBlank } from './text.js';

type Scalar = string | number | bigint | boolean;

const typed = (type: string): string => ` ${TYPE}="${type}"`;

export function writeElement(
  output: Output,
  value: unknown,
  place: XmlPlace,
  tag: Tag,
  itemTag = ITEM,
): void {
  if (typeof value === 'string') {
    const isPlain = place.isText || (!place.emptyAs(value) && readsBack(value, place));
    tag.open(output, isPlain ? '' : typed('string'));
    output.text(value);
  } else if (typeof value === 'number') {
    tag.open(output, place.isNumeric || readsBack(value, place) ? '' : typed('number'));
    output.number(value);
  } else if (typeof value === 'boolean' || typeof value === 'bigint') {
    const type = typeof value === 'boolean' ? 'boolean' : 'number';
    tag.open(output, (type === 'boolean' && place.isBoolean) || readsBack(value, place) ? '' : typed(type));
    output.raw(String(value));
  } else if (value === null) {
    return output.raw(tag.startTag(' xsi:nil="true"/'));
  } else if (isList(value)) {
    tag.open(output, listAttributes(place));
    writeItems(output, value, place, itemTag);
  } else {
    writeObject(output, value as Fields, place, tag);
  }
  tag.close(output);
}

export function listAttributes(place: XmlPlace): string {
  return place.isList ? '' : typed('array');
}

/** @param isForced Items get `tag` even if their model has a name of its own. */
export function writeItems(
  output: Output,
  items: readonly unknown[],
  list: XmlPlace,
  tag: Tag,
  isForced = false,
): void {
  let index = 0;
  try {
    for (; index < items.length; index++) {
      const item = list.item(index);
      writeElement(output, items[index], item.place, isForced ? tag : (item.tag ?? tag));
    }
  } catch (error) {
    throw locate(error, CHILD, index);
  }
}

/** Whether a value's bare text would be read as that value. */
function readsBack(value: unknown, place: XmlPlace): boolean {
  return typeof value !== 'object' && !place.isObject && place.scalar(`${value as Scalar}`) === value;
}

function layoutOfValue(object: Fields, place: XmlPlace): Layout<XmlPlace> {
  const branches = place.branches();
  if (!branches.isUnion) return branches.merged;
  return branches.pick((key) => {
    const value = getField(object, key);
    return value === undefined ? undefined : spellingOf(value);
  });
}

/** Writes an object's start tag and content. The caller closes it. */
function writeObject(output: Output, object: Fields, place: XmlPlace, tag: Tag): void {
  const layout = layoutOfValue(object, place);
  if (place.isObject && layout.hasOnlyElements) tag.open(output, '');
  else writeHead(output, object, place, layout, tag);
  let key = '';
  try {
    for (key in object) {
      const value = object[key];
      const member = layout.members.get(key);
      if (member?.form === 'element') writeElement(output, value, member.place(), member.tag, member.itemTag);
      else if (!member || !fitsForm(value, member))
        writeElement(output, value, layout.placeOf(key), layout.tagFor(key));
      else if (isList(value)) writeItems(output, value, member.place(), member.tag, true);
    }
  } catch (error) {
    throw locate(error, CHILD, key);
  }
}

/** An object's start tag and text: the fields that are not elements. */
function writeHead(
  output: Output,
  object: Fields,
  place: XmlPlace,
  layout: Layout<XmlPlace>,
  tag: Tag,
): void {
  let [attributes, text, emptyLists, nullLists, key] = ['', '', '', '', ''];
  let hasChildren = false;
  try {
    for (key in object) {
      const value = object[key];
      const member = layout.members.get(key);
      if (!member || member.form === 'element' || !fitsForm(value, member)) hasChildren = true;
      else if (member.form === 'attribute')
        attributes += ` ${member.tag.name}="${escapeAttribute(String(value))}"`;
      else if (member.form === 'text') text = escapeText(String(value));
      else if (!isList(value)) nullLists += ` ${nameFor(key)}`;
      else if (value.length > 0) hasChildren = true;
      else if (!member.isRequired) emptyLists += ` ${nameFor(key)}`;
    }
  } catch (error) {
    throw locate(error, CHILD, key);
  }
  if (emptyLists) attributes += ` ${EMPTY_LISTS}="${emptyLists.slice(1)}"`;
  if (nullLists) attributes += ` ${NULL_LISTS}="${nullLists.slice(1)}"`;
  const isPlain = place.isObject || (hasChildren && text === '' && !place.describesList);
  tag.open(output, isPlain ? attributes : attributes + typed('object'));
  output.raw(text);
}

/** An attribute has no way to say null or to name a type, so such a value is written as an element. */
function fitsForm(value: unknown, { form, place }: Member<XmlPlace>): boolean {
  if (form === 'unwrapped') return value === null || isList(value);
  return readsBack(value, place()) && (form === 'attribute' || !isBlank(String(value)));
}
