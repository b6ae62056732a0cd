import { extraOf, fieldOf, fieldsOf, type Shape, type ValueShape } from '../../schema/shape.js';
import { flagged, isRequired } from '../../schema/marks.js';
import { lazy } from '../../values.js';
import { LooseNames } from '../from-text/names.js';
import { EMPTY_LISTS, keyFor, nameFor, NULL_LISTS, spareNameFor, TYPE, XSI } from './names.js';
import { Tag } from './tag.js';
import { isAttribute, type Vocabulary } from './vocabulary.js';

export const ITEM = new Tag('item');
/** Attributes that no field can have, as `claimOf` spells them. */
const RESERVED = [...['xmlns', TYPE, EMPTY_LISTS, NULL_LISTS].map((name) => `@${name} `), `@nil ${XSI}`];

/** What a layout needs of an `XmlPlace`. It cannot import that class, which imports this file. */
export interface Outline {
  readonly isList: boolean;
  readonly describesObject: boolean;
  item(index: number): { readonly tag: Tag | undefined };
}

export interface PlaceSource<P> {
  readonly vocabulary: Vocabulary;
  of(shapes: readonly Shape[]): P;
}

/** How one declared field is written. An `unwrapped` list is one element for each item. */
export interface Member<P> {
  readonly key: string;
  readonly form: 'element' | 'attribute' | 'text' | 'unwrapped';
  readonly tag: Tag;
  /** For the items of its list, if they have no name of their own. */
  readonly itemTag: Tag;
  /** It is in every response and every body. A field with a default is not, since a body may leave it out. */
  readonly isRequired: boolean;
  readonly isWriteOnly: boolean;
  readonly place: () => P;
}

/** Finds members by name. The namespace matters only where it alone tells two apart. */
class Names<P> {
  private readonly members = new Map<string, Member<P>[]>();

  find(local: string, namespace: string | undefined): Member<P> | undefined {
    const found = this.members.get(local);
    if (!found || found.length === 1) return found?.[0];
    const within = (wanted: string | undefined): Member<P> | undefined =>
      found.find(({ tag }) => tag.namespace === wanted);
    return within(namespace) ?? within(undefined) ?? found[0];
  }

  has(local: string): boolean {
    return this.members.has(local);
  }

  add(member: Member<P>): void {
    this.members.set(member.tag.local, [...(this.members.get(member.tag.local) ?? []), member]);
  }
}

/** How an object's fields are named and written. For a union whose branch is not known, it has the fields of all. */
export class Layout<P extends Outline> {
  readonly members = new Map<string, Member<P>>();
  readonly elements = new Names<P>();
  readonly attributes = new Names<P>();
  readonly text: Member<P> | undefined;
  readonly hasOnlyElements: boolean;
  /** Required, so that no element at all means an empty list. */
  readonly impliedLists: readonly Member<P>[];
  private readonly rest: (() => P) | undefined;
  private readonly looseNames = lazy(
    () =>
      new LooseNames(
        [...this.members.values()].flatMap((member) => [
          [member.key, member],
          [keyFor(member.tag.local), member],
        ]),
      ),
  );
  private readonly itemNames = lazy(() => {
    const lists = new Map<string, Member<P> | undefined>();
    for (const member of this.members.values()) {
      const name = member.form === 'element' && member.place().isList && member.place().item(0).tag?.local;
      if (name) lists.set(name, lists.has(name) ? undefined : member);
    }
    return lists;
  });

  constructor(
    private readonly shapes: readonly ValueShape[],
    private readonly places: PlaceSource<P>,
  ) {
    const keys = new Set(shapes.flatMap((shape) => [...fieldsOf(shape).keys()]));
    const wishes = [...keys].map((key) => this.wish(key));
    const claims = new Map(RESERVED.map((claim) => [claim, 1]));
    for (const claim of wishes.map((wish) => this.claimOf(wish)))
      claims.set(claim, (claims.get(claim) ?? 0) + 1);
    const isContested = (wish: Member<P>): boolean => claims.get(this.claimOf(wish))! > 1;

    for (const wish of wishes) if (!isContested(wish)) this.add(wish);
    // Fields that want one name, such as two of a model that names itself, go by their keys instead.
    for (const wish of wishes.filter(isContested))
      this.add({
        ...wish,
        form: wish.form === 'unwrapped' ? wish.form : 'element',
        tag: this.tagFor(wish.key),
      });

    const members = [...this.members.values()];
    this.text = members.find(({ form }) => form === 'text');
    this.hasOnlyElements = members.every(({ form }) => form === 'element');
    this.impliedLists = members.filter((member) => member.form === 'unwrapped' && member.isRequired);
    if (!shapes.some((shape) => shape.patterns ?? shape.reserved))
      this.rest = lazy(() => this.places.of(shapes.flatMap((shape) => extraOf(shape, '') ?? [])));
  }

