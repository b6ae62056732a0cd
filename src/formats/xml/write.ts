import { locate, type Site } from '../../compile/fault.js';
import { getField, isList, type Fields } from '../../values.js';
import { spellingOf } from './branches.js';
import { ITEM, type Layout, type Member } from './layout.js';
import { EMPTY_LISTS, nameFor, NULL_LISTS, TYPE } from './names.js';
import type { Place } from './place.js';
import { escapeAttribute, escapeText, isBlank } from './text.js';
import type { Tag } from './vocabulary.js';

const CHILD: Site = { at: [0], from: [0] };

const typed = (type: string): string => ` ${TYPE}="${type}"`;

export function writeElement(value: unknown, place: Place, tag: Tag, itemTag = ITEM): string {
  if (typeof value === 'string') {
    const isPlain = place.isText || (!place.emptyAs(value) && readsBack(value, place));
    return tag.open + (isPlain ? '>' : `${typed('string')}>`) + escapeText(value) + tag.close;
  }
  if (typeof value !== 'object') {
    const isPlain = (place.isNumeric && typeof value === 'number') || readsBack(value, place);
    const hint = isPlain ? '' : typed(typeof value === 'boolean' ? 'boolean' : 'number');
    return `${tag.open}${hint}>${value as number}${tag.close}`;
  }
  if (value === null) return `${tag.open} xsi:nil="true"/>`;
  if (isList(value)) return startList(place, tag) + writeItems(value, place, itemTag) + tag.close;
  return writeObject(value as Fields, place, tag);
}

export function startList(place: Place, tag: Tag): string {
  return tag.open + (place.isList ? '>' : `${typed('array')}>`);
}

/** @param isForced The tag holds even for items that have a name of their own. */
export function writeItems(items: readonly unknown[], list: Place, tag: Tag, isForced = false): string {
  let text = '';
  let index = 0;
  try {
    for (; index < items.length; index++) {
      const item = list.item(index);
      text += writeElement(items[index], item.place, isForced ? tag : (item.tag ?? tag));
    }
  } catch (error) {
    throw locate(error, CHILD, index);
  }
  return text;
}

/** Whether a value's bare text would be read as that value. */
function readsBack(value: unknown, place: Place): boolean {
  return typeof value !== 'object' && !place.isObject && place.scalar(`${value as string}`) === value;
}

function layoutOf(object: Fields, place: Place): Layout {
  const branches = place.branches();
  if (!branches.isUnion) return branches.merged;
  return branches.pick((key) => {
    const value = getField(object, key);
    return value === undefined ? undefined : spellingOf(value);
  });
}

function writeObject(object: Fields, place: Place, tag: Tag): string {
  const layout = layoutOf(object, place);
  let [attributes, children, text, emptyLists, nullLists] = ['', '', '', '', ''];
  let key = '';
  try {
    for (key in object) {
      const value = object[key];
      const member = layout.members.get(key);
      if (member?.form === 'element')
        children += writeElement(value, member.place(), member.tag, member.itemTag);
      else if (!member || !fitsForm(value, member))
        children += writeElement(value, layout.placeOf(key), layout.tagFor(key));
      else if (member.form === 'attribute')
        attributes += ` ${member.tag.name}="${escapeAttribute(String(value))}"`;
      else if (member.form === 'text') text = escapeText(String(value));
      else if (!isList(value)) nullLists += ` ${nameFor(key)}`;
      else if (value.length > 0) children += writeItems(value, member.place(), member.tag, true);
      else if (!member.isRequired) emptyLists += ` ${nameFor(key)}`;
    }
  } catch (error) {
    throw locate(error, CHILD, key);
  }
  if (emptyLists) attributes += ` ${EMPTY_LISTS}="${emptyLists.slice(1)}"`;
  if (nullLists) attributes += ` ${NULL_LISTS}="${nullLists.slice(1)}"`;
  const isPlain = place.isObject || (children !== '' && text === '' && !place.describesList);
  return tag.open + attributes + (isPlain ? '>' : `${typed('object')}>`) + text + children + tag.close;
}

/** An attribute has no way to say null or to name a type, so such a value is written as an element. */
function fitsForm(value: unknown, { form, place }: Member): boolean {
  if (form === 'unwrapped') return value === null || isList(value);
  return readsBack(value, place()) && (form === 'attribute' || !isBlank(String(value)));
}
