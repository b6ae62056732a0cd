import { requestError } from '../../compile/fault.js';
import { refTo } from '../../schema/shape.js';
import type { Format, FormatSubject } from '../format.js';
import { ITEM } from './layout.js';
import { nameFor } from './names.js';
import { parseXml } from './parse.js';
import { Places, type Place } from './place.js';
import { readElement } from './read.js';
import { Vocabulary, type Tag } from './vocabulary.js';
import { startList, writeElement, writeItems } from './write.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

function rootOf({ name, compiler, definition }: FormatSubject): { place: Place; tag: Tag } {
  const shape = refTo(definition);
  const vocabulary = new Vocabulary(compiler, shape);
  const keyword = vocabulary.keywordOf(shape);
  const tag = vocabulary.tag(keyword, nameFor(keyword.name ?? name));
  return {
    place: new Places(vocabulary).of([shape]),
    tag: { ...tag, open: tag.open + vocabulary.declarations },
  };
}

/**
 * The XML format. The root is named after the model, and fields are child elements unless
 * OpenAPI's `xml` keyword says otherwise.
 *
 * @example
 * createApi({ vendor, versions, models, formats: [json(), xml()] });
 */
export function xml(): Format {
  return {
    name: 'xml',
    mediaTypes: ['application/xml', 'text/xml'],
    declaresCharset: true,
    writer(subject) {
      const { place, tag } = rootOf(subject);
      return {
        write: (value) => DECLARATION + writeElement(value, place, tag),
        list: {
          start: DECLARATION + startList(place, tag),
          items: (batch) => writeItems(batch, place, ITEM),
          end: tag.close,
        },
      };
    },
    reader(subject) {
      const { place } = rootOf(subject);
      return (input) => {
        try {
          return readElement(parseXml(input), place);
        } catch (error) {
          throw requestError(error, `${subject.name}, version ${subject.compiler.version.label}`);
        }
      };
    },
  };
}
