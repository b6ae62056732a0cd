import { allows, ANYTHING, itemOf, type JsonType, type Shape, type ValueShape } from '../../schema/shape.js';
import { lazy, remember } from '../../values.js';
import { ScalarType } from '../from-text/scalars.js';
import { BranchPicker } from './branches.js';
import { nameFor } from './names.js';
import type { Tag } from './tag.js';
import { booleanIn, isBlank, numberIn } from './text.js';
import type { Vocabulary } from './vocabulary.js';

export interface XmlItem {
  readonly place: XmlPlace;
  /** Absent if neither the `xml` keyword nor a model names it. */
  readonly tag: Tag | undefined;
}

/** Makes each place once, so that a cyclic schema has a finite number of them. */
export class XmlPlaces {
  private readonly ids = new Map<ValueShape, number>();
  private readonly made = new Map<string, XmlPlace>();

  constructor(readonly vocabulary: Vocabulary) {}

  /** The place of a value that has any one of `shapes`; with none, of an undescribed value. */
  of(shapes: readonly Shape[]): XmlPlace {
    const found = shapes.flatMap((shape) => this.vocabulary.alternativesOf(shape));
    const alternatives = found.length > 0 ? [...new Set(found)] : [ANYTHING];
    const key = alternatives.map((shape) => remember(this.ids, shape, () => this.ids.size)).join();
    return remember(this.made, key, () => new XmlPlace(alternatives, this));
  }
}

/**
 * What an element with no `_type` means at one place in a schema. The reader goes by it, and the
 * writer adds `_type` wherever it would mislead the reader; so any value reads back as it was.
 */
export class XmlPlace {
  /** Any text is a string here, as it stands. */
  readonly isText: boolean;
  readonly isObject: boolean;
  readonly isList: boolean;
  readonly takesObject: boolean;
  readonly takesList: boolean;
  readonly describesObject: boolean;
  readonly describesList: boolean;
  /** Every number reads as one. */
  readonly isNumeric: boolean;
  readonly isBoolean: boolean;
  readonly branches: () => BranchPicker<XmlPlace>;

  readonly type: ScalarType;
  private readonly blank: 'object' | 'array' | undefined;
  private readonly items: XmlItem[] = [];
  private readonly tupleLength: number;

  constructor(
    private readonly alternatives: readonly ValueShape[],
    private readonly places: XmlPlaces,
  ) {
    const taking = (type: JsonType): ValueShape[] => alternatives.filter((shape) => allows(shape, type));
    const names = (type: JsonType): boolean => alternatives.some(({ types }) => types?.includes(type));
    const isOnly = (type: JsonType): boolean =>
      names(type) &&
      alternatives.every(({ types }) => types?.every((each) => each === type || each === 'null'));
    this.type = new ScalarType(alternatives);

    this.isObject = isOnly('object');
    this.isBoolean = isOnly('boolean');
    this.isList = isOnly('array');
    this.takesObject = taking('object').length > 0;
    this.takesList = taking('array').length > 0;
    this.describesObject = names('object') || taking('object').some((shape) => shape.fields ?? shape.rest);
    this.describesList = names('array') || taking('array').some((shape) => shape.items ?? shape.tuple);
    if (!names('string'))
      this.blank = this.describesObject ? 'object' : this.describesList ? 'array' : undefined;
    this.isText = this.type.takesAnyText && !this.blank;
    this.isNumeric = this.type.takesNumber && !this.type.takesText;
    this.tupleLength = Math.max(...alternatives.map(({ tuple }) => tuple?.length ?? 0));
    this.branches = lazy(
      () => new BranchPicker<XmlPlace>(this.takesObject ? taking('object') : [ANYTHING], places),
    );
  }

  /** The container that an element with no content stands for, if it is not an empty string. */
  emptyAs(text: string): 'object' | 'array' | undefined {
    return this.blank && isBlank(text) ? this.blank : undefined;
  }

  /** What a text means in XML Schema's own spellings. The writer relies on no others. */
  scalar(text: string): unknown {
    const { takesAnyText, choices, takesNull, takesNumber, takesBoolean } = this.type;
    if (takesAnyText || choices.has(text)) return text;
    const trimmed = text.trim();
    if (choices.has(trimmed)) return trimmed;
    // Most libraries write null as an empty element.
    if (trimmed === '' && takesNull) return null;
    return (
      (takesNumber ? numberIn(trimmed) : undefined) ??
      (takesBoolean ? booleanIn(trimmed) : undefined) ??
      trimmed
    );
  }

  item(index: number): XmlItem {
    return (this.items[Math.min(index, this.tupleLength)] ??= this.createItem(index));
  }

  private createItem(index: number): XmlItem {
    const { vocabulary } = this.places;
    const shapes = this.alternatives.flatMap((shape) => (allows(shape, 'array') ? itemOf(shape, index) : []));
    const [shape = ANYTHING] = shapes;
    const keyword = vocabulary.keywordOf(shape);
    const name =
      keyword.name ??
      vocabulary.modelOf(shape) ??
      ((keyword.namespace ?? keyword.prefix) ? 'item' : undefined);
    const isShared = shapes.every((other) => vocabulary.modelOf(other) === vocabulary.modelOf(shape));
    return {
      place: this.places.of(shapes),
      tag: name !== undefined && isShared ? vocabulary.tag(keyword, nameFor(name)) : undefined,
    };
  }
}
