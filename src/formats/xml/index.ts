import { requestError } from '../../compile/fault.js';
import { refTo } from '../../schema/shape.js';
import { labelOf, type Format, type FormatSubject } from '../format.js';
import { TextOrigin } from '../from-text/origin.js';
import { isRetyped } from '../from-text/rewrites.js';
import { ITEM } from './layout.js';
import { nameFor } from './names.js';
import { Markup, Output } from './output.js';
import { parseXml } from './parse.js';
import { XmlPlaces, type XmlPlace } from './place.js';
import { readRoot } from './read.js';
import { Tag } from './tag.js';
import { Vocabulary } from './vocabulary.js';
import { listAttributes, writeElement, writeItems } from './write.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

function rootOf({ name, compiler, definition }: FormatSubject): { place: XmlPlace; tag: Tag } {
  const shape = refTo(definition);
  const vocabulary = new Vocabulary(compiler, shape);
  const keyword = vocabulary.keywordOf(shape);
  const { local, namespace, prefix, declarations } = vocabulary.tag(keyword, nameFor(keyword.name ?? name));
  return {
    place: new XmlPlaces(vocabulary).of([shape]),
    tag: new Tag(local, namespace, prefix, declarations + vocabulary.declarations),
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
      const declaration = new Markup(DECLARATION);
      return {
        write: (value) =>
          Output.collect((output) => {
            output.markup(declaration);
            writeElement(output, value, place, tag);
          }),
        list: {
          start: DECLARATION + tag.startTag(listAttributes(place)),
          items: (batch) => Output.collect((output) => writeItems(output, batch, place, ITEM)),
          end: tag.endTag,
        },
      };
    },
    reader(subject) {
      const { place } = rootOf(subject);
      return (input) => {
        try {
          const origin = (input.origin = new TextOrigin(isRetyped));
          return readRoot(parseXml(input), place, origin);
        } catch (error) {
          throw requestError(error, labelOf(subject));
        }
      };
    },
  };
}