  /** The element for a key that is no member, or for a value that its member's form cannot hold. */
  tagFor(key: string): Tag {
    const name = nameFor(key);
    return new Tag(this.elements.has(name) ? spareNameFor(key) : name);
  }

  /** The one list whose items have this name, as in `<Product>` for `products`, if no field can have it. */
  listOfItems(local: string): Member<P> | undefined {
    const member = this.itemNames().get(local);
    return member && !this.elements.has(local) && !this.keeps(keyFor(local)) ? member : undefined;
  }

  /** Whether the schema has a place for a field of this name. */
  keeps(key: string): boolean {
    return this.members.has(key) || this.shapesOf(key).length > 0;
  }

  /** The members that a name could mean: `isActive` for `IsActive` or `is-active`, and the list `tags` for `tag`. */
  membersLike(local: string): readonly Member<P>[] {
    const [names, key] = [this.looseNames(), keyFor(local)];
    const alike = names.find(key);
    if (alike.length > 0) return alike;
    const plurals = [`${key}s`, `${key}es`, key.replace(/y$/i, 'ies')];
    return plurals.flatMap((plural) => names.find(plural)).filter((member) => member.place().isList);
  }

  placeOf(key: string): P {
    return this.members.get(key)?.place() ?? this.rest?.() ?? this.places.of(this.shapesOf(key));
  }

  private shapesOf(key: string): Shape[] {
    return this.shapes.flatMap((shape) => fieldOf(shape, key) ?? []);
  }

  private add(member: Member<P>): void {
    this.members.set(member.key, member);
    if (member.form !== 'text') (member.form === 'attribute' ? this.attributes : this.elements).add(member);
  }

  private wish(key: string): Member<P> {
    const { vocabulary } = this.places;
    const [shape] = this.shapes.flatMap((owner) => fieldsOf(owner).get(key) ?? []) as [Shape];
    const keyword = vocabulary.keywordOf(shape);
    const tag = vocabulary.tag(keyword, nameFor(keyword.name ?? key));
    const member: Member<P> = {
      key,
      form: 'element',
      tag,
      // OpenAPI names the items after their wrapper.
      itemTag: keyword.wrapped === true || keyword.nodeType === 'element' ? tag : ITEM,
      isRequired:
        !('default' in shape.keywords) && this.shapes.every((owner) => isRequired(owner, key, 'response')),
      isWriteOnly: flagged(shape, 'writeOnly'),
      place: lazy(() => this.places.of(this.shapesOf(key))),
    };
    if (isAttribute(keyword)) return { ...member, form: 'attribute' };
    if (keyword.nodeType === 'text' || keyword.nodeType === 'cdata') return { ...member, form: 'text' };
    if (!vocabulary.isUnwrapped(shape)) return member;
    const items = vocabulary.alternativesOf(shape).find((list) => list.items)?.items;
    const item = items ? vocabulary.keywordOf(items) : {};
    const itemTag = vocabulary.tag(
      (item.namespace ?? item.prefix) ? item : keyword,
      nameFor(item.name ?? key),
    );
    return { ...member, form: 'unwrapped', tag: itemTag };
  }

  /** The name that a member takes in XML. Two members with the same one could not be told apart. */
  private claimOf({ form, tag: { local, namespace } }: Member<P>): string {
    if (form === 'text') return '#text';
    if (form === 'attribute') return `@${local} ${namespace ?? ''}`;
    return this.places.vocabulary.inheritable.has(namespace) ? local : `${local} ${namespace}`;
  }
}
